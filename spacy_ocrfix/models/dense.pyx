# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# distutils: extra_compile_args=-O3
"""A dense layer for the few dozen rows that a page gives.

numpy's product starts threads, over which workers would fight, and blis runs a generic kernel on
recent AMD processors, at a third of this speed. A row's result does not depend on the others.
"""

import numpy as np

from .native cimport PANEL, multiply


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

    def __call__(self, const float[:, ::1] rows):
        if rows.shape[1] != self.panels.shape[1]:
            raise ValueError(f"{rows.shape[1]} inputs for a layer of {self.panels.shape[1]}")
        result = np.empty((rows.shape[0], self.width), np.float32)
        cdef float[:, ::1] out = result
        with nogil:
            multiply(
                &rows[0, 0], rows.shape[0], rows.shape[1], &self.panels[0, 0, 0], &self.bias[0],
                self.width, self.floor, &out[0, 0],
            )
        return result
