# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# distutils: extra_compile_args=-O3
"""The document as a witness: how often it has each string of two and of three characters."""

import numpy as np

from libc.stdint cimport uint16_t


cdef class Witness:
    def __init__(self, const uint16_t[::1] ids):
        cdef int at, size = ids.shape[0], length
        cdef uint32_t* entry
        self.mask = (1 << int(3 * size + 8).bit_length()) - 1
        self.entries = np.zeros(self.mask + 1, np.uint32)
        for at in range(size - 1):
            for length in range(2, min(3, size - at) + 1):
                entry = entry_of(self, ids[at], ids[at + 1], ids[at + 2] if length == 3 else 0)
                entry[0] += entry[0] & 255 < 255
