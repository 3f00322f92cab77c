# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Finds the places of a passage that hold one character."""

import numpy as np


cdef class Chains:
    def __init__(self, const uint16_t[::1] labels):
        cdef int at, bucket
        self.labels, self.links = labels, np.empty(labels.shape[0], np.intc)
        for bucket in range(BUCKETS):
            self.heads[bucket] = -1
        for at in range(labels.shape[0]):
            bucket = labels[at] % BUCKETS
            self.links[at], self.heads[bucket] = self.heads[bucket], at
