# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The document as a witness: how often it has each string of two and of three characters."""

import numpy as np

from libc.stdint cimport uint8_t, uint16_t

from ...text.constants cimport SPACE

cdef int FIRST_SIZE = 1 << 18


cdef class Witness:
    def __init__(self, str text, const uint16_t[::1] ids, const uint8_t[::1] scripts):
        """`ids` and `scripts` go by code point. White space and marks are passed over."""
        size = min(1 << int(3 * len(text) + 8).bit_length(), FIRST_SIZE)
        while True:  # a long text repeats itself, so how much room it needs shows only by trying
            self.mask, self.entries = size - 1, None
            self.entries = np.zeros(size, np.uint32)
            if _count_strings(self, text, ids, scripts):
                return
            size *= 2


cdef bint _count_strings(Witness witness, str text, const uint16_t[::1] ids, const uint8_t[::1] scripts) noexcept:
    """False if the table grows too full."""
    cdef Py_UCS4 character
    cdef int first = -1, second = -1, third
    cdef Py_ssize_t room = witness.entries.shape[0] * 2 // 3
    for character in text:
        if scripts[character] < SPACE:
            third = ids[min(<Py_ssize_t>character, ids.shape[0] - 1)]
            if second >= 0:
                room -= _count(entry_of(witness, second, third, 0))
            if first >= 0:
                room -= _count(entry_of(witness, first, second, third))
            if room < 0:
                return False
            first, second = second, third
    return True


cdef inline bint _count(uint32_t* entry) noexcept:
    """Whether it is the first time."""
    entry[0] += entry[0] & 255 < 255
    return entry[0] & 255 == 1
