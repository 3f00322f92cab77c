# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# distutils: extra_compile_args=-O3
"""The cloze model's input: the characters around a hole, in order and as a bag."""

import numpy as np

from libc.stdint cimport int32_t, uint16_t
from libc.string cimport memcpy

from ..text.constants cimport BREAK, UNKNOWN


def surroundings(
    const uint16_t[::1] ids,
    const int32_t[:, ::1] holes,
    const float[:, ::1] embeddings,
    const float[:, ::1] topics,
    int reach,
    int topic_reach,
):
    """A row for each hole, which is a start and an end in `ids`."""
    cdef int size = ids.shape[0], width = embeddings.shape[1], depth = topics.shape[1]
    result = np.empty((holes.shape[0], 2 * reach * width + depth), np.float32)
    if not holes.shape[0]:
        return result
    cdef float[:, ::1] rows = result, sums = np.zeros((size + 1, depth), np.float32)
    cdef int row, at, step, start, end, label, first, last
    cdef float share = 1.0 / topic_reach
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
    return result
