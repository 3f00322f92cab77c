# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Arcs as a path through a passage: which contend, which can stand together, and the text that they make."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint32_t

from ...text.constants cimport WILDCARD

cdef float LEAST_POSTERIOR = 0.05  # below this an arc goes no further
cdef float LEAST_AT_BREAK = 0.003  # where the parse fails, since the search knows no grammar
cdef int NEIGHBOURHOOD = 6  # slots within which two edits may be rival cures of one fault


def contending(const int32_t[:, ::1] arcs, const float[::1] posteriors, const uint8_t[::1] broken):
    """The indexes of the arcs that name their characters and are likely enough."""
    indexes = np.empty(arcs.shape[0], np.intp)
    cdef Py_ssize_t[::1] index = indexes
    cdef int arc, count = 0
    cdef float least
    for arc in range(arcs.shape[0]):
        index[count] = arc
        least = LEAST_AT_BREAK if broken[arcs[arc, 0]] else LEAST_POSTERIOR
        count += posteriors[arc] > least and arcs[arc, 2] != WILDCARD
    return indexes[:count]


def compatible(contenders, order, int slots):
    """Takes the contenders in `order`, each if it can stand beside those taken before it."""
    cdef const int32_t[:, ::1] arcs = contenders.arcs
    cdef const float[::1] posteriors = contenders.posteriors
    cdef const uint8_t[::1] best = contenders.on_best_path.view(np.uint8)
    result = np.zeros(arcs.shape[0], np.uint8)
    cdef uint8_t[::1] taken = result
    cdef int32_t[::1] owners = np.zeros(slots, np.int32)  # each slot's arc, plus 1
    cdef int arc, slot, first, last, other
    for arc in order:
        first, last = arcs[arc, 0], arcs[arc, 1]
        for slot in range(max(first - NEIGHBOURHOOD, 0), min(last + NEIGHBOURHOOD + 1, slots)):
            other = owners[slot] - 1
            if other < 0:
                continue
            # Posteriors that add up to more than 1 must share paths.
            if first <= slot <= last or not (
                posteriors[arc] + posteriors[other] > 1 or best[arc] and best[other]
            ):
                break
        else:
            taken[arc] = True
            for slot in range(first, last + 1):
                owners[slot] = arc + 1
    return result.view(bool)


def lay_arcs(const uint32_t[::1] kept, const int32_t[:, ::1] arcs, const uint8_t[::1] chosen):
    """The characters `kept` with the chosen arcs laid over them, and each slot's offset."""
    result = np.empty(kept.shape[0] + 2 * arcs.shape[0], np.uint32)
    offsets = np.empty(2 * kept.shape[0] + 1, np.int32)
    cdef uint32_t[::1] laid = result
    cdef int32_t[::1] offset = offsets
    cdef int slot, column, arc = 0, count = 0, covered = -1
    for slot in range(2 * kept.shape[0]):
        offset[slot] = count
        while arc < arcs.shape[0] and not chosen[arc]:
            arc += 1
        if arc < arcs.shape[0] and arcs[arc, 0] == slot:
            for column in range(2, 4):
                laid[count] = arcs[arc, column]
                count += arcs[arc, column] != 0
            covered = arcs[arc, 1]
            arc += 1
        elif slot % 2 and slot > covered:
            laid[count] = kept[slot // 2]
            count += 1
    offset[2 * kept.shape[0]] = count
    return result[:count], offsets
