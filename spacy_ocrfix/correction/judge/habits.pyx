# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Whether the engine makes a contender's kind of error elsewhere in the passage, or the opposite."""

import numpy as np

from ..widen.traits import TRAITS

from libc.math cimport log1pf, sqrtf
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

from ...text.constants cimport NOTHING, SPACE
from ..rows cimport Row, put

cdef enum:  # kinds of edit. Below BY_SCRIPTS, a kind's opposite differs in the last bit.
    BY_SIZE = 0
    BY_VOICING = 2
    JOINED = 4
    SWAPPED = 6
    BY_SCRIPTS = 8
    SCRIPTS = 8  # with SPACE for nothing
    KINDS = BY_SCRIPTS + SCRIPTS * SCRIPTS
    OWN_PLACE = 3  # slots on each side

cdef int SIZE = TRAITS.index("kin_by_size"), VOICING = TRAITS.index("kin_by_voicing")

HABITS = [
    "same_kind_edits", "same_kind_rate", "same_kind_share", "opposite_kind_edits",
    "same_printed_edits", "same_read_edits", "enlarges_or_voices",
]


def habit_rows(passage, contenders, errors):
    """A row of HABITS for each contender. Those at its own place do not count."""
    cdef const int32_t[:, ::1] arcs = contenders.arcs
    cdef const float[::1] posteriors = contenders.posteriors
    cdef const float[:, ::1] traits = contenders.traits
    cdef const uint16_t[::1] read = passage.read
    cdef const uint32_t[::1] codes = errors.alphabet.code_points
    cdef const uint8_t[::1] scripts = errors.scripts
    cdef int count = arcs.shape[0], arc, other, own, label, old, new
    cdef int[:, ::1] facts = np.empty((count, 3), np.intc)  # kind, opposite kind, what was read
    for arc in range(count):
        own, label = read[arcs[arc, 0] // 2] if arcs[arc, 0] % 2 else NOTHING, arcs[arc, 2]
        old = <int>SPACE if own == NOTHING else min(scripts[own], <int>SPACE)
        new = <int>SPACE if label == NOTHING else min(scripts[label], <int>SPACE)
        facts[arc, 0], facts[arc, 1] = BY_SCRIPTS + old * SCRIPTS + new, BY_SCRIPTS + new * SCRIPTS + old
        if arcs[arc, 1] > arcs[arc, 0]:
            facts[arc, 0] = SWAPPED if arcs[arc, 3] else JOINED
        elif traits[arc, SIZE] or traits[arc, VOICING]:
            facts[arc, 0] = (BY_SIZE if traits[arc, SIZE] else BY_VOICING) + (codes[label] > codes[own])
        if facts[arc, 0] < BY_SCRIPTS:
            facts[arc, 1] = facts[arc, 0] ^ 1
        facts[arc, 2] = own

    result = np.empty((count, len(HABITS)), np.float32)
    cdef float[:, ::1] rows = result
    cdef double same, opposite, printed, reads, every, weight, total = 0
    cdef double[:, ::1] sums = np.empty((3, max(codes.shape[0], <int>KINDS)))  # by kind, printed, read
    sums[0, :KINDS] = 0
    for arc in range(count):
        sums[1, arcs[arc, 2]] = sums[2, facts[arc, 2]] = 0
    for arc in range(count):
        weight = posteriors[arc] * posteriors[arc]
        total += weight
        sums[0, facts[arc, 0]] += weight
        sums[1, arcs[arc, 2]] += weight
        sums[2, facts[arc, 2]] += weight
    cdef int first = 0
    cdef Row row
    for arc in range(count):
        every, same, opposite = total, sums[0, facts[arc, 0]], sums[0, facts[arc, 1]]
        printed, reads = sums[1, arcs[arc, 2]], sums[2, facts[arc, 2]]
        while arcs[first, 0] < arcs[arc, 0] - OWN_PLACE:  # the arcs are in order
            first += 1
        for other in range(first, count):
            if arcs[other, 0] > arcs[arc, 0] + OWN_PLACE:
                break
            weight = posteriors[other] * posteriors[other]
            every -= weight
            same -= weight * (facts[other, 0] == facts[arc, 0])
            opposite -= weight * (facts[other, 0] == facts[arc, 1])
            printed -= weight * (arcs[other, 2] == arcs[arc, 2])
            reads -= weight * (facts[other, 2] == facts[arc, 2])
        row = &rows[arc, 0]
        put(&row, log1pf(same))
        put(&row, 10 * sqrtf(max(same, 0) / (read.shape[0] + 50)))
        put(&row, same / (every + 1))
        put(&row, log1pf(opposite) * (facts[arc, 1] != facts[arc, 0]))
        put(&row, log1pf(printed))
        put(&row, log1pf(reads))
        put(&row, facts[arc, 0] < JOINED and facts[arc, 0] % 2)
    return result
