# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Scores character ids with the n-gram trie."""

import numpy as np

from ..text.constants cimport BREAK, NOTHING
from .bitmaps cimport add_member

QUANTISATION = (round(COST_STEP, 6), round(BACKOFF_STEP, 6), BACKOFF_ZERO)


cdef class Trie:
    def __init__(
        self,
        const uint16_t[::1] labels,
        const uint8_t[::1] costs,
        const uint32_t[::1] marks,
        const uint32_t[::1] contexts,
        int size,
    ):
        cdef uint32_t[:, ::1] bigrams = np.zeros((size * MAPPED // 32, 2), np.uint32)
        self.arrays = labels, costs, marks, contexts, bigrams
        self.tables = Tables(&labels[0], &costs[0], &marks[0], &contexts[0], &bigrams[0, 0], size)
        cdef int first, context
        cdef uint32_t node
        for first in range(size):
            context = context_of(&self.tables, first)
            if context < 0:
                continue
            for node in range(contexts[context] >> 8, contexts[context + 1] >> 8):
                if labels[node] < MAPPED:
                    add_member(&bigrams[0, 0], context * MAPPED + labels[node], node)

    def score(self, const uint16_t[::1] ids):
        """Each character's cost, after a break."""
        costs = np.empty(len(ids), np.float32)
        cdef float[::1] cost = costs
        cdef State state
        cdef Py_ssize_t at
        state.length = 0
        push(&self.tables, &state, BREAK)
        for at in range(ids.shape[0]):
            cost[at] = push(&self.tables, &state, ids[at])
        return costs

    def score_rows(self, const uint16_t[:, ::1] rows):
        """Each character's cost after those before it in its row. NOTHING is passed over."""
        costs = np.zeros((rows.shape[0], rows.shape[1]), np.float32)
        cdef float[:, ::1] cost = costs
        cdef State state
        cdef Py_ssize_t row, at
        for row in range(rows.shape[0]):
            state.length = 0
            for at in range(rows.shape[1]):
                if rows[row, at] != NOTHING:
                    cost[row, at] = push(&self.tables, &state, rows[row, at])
        return costs
