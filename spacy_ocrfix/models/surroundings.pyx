# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The cloze model's input: the characters around a hole, in order and as a bag.

A character's vector is its own embedding plus those of the listed pair and triple that start at it
and lead away from the hole. The further away it stands, the less of that vector is used.
"""

import numpy as np

from libc.stdint cimport int32_t, uint16_t, uint64_t
from libc.string cimport memset

from ..text.constants cimport BREAK, UNKNOWN
from .native cimport prefetch

cdef enum:
    MOST_REACH = 32


cdef class Surroundings:
    cdef float[:, ::1] embeddings, topics
    cdef const int32_t[::1] widths
    cdef uint64_t[::1] places  # a hash table: a phrase's ids in the high bits, and its row
    cdef int vocabulary, reach, topic_reach, shift
    cdef readonly int width

    def __init__(self, embeddings, topics, const uint16_t[:, ::1] phrases, widths, topic_reach):
        """`embeddings` has a row for each character and then for each phrase, which is three ids,
        or two and a zero. `widths` has an entry for each distance from the hole."""
        if len(widths) > MOST_REACH or len(embeddings) != len(topics) + len(phrases):
            raise ValueError("the cloze model's tables do not fit each other")
        self.embeddings, self.topics, self.widths = embeddings, topics, widths
        self.vocabulary, self.reach, self.topic_reach = len(topics), len(widths), topic_reach
        self.width = 2 * sum(widths) + topics.shape[1]
        bits = len(phrases).bit_length() + 1
        self.places, self.shift = np.zeros(1 << bits, np.uint64), 64 - bits
        cdef int row
        cdef uint64_t key
        for row in range(phrases.shape[0]):
            key = _key(phrases[row, 0], phrases[row, 1], phrases[row, 2])
            self.places[self._place(key)] = key | (self.vocabulary + row)

    def rows(self, texts, holes):
        """A row for each hole of each text. A hole is a start and an end among the text's ids."""
        result = np.zeros((sum(map(len, holes)), self.width), np.float32)
        cdef float[:, ::1] rows = result
        cdef float[:, ::1] sums = np.empty((max(map(len, texts)) + 1, self.topics.shape[1]), np.float32)
        cdef Py_ssize_t done = 0
        for ids, own in zip(texts, holes):
            if len(own):
                self._link(rows[done:], ids, own, None)
                self._put_topics(rows[done:], sums, ids, own)
                done += len(own)
        return result

    def add_gradients(
        self, const uint16_t[::1] ids, const int32_t[:, ::1] holes, float[:, ::1] by_row,
        float[:, ::1] by_embedding, float[:, ::1] by_topic,
    ):
        """Pass the gradient by one text's rows on to the tables."""
        self._link(by_row, ids, holes, by_embedding)
        cdef int size = ids.shape[0], depth = self.topics.shape[1], row, at, step, start, end
        cdef float[:, ::1] changes = np.zeros((size + 1, depth), np.float32)
        cdef float share
        for row in range(holes.shape[0]):
            start, end = holes[row, 0], holes[row, 1]
            for step in range(depth):
                share = by_row[row, self.width - depth + step] / self.topic_reach
                changes[max(start - self.topic_reach, 0), step] += share
                changes[start, step] -= share
                changes[end, step] += share
                changes[min(end + self.topic_reach, size), step] -= share
        for at in range(size):
            _add(&by_topic[self._label(ids, at), 0], &changes[at, 0], depth)
            _add(&changes[at + 1, 0], &changes[at, 0], depth)

    cdef inline int _label(self, const uint16_t[::1] ids, int at) noexcept:
        return BREAK if not 0 <= at < ids.shape[0] else ids[at] if ids[at] < self.vocabulary else UNKNOWN

    cdef inline Py_ssize_t _place(self, uint64_t key) noexcept:
        cdef Py_ssize_t place = key * 0x9E3779B97F4A7C15ULL >> self.shift
        while self.places[place] and self.places[place] >> 22 != key >> 22:
            place = (place + 1) & (self.places.shape[0] - 1)
        return place

    cdef inline int _row_of(self, int first, int second, int third) noexcept:
        return self.places[self._place(_key(first, second, third))] & 0x3FFFFF

    cdef void _link(
        self, float[:, ::1] rows, const uint16_t[::1] ids, const int32_t[:, ::1] holes,
        float[:, ::1] by_embedding,
    ) noexcept:
        """Add the embeddings to the rows, or else the rows to `by_embedding`."""
        cdef int labels[MOST_REACH + 2]
        cdef int found[2 * MOST_REACH][3]
        cdef int row, side, step, part, width, column
        cdef int* own
        for row in range(holes.shape[0]):
            for side in range(2):
                for step in range(self.reach + 2):
                    labels[step] = self._label(ids, holes[row, 1] + step if side else holes[row, 0] - 1 - step)
                for step in range(self.reach):
                    own = found[self.reach + step if side else self.reach - 1 - step]
                    own[0] = labels[step]
                    own[1] = self._row_of(labels[step + 1 - side], labels[step + side], 0)
                    own[2] = own[1] and self._row_of(
                        labels[step + 2 - 2 * side], labels[step + 1], labels[step + 2 * side]
                    )
                    for part in range(3):
                        prefetch(&self.embeddings[own[part], 0])
            column = 0
            for step in range(2 * self.reach):
                width = self.widths[max(step - self.reach, self.reach - 1 - step)]
                for part in range(3):
                    if part and not found[step][part]:
                        break
                    if by_embedding is None:
                        _add(&rows[row, column], &self.embeddings[found[step][part], 0], width)
                    else:
                        _add(&by_embedding[found[step][part], 0], &rows[row, column], width)
                column += width

    cdef void _put_topics(
        self, float[:, ::1] rows, float[:, ::1] sums, const uint16_t[::1] ids, const int32_t[:, ::1] holes
    ) noexcept:
        cdef int size = ids.shape[0], depth = self.topics.shape[1]
        cdef int row, at, step, start, end, label, first, last
        cdef float share = 1.0 / self.topic_reach
        memset(&sums[0, 0], 0, depth * sizeof(float))
        for at in range(size):
            label = self._label(ids, at)
            for step in range(depth):
                sums[at + 1, step] = sums[at, step] + self.topics[label, step]
        for row in range(holes.shape[0]):
            start, end = holes[row, 0], holes[row, 1]
            first, last = max(start - self.topic_reach, 0), min(end + self.topic_reach, size)
            for step in range(depth):
                rows[row, self.width - depth + step] = share * (
                    sums[last, step] - sums[first, step] - sums[end, step] + sums[start, step]
                )


cdef inline uint64_t _key(uint64_t first, uint64_t second, uint64_t third) noexcept:
    """Ids have 14 bits, which leaves 22 for a row."""
    return first << 50 | second << 36 | third << 22


cdef inline void _add(float* sums, const float* values, int count) noexcept:
    cdef int step
    for step in range(count):
        sums[step] += values[step]
