# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The cloze model's input: the characters around a hole, in order and as a bag."""

import numpy as np

from libc.stdint cimport int32_t, uint16_t
from libc.string cimport memcpy, memset

from ..text.constants cimport BREAK, UNKNOWN


def surroundings(
    texts, holes, const float[:, ::1] embeddings, const float[:, ::1] topics, int reach, int topic_reach
):
    """A row for each hole of each text. A hole is a start and an end among the text's ids."""
    width = 2 * reach * embeddings.shape[1] + topics.shape[1]
    result = np.empty((sum(map(len, holes)), width), np.float32)
    cdef float[:, ::1] rows = result
    cdef float[:, ::1] sums = np.empty((max(map(len, texts)) + 1, topics.shape[1]), np.float32)
    cdef Py_ssize_t done = 0
    for ids, own in zip(texts, holes):
        if len(own):
            _fill(rows[done:], sums, ids, own, embeddings, topics, reach, topic_reach)
            done += len(own)
    return result


cdef void _fill(
    float[:, ::1] rows, float[:, ::1] sums, const uint16_t[::1] ids, const int32_t[:, ::1] holes,
    const float[:, ::1] embeddings, const float[:, ::1] topics, int reach, int topic_reach,
) noexcept:
    cdef int size = ids.shape[0], width = embeddings.shape[1], depth = topics.shape[1]
    cdef int row, at, step, start, end, label, first, last
    cdef float share = 1.0 / topic_reach
    memset(&sums[0, 0], 0, depth * sizeof(float))
    for at in range(size):
        label = ids[at] if ids[at] < topics.shape[0] else UNKNOWN
        for step in range(depth):
            sums[at + 1, step] = sums[at, step] + topics[label, step]
    for row in range(holes.shape[0]):
        start, end = holes[row, 0], holes[row, 1]
        for step in range(2 * reach):
            at = (start if step < reach else end) - reach + step
            label = BREAK if not 0 <= at < size else ids[at] if ids[at] < topics.shape[0] else UNKNOWN
            memcpy(&rows[row, step * width], &embeddings[label, 0], width * sizeof(float))
        first, last = max(start - topic_reach, 0), min(end + topic_reach, size)
        for step in range(depth):
            rows[row, 2 * reach * width + step] = share * (
                sums[last, step] - sums[first, step] - sums[end, step] + sums[start, step]
            )
