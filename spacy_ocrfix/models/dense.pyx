# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Dense layers for the few hundred rows that a batch gives.

numpy's product starts threads, over which workers would fight, and blis runs a generic kernel on
recent AMD processors, at a third of this speed. A row's result does not depend on the others.
"""

import numpy as np

from libc.math cimport fabsf
from libc.stdint cimport int16_t

cdef extern from "dense.h" nogil:
    enum:
        PANEL "OCRFIX_PANEL"
        BAND "OCRFIX_BAND"
    bint multiplies_pairs "ocrfix_multiplies_pairs" () noexcept
    void multiply "ocrfix_multiply" (
        const float** band, int count, int depth, const float* panels, const float* bias, int width,
        float floor, int* steps, float* out,
    ) noexcept
    float round_row "ocrfix_round" (
        const float* row, const float* scales, int depth, int most, int16_t* out
    ) noexcept
    void multiply_rounded "ocrfix_multiply_rounded" (
        const int16_t* band, const float* units, Py_ssize_t pairs, const int16_t* panel,
        const float* bias, Py_ssize_t width, float* out,
    ) noexcept

cdef enum:
    ROUNDED_AT_ONCE = 48  # rows, in whole bands
    FINEST_WEIGHT = 127 * 8  # a multiple of 127, so that weights that were stored in a byte are exact


cdef class Dense:
    cdef const float[:, :, ::1] panels
    cdef const float[::1] bias
    cdef float floor
    cdef int width

    def __init__(self, weight, bias=0, rectify=False):
        depth, self.width = weight.shape
        padded = np.zeros((depth + 1, (self.width + PANEL - 1) // PANEL * PANEL), np.float32)
        padded[:depth, : self.width], padded[depth, : self.width] = weight, bias
        self.panels = padded[:depth].reshape(depth, -1, PANEL).swapaxes(0, 1).copy()
        self.bias = padded[depth].copy()
        self.floor = 0 if rectify else -np.inf

    def __call__(self, *blocks):
        """The results for the rows of all the blocks, in one array."""
        cdef int depth = self.panels.shape[1], count = 0, spare
        cdef Py_ssize_t row, done = 0, total = sum(map(len, blocks))
        result = np.empty((total, self.width), np.float32)
        cdef float[:, ::1] out = result
        cdef int[::1] steps = np.empty(depth, np.intc)
        cdef const float[:, ::1] rows
        cdef const float* band[BAND]
        for rows in blocks:
            _check_depth(rows, depth)
            with nogil:
                for row in range(rows.shape[0]):
                    band[count] = &rows[row, 0]
                    count += 1
                    if count == BAND or done + count == total:
                        for spare in range(count, BAND):
                            band[spare] = band[0]
                        multiply(
                            band, count, depth, &self.panels[0, 0, 0], &self.bias[0], self.width,
                            self.floor, &steps[0], &out[done, 0],
                        )
                        done, count = done + count, 0
        return result


def rough_dense(weight, bias=0):
    """The fastest layer here. It may round its inputs and weights to three or four digits."""
    return (_RoundedDense if multiplies_pairs() else Dense)(weight, bias)


cdef class _RoundedDense:
    """AVX2 multiplies twice as many numbers of 16 bits at a time."""

    cdef const int16_t[:, :, :, ::1] panels
    cdef const float[::1] scales, bias
    cdef int width, most

    def __init__(self, weight, bias):
        depth, self.width = weight.shape
        scales = (abs(weight).max(axis=1).clip(1e-20) / FINEST_WEIGHT).astype(np.float32)
        padded = np.zeros((depth + depth % 2, (self.width + PANEL - 1) // PANEL * PANEL), np.int16)
        padded[:depth, : self.width] = np.rint(weight / scales[:, None])
        self.panels = padded.reshape(len(padded) // 2, 2, -1, PANEL).transpose(2, 0, 3, 1).copy()
        biases = np.zeros(padded.shape[1], np.float32)
        biases[: self.width] = bias
        self.scales, self.bias = scales, biases
        heaviest = max(int(abs(padded).sum(axis=0, dtype=np.int64).max()), 1)
        self.most = min(32766, (2**31 - 1) // heaviest - 1)  # so that no sum overflows

    def __call__(self, const float[:, ::1] rows):
        _check_depth(rows, self.scales.shape[0])
        cdef Py_ssize_t total = rows.shape[0], first = 0
        cdef int pairs = self.panels.shape[1], row, count, panel, band
        result = np.empty((total + BAND, self.bias.shape[0]), np.float32)
        cdef float[:, ::1] out = result
        cdef int16_t[:, ::1] rounded = np.zeros((min(total + BAND, ROUNDED_AT_ONCE), 2 * pairs), np.int16)
        cdef float units[ROUNDED_AT_ONCE]
        with nogil:
            while first < total:
                count = min(total - first, ROUNDED_AT_ONCE)
                for row in range(ROUNDED_AT_ONCE):
                    units[row] = 0 if row >= count else round_row(
                        &rows[first + row, 0], &self.scales[0], rows.shape[1], self.most, &rounded[row, 0]
                    )
                for panel in range(self.panels.shape[0]):
                    for band in range((count + BAND - 1) // BAND):
                        row = band * BAND
                        multiply_rounded(
                            &rounded[row, 0], &units[row], pairs, &self.panels[panel, 0, 0, 0],
                            &self.bias[panel * PANEL], out.shape[1], &out[first + row, panel * PANEL],
                        )
                first += count
        return np.ascontiguousarray(result[:total, : self.width])


cdef void _check_depth(const float[:, ::1] rows, int depth) except *:
    if rows.shape[1] != depth:
        raise ValueError(f"{rows.shape[1]} inputs for a layer of {depth}")


def gated(const float[:, ::1] rows):
    """The first half of each row, times its rectified second half."""
    cdef Py_ssize_t half = rows.shape[1] // 2, row, column
    result = np.empty((rows.shape[0], half), np.float32)
    cdef float[:, ::1] out = result
    cdef float gate
    for row in range(rows.shape[0]):
        for column in range(half):
            gate = rows[row, half + column]
            out[row, column] = rows[row, column] * (gate + fabsf(gate)) * <float>0.5
    return result


def parted(rows, sizes):
    """The first so many rows, then the next so many, and so on."""
    cdef Py_ssize_t first = 0, size
    parts = []
    for size in sizes:
        parts.append(rows[first : first + size])
        first += size
    return parts
