# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# distutils: extra_compile_args=-O3
"""Scores character ids with the n-gram trie."""

import numpy as np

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
        self.arrays = labels, costs, marks, contexts
        self.tables = Tables(&labels[0], &costs[0], &marks[0], &contexts[0], size)

    def score(self, const uint16_t[::1] ids):
        """Each character's cost after a break, and how many characters of context it leaves."""
        costs, lengths = np.empty((2, len(ids)), np.float32)
        cdef float[::1] cost = costs, length = lengths
        cdef State state
        cdef Py_ssize_t at
        state.length = 0
        push(&self.tables, &state, BREAK)
        for at in range(ids.shape[0]):
            cost[at] = push(&self.tables, &state, ids[at])
            length[at] = state.length
        return costs, lengths

    def probe(self, const uint16_t[::1] ids, const uint16_t[:, ::1] rivals, float least_cost):
        """As `score`, and what each of a position's rivals would gain over it and the next two.

        A rival may be NOTHING, or WILDCARD for none. The last column is for swapping with the next
        character. Where the three cost less than `least_cost`, nothing is tried.
        """
        costs, lengths = self.score(ids)
        gains = np.full((ids.shape[0], rivals.shape[1] + 1), -least_cost, np.float32)
        cdef float[::1] cost = costs
        cdef float[:, ::1] gain = gains
        cdef State state, trial
        cdef Py_ssize_t at, column, size = ids.shape[0], swap = rivals.shape[1]
        cdef int first, second, third
        cdef float own, left
        state.length = 0
        push(&self.tables, &state, BREAK)
        for at in range(size - 1):
            third = ids[at + 2] if at + 2 < size else WILDCARD
            own = cost[at] + cost[at + 1] + (cost[at + 2] if at + 2 < size else 0)
            for column in range((swap + 1) * (own >= least_cost)):
                first = ids[at + 1] if column == swap else rivals[at, column]
                second = ids[at] if column == swap else ids[at + 1]
                if first == WILDCARD:
                    continue
                trial = state
                left = own - (push(&self.tables, &trial, first) if first != NOTHING else 0)
                left -= push(&self.tables, &trial, second)
                if left > 0:
                    left -= advance(&self.tables, &trial, third, NULL)
                    gain[at, column] = max(left, -least_cost)
            push(&self.tables, &state, ids[at])
        return costs, lengths, gains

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
