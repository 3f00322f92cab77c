# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Between a passage with its arcs, and the graph and clauses of the morpheme search."""

import numpy as np

from libc.math cimport logf
from libc.stdint cimport int32_t, uint8_t, uint32_t

from ..text.constants cimport HIRAGANA, PUNCTUATION
from .morphemes cimport FAULTED, UNITS_PER_NAT, USED

cdef enum:
    LONGEST_CLAUSE = 160  # keeps the counts of analyses within a double
    COMMA = 0x3001
    FULL_STOP = 0x3002
    OPENING_QUOTE = 0x300C


def costs_of(const float[::1] probabilities, float least):
    """In UniDic's units."""
    costs = np.empty(probabilities.shape[0], np.float32)
    cdef float[::1] cost = costs
    cdef int at
    for at in range(probabilities.shape[0]):
        cost[at] = 0 if probabilities[at] >= 1 else -<float>UNITS_PER_NAT * logf(max(probabilities[at], least))
    return costs


def blame_of(const float[:, ::1] slots):
    """For each position, from a row of EDGE_COLUMNS for each slot."""
    blames = np.empty(slots.shape[0] // 2, np.float32)
    cdef float[::1] blame = blames
    cdef float share
    cdef int at
    for at in range(blame.shape[0]):
        share = 1 - slots[2 * at + 1, <int>USED]
        blame[at] = min(max(share + slots[2 * at + 1, <int>FAULTED], 0), 1)
    return blames


def edges_of(
    const uint32_t[::1] codes,
    const int32_t[:, ::1] arcs,
    const float[::1] keep_costs,
    const float[::1] arc_costs,
    const int32_t[::1] forms,
):
    """The edges, their owners, and each slot's node or else the next one's.

    An edge's owner is a slot, or the number of slots plus an arc; the edge for an arc's second
    character has one more than any of those. `forms` gives the dictionary's code points.
    """
    cdef int slots = 2 * codes.shape[0], total = arcs.shape[0], slot, arc = 0, first, count = 0
    nodes = np.empty(slots + 1, np.int32)
    cdef int32_t[::1] node = nodes
    for slot in range(slots + 1):
        node[slot], first = count, arc
        while arc < total and arcs[arc, 0] == slot:
            count += arcs[arc, 3] != 0  # a second character starts at a node of its own
            arc += 1
        count += slot % 2 or arc > first
    edges, owners = np.empty((slots + 2 * total, 5), np.int32), np.empty(slots + 2 * total, np.int32)
    cdef int32_t[:, ::1] edge = edges
    cdef int32_t[::1] owner = owners
    cdef int start, inner, target
    arc = count = 0
    for slot in range(slots):
        if node[slot] == node[slot + 1]:
            continue
        start, first, inner = count, arc, node[slot]
        count = _insert(
            edge, owner, start, count, slot,
            (node[slot], node[slot + 1], forms[codes[slot // 2] * (slot % 2)], <int>keep_costs[slot], 0),
        )
        while arc < total and arcs[arc, 0] == slot:
            inner += arcs[arc, 3] != 0
            target = inner if arcs[arc, 3] else node[arcs[arc, 1] + 1]
            count = _insert(
                edge, owner, start, count, slots + arc,
                (node[slot], target, forms[arcs[arc, 2]], <int>arc_costs[arc], 1),
            )
            arc += 1
        inner = node[slot]
        for first in range(first, arc):
            if arcs[first, 3]:
                inner += 1
                count = _insert(
                    edge, owner, count, count, slots + total,
                    (inner, node[arcs[first, 1] + 1], forms[arcs[first, 3]], 0, 0),
                )
    return edges[:count], owners[:count], nodes


cdef inline int _insert(
    int32_t[:, ::1] edges, int32_t[::1] owners, int start, int count, int owner,
    (int, int, int, int, int) new,
) noexcept:
    """Among the edges from `start` on, by rising cost."""
    cdef int at = count, column
    while at > start and edges[at - 1, 3] > new[3]:
        for column in range(5):
            edges[at, column] = edges[at - 1, column]
        owners[at] = owners[at - 1]
        at -= 1
    edges[at, 0], edges[at, 1], edges[at, 2], edges[at, 3], edges[at, 4] = new
    owners[at] = owner
    return count + 1


def clauses_of(
    const uint32_t[::1] codes,
    const int32_t[:, ::1] arcs,
    const int32_t[::1] nodes,
    const uint8_t[::1] scripts,
    bint open_end,
):
    """Clauses end at breaks and at sure full stops, and long ones where it is easiest."""
    cdef int size = codes.shape[0], arc, at, end, start = 0, state = 0, cut, ease, easiest
    cdef uint8_t[::1] contested = np.zeros(size + 1, np.uint8), spanned = np.zeros(size + 1, np.uint8)
    for arc in range(arcs.shape[0]):
        contested[arcs[arc, 0] // 2] = True
        spanned[arcs[arc, 1] // 2] |= arcs[arc, 1] > arcs[arc, 0]
    rows = []
    for end in range(1, size + 1):
        if codes[end - 1] and not (
            codes[end - 1] == FULL_STOP
            and not contested[end - 1]
            and end < size
            and codes[end]
            and (scripts[codes[end]] != PUNCTUATION or codes[end] == OPENING_QUOTE)
        ):
            continue
        while end - start > LONGEST_CLAUSE:
            easiest = cut = -2
            for at in range(start + LONGEST_CLAUSE // 2, start + LONGEST_CLAUSE - 1):
                ease = 2 * (codes[at] == COMMA) + (scripts[codes[at]] == HIRAGANA)
                ease = -1 if spanned[at + 1] else ease
                if ease > easiest:
                    easiest, cut = ease, at + 1
            rows.append((nodes[2 * start], nodes[2 * cut], state, True))
            start, state = cut, 1
        rows.append((nodes[2 * start], nodes[2 * end], state, open_end and end == size))
        start, state = end, 0
    return np.array(rows, np.int32)
