# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Scores a text, and other readings of its places, many characters side by side.

The trie is far larger than the cache, so a look-up mostly waits for memory. Those that do not depend
on each other can wait together.
"""

from libc.stdint cimport uint16_t, uint32_t
from libc.stdlib cimport calloc, free, malloc

from ..text.constants cimport BREAK, NOTHING, UNKNOWN, WILDCARD
from .bitmaps cimport MAPPED, fetch_rank, rank_of
from .native cimport prefetch
from .trie cimport MAX_CONTEXT, cost_at, extend

cdef enum:
    LANES = 48

ctypedef struct Lane:
    State before, after
    int label, node, order
    uint32_t first, count  # the children among which the label may still be
    float cost


cdef class Walk:
    """The way of a text through the trie, after a break."""

    def __cinit__(self, Trie trie not None, const uint16_t[::1] ids):
        self.trie, self.size = trie, ids.shape[0]
        self.states = <State*>malloc((ids.shape[0] + 1) * sizeof(State))
        self.costs = <float*>calloc(ids.shape[0] + 2, sizeof(float))
        if not self.states or not self.costs:
            raise MemoryError
        _score_text(&trie.tables, &ids[0], ids.shape[0], self.states, self.costs)

    def cost(self):
        """Of the whole text."""
        cdef double total = 0
        cdef Py_ssize_t at
        for at in range(self.size):
            total += self.costs[at]
        return total

    def __dealloc__(self):
        free(self.states)
        free(self.costs)


cdef void _advance(const Tables* t, Lane* lanes, int count) noexcept nogil:
    """`advance` for each, from `before` and `label` to `cost` and `after`."""
    cdef Lane* going[LANES]
    cdef Lane* searching[LANES]
    cdef Lane* lane
    cdef int index, order, left = 0, kept, unsettled, child
    cdef uint32_t half
    for index in range(count):
        lane = &lanes[index]
        lane.node = lane.label = lane.label if lane.label < t.size else UNKNOWN
        lane.order = lane.after.length = 0
        going[left] = lane
        left += lane.label != WILDCARD
        if lane.before.length and lane.label < MAPPED:
            fetch_rank(t.bigrams, lane.before.contexts[0] * MAPPED + lane.label)
    for order in range(MAX_CONTEXT + 1):
        kept = unsettled = 0
        for index in range(left):
            lane = going[kept] = going[index]
            extend(t, &lane.after, lane.node, order)
            if order < lane.before.length:
                kept += 1
                if order or lane.label >= MAPPED:
                    lane.first = t.contexts[lane.before.contexts[order]] >> 8
                    lane.count = (t.contexts[lane.before.contexts[order] + 1] >> 8) - lane.first
                    prefetch(&t.labels[lane.first + (lane.count >> 1)])
                    searching[unsettled] = lane
                    unsettled += lane.count > 1
        while unsettled:
            left, unsettled = unsettled, 0
            for index in range(left):
                lane = searching[unsettled] = searching[index]
                half = lane.count >> 1
                lane.first += half * (t.labels[lane.first + half] <= lane.label)
                lane.count -= half
                prefetch(&t.labels[lane.first + (lane.count >> 1)])
                unsettled += lane.count > 1
        left = 0
        for index in range(kept):
            lane = going[left] = going[index]
            if order or lane.label >= MAPPED:
                child = <int>lane.first if t.labels[lane.first] == lane.label else -1
            else:
                child = rank_of(t.bigrams, lane.before.contexts[0] * MAPPED + lane.label)
            if child >= 0:
                lane.node, lane.order, left = child, order + 1, left + 1
                prefetch(&t.costs[child])
                fetch_rank(t.marks, child)
    for index in range(count):
        lane = &lanes[index]
        lane.cost = 0 if lane.label == WILDCARD else cost_at(t, &lane.before, lane.node, lane.order)


cdef void _score_text(
    const Tables* t, const uint16_t* ids, int size, State* states, float* costs
) noexcept nogil:
    """A lane takes a stretch of the text, and starts early enough to have the whole context."""
    cdef Lane lanes[LANES]
    cdef int stretch = max((size + LANES) // LANES, 2 * MAX_CONTEXT), step, index, at
    cdef int count = (size + stretch) // stretch
    for index in range(count):
        lanes[index].after.length = 0
    for step in range(-MAX_CONTEXT, stretch):
        for index in range(count):
            at = index * stretch + step - 1
            lanes[index].before = lanes[index].after
            lanes[index].label = ids[at] if 0 <= at < size else BREAK if at == -1 else WILDCARD
        _advance(t, lanes, count)
        for index in range(count if step >= 0 else 0):
            at = index * stretch + step - 1
            if at < size:
                states[at + 1] = lanes[index].after
            if 0 <= at < size:
                costs[at] = lanes[index].cost


cdef void run_probes(const Tables* t, Probe* probes, int count) noexcept nogil:
    cdef Lane lanes[LANES]
    cdef Probe* owners[LANES]
    cdef int steps[LANES]
    cdef Probe* probe
    cdef int started = 0, busy = 0, index, going
    while busy or started < count:
        while busy < LANES and started < count:
            probe = owners[busy] = &probes[started]
            steps[busy] = probe.labels[0] == NOTHING
            lanes[busy].before, lanes[busy].label = probe.state[0], probe.labels[steps[busy]]
            busy, started = busy + 1, started + 1
        _advance(t, lanes, busy)
        going = 0
        for index in range(busy):
            probe = owners[index]
            probe.gain -= lanes[index].cost
            probe.gave_up = probe.gain <= probe.floors[steps[index]]
            if not probe.gave_up and steps[index] + 1 < PROBED:
                owners[going], steps[going] = probe, steps[index] + 1
                lanes[going].before, lanes[going].label = lanes[index].after, probe.labels[steps[going]]
                going += 1
        busy = going
