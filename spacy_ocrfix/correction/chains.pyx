# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Finds the places of a text that hold the same characters."""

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


def recurs(str text, int furthest, int length):
    """Whether some string of that length starts again at most `furthest` characters later."""
    cdef Py_ssize_t distance, at, streak
    for distance in range(1, furthest + 1):
        streak = 0
        for at in range(len(text) - distance):
            streak = streak + 1 if text[at] == text[at + distance] else 0
            if streak == length:
                return True
    return False
