# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Ikeda's look-up: dictionary words with one character missing, at any place.

A pattern is hashed outwards from its hole: the characters before it from the nearest back, then a
zero, then those after it. Patterns that differ only in their tails so share most of the work.
"""

import numpy as np

from libc.stdint cimport int32_t


cdef class HoleIndex:
    def __init__(self, const uint16_t[:, ::1] words):
        """Each word is a row of LONGEST ids, padded with zeros."""
        self.starts = np.zeros((1 << BUCKET_BITS) + 2, np.uint32)
        self.entries = np.empty(max(np.count_nonzero(words), 1), np.uint32)
        cdef Py_ssize_t word, bucket
        cdef int filling, hole, at
        cdef uint64_t state
        for filling in range(2):  # a counting sort
            for word in range(words.shape[0]):
                for hole in range(LONGEST):
                    if not words[word, hole]:
                        break
                    state = 0
                    for at in range(hole - 1, -1, -1):
                        state = hash_step(state, words[word, at])
                    state = hash_step(state, 0)
                    for at in range(hole + 1, LONGEST):
                        if words[word, at]:
                            state = hash_step(state, words[word, at])
                    bucket = bucket_of(state)
                    if filling:
                        self.entries[self.starts[bucket + 1]] = state << 16 | words[word, hole]
                    self.starts[bucket + 2 - filling] += 1
            if not filling:
                np.cumsum(self.starts, out=np.asarray(self.starts))


def unidic_words(const int32_t[::1] units, const uint16_t[::1] ids):
    """Those that `ids` knows and that are not all hiragana, read off the double array."""
    cdef Py_ssize_t size = units.shape[0] // 2, unit, count = 0
    cdef int32_t[::1] owners = np.zeros(size, np.int32)
    cdef int base, length, code, shift, byte, at
    cdef bint all_hiragana
    cdef uint16_t spelling[LONGEST]
    for unit in range(size):
        if units[2 * unit] > 0:
            owners[units[2 * unit]] = unit
        count += units[2 * unit] < 0
    words = np.zeros((count, LONGEST), np.uint16)
    cdef uint16_t[:, ::1] rows = words
    count = 0
    for unit in range(size):
        if units[2 * unit] >= 0:
            continue
        at, length, code, shift, all_hiragana = owners[unit], 0, 0, 0, True
        while at and length < LONGEST:
            base = units[2 * at + 1]
            byte = at - base - 1
            if byte & 0xC0 == 0x80:
                code |= (byte & 0x3F) << shift
                shift += 6
            else:
                code |= (byte & 0x0F) << shift
                if shift != 12 or not ids[code]:
                    break
                spelling[length] = ids[code]
                all_hiragana &= code < 0x30A0
                length, code, shift = length + 1, 0, 0
            at = owners[base]
        if not at and length >= SHORTEST and not all_hiragana:
            for at in range(length):
                rows[count, at] = spelling[length - 1 - at]
            count += 1
    return words[:count]
