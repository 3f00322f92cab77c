# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Looks character ids up in the word list."""

import numpy as np

from .bitmaps cimport add_member


cdef class WordTrie:
    """With no arguments it is empty."""

    def __init__(
        self,
        const uint16_t[::1] labels=None,
        const uint32_t[::1] firsts=None,
        const uint8_t[::1] costs=None,
        const uint8_t[::1] pairs=None,
        int size=0,
    ):
        if not size:
            return
        cdef uint32_t[::1] seconds = np.zeros(size * MAPPED // 16, np.uint32)
        cdef int first
        cdef uint32_t node
        for first in range(size):
            for node in range(firsts[first], firsts[first + 1]):
                if labels[node] < MAPPED:
                    add_member(&seconds[0], first * MAPPED + labels[node], node)
        self.arrays = labels, firsts, costs, pairs, seconds
        self.words = Words(&labels[0], &firsts[0], &costs[0], &pairs[0], &seconds[0], size)

    def cost(self, const uint16_t[::1] ids):
        return cost_of(&self.words, &ids[0], ids.shape[0])

    def spellings(self, int shortest, int longest, int dearest):
        """The words of such lengths and costs, a row each, padded with zeros."""
        cdef const Words* w = &self.words
        cdef int total = len(self.arrays[0]), node, child, count = 0, at
        cdef uint32_t[::1] parents = np.zeros(total, np.uint32)
        cdef uint8_t[::1] lengths = np.ones(total, np.uint8)
        words = np.zeros((np.count_nonzero(self.arrays[2]), longest), np.uint16)
        cdef uint16_t[:, ::1] rows = words
        for node in range(total):
            for child in range(w.firsts[node], w.firsts[node + 1]):
                parents[child], lengths[child] = node, lengths[node] + 1
            if 0 < w.costs[node] <= dearest * STEPS_A_NAT and shortest <= lengths[node] <= longest:
                child = node
                for at in range(lengths[node] - 1, -1, -1):
                    rows[count, at], child = w.labels[child], parents[child]
                count += 1
        return words[:count]
