# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Beam search over a widened passage with the 5-gram model, giving each arc's posterior."""

import numpy as np

from libc.math cimport expf, logf
from libc.stdint cimport int32_t, uint8_t, uint16_t
from libc.string cimport memcpy

from ...text.constants cimport BREAK, NOTHING
from ...models.trie cimport MAX_CONTEXT, State, Tables, Trie, push, state_key

cdef enum:
    WIDTH = 12  # hypotheses that go on from a node
    ROOM = 160  # hypotheses that may arrive at one
    RING = 4  # an arc reaches at most three nodes ahead

cdef double WINDOW = 11  # nats below the best at which a hypothesis is dropped

ctypedef struct Arrival:
    State state
    int key, number
    double total, best  # the log sum over paths, and the best path

ctypedef struct Step:
    int32_t source, target
    int32_t arc  # or -1 - slot, for keeping the slot as it is
    float score


cdef inline double log_add(double a, double b) noexcept nogil:
    if a < b:
        a, b = b, a
    return a if b < a - 15 else a + logf(1 + expf(<float>(b - a)))


def beam_search(
    Trie trie,
    const uint16_t[::1] kept,
    const int32_t[:, ::1] arcs,
    const float[::1] channels,
    float sharpness,
):
    """The posteriors of the arcs, of keeping each slot, and which arcs are on the best path.

    `kept` has an id a position. An arc is (first slot, last slot, two ids), in order of first slot.
    A path scores `sharpness` times the sum of its channel scores and its log probability.
    """
    cdef const Tables* tables = &trie.tables
    cdef int slots = 2 * kept.shape[0], arc_count = arcs.shape[0]
    cdef Py_ssize_t most = WIDTH * (<Py_ssize_t>slots + arc_count) + 1
    cdef uint8_t[::1] memory = np.empty(most * sizeof(Step), np.uint8)
    cdef Step* steps = <Step*>&memory[0]
    cdef double[::1] forward = np.empty(most), backward = np.empty(most)
    cdef int32_t[::1] best_step = np.empty(most, np.int32)
    cdef float[::1] passed = np.zeros(slots, np.float32)
    cdef Arrival ring[RING][ROOM]
    cdef int arrived[RING]
    cdef Arrival* here
    cdef Arrival* there
    cdef State state
    cdef int slot, arc, first_arc, next_arc = 0, index, other, count, target, key
    cdef int step_count = 0, numbered = 1
    cdef double score, window
    cdef bint alone

    arrived[:] = [1, 0, 0, 0]
    here = &ring[0][0]
    here.state.length = here.number = 0
    here.total = here.best = 0
    push(tables, &here.state, BREAK)
    for slot in range(slots):
        first_arc = next_arc
        while next_arc < arc_count and arcs[next_arc, 0] == slot:
            next_arc += 1
        count = arrived[slot % RING]
        # Where all paths are one, and the next choice is out of context, the score cancels out.
        alone = count == 1 and not arrived[(slot + 2) % RING] and (
            next_arc == arc_count or arcs[next_arc, 0] > slot + 2 * MAX_CONTEXT
        )
        if first_arc == next_arc and (alone or not slot % 2) and not arrived[(slot + 1) % RING]:
            memcpy(ring[(slot + 1) % RING], ring[slot % RING], count * sizeof(Arrival))
            arrived[slot % RING], arrived[(slot + 1) % RING] = 0, count
            passed[slot] = 1
            continue
        count = _thin(ring[slot % RING], count)
        arrived[slot % RING] = 0
        for index in range(count):
            here = &ring[slot % RING][index]
            forward[here.number] = here.total
            window = WINDOW + here.total - ring[slot % RING][0].total
            for arc in range(first_arc - 1, next_arc):
                state = here.state
                if arc < first_arc:
                    target = slot + 1
                    score = -push(tables, &state, kept[slot // 2]) if slot % 2 else 0
                elif window < 4 and arc > first_arc + 3:
                    break  # a weak hypothesis tries only the strongest candidates
                else:
                    target, score = arcs[arc, 1] + 1, channels[arc]
                    for other in range(2, 4):
                        if arcs[arc, other] != NOTHING:
                            score -= push(tables, &state, arcs[arc, other])
                score *= sharpness
                key, there = state_key(&state), ring[target % RING]
                other = 0
                while other < arrived[target % RING] and there[other].key != key:
                    other += 1
                if other == ROOM:
                    continue
                there += other
                if other == arrived[target % RING]:
                    arrived[target % RING] += 1
                    there[0] = Arrival(state, key, numbered, -1e30, -1e30)
                    backward[numbered] = -1e30
                    numbered += 1
                there.total = log_add(there.total, here.total + score)
                if here.best + score > there.best:
                    there.best, best_step[there.number] = here.best + score, step_count
                steps[step_count] = Step(
                    here.number, there.number, arc if arc >= first_arc else -1 - slot, score
                )
                step_count += 1

    cdef double total = -1e30
    here = ring[slots % RING]
    other = 0
    for index in range(arrived[slots % RING]):
        backward[here[index].number] = 0
        total = log_add(total, here[index].total)
        if here[index].best > here[other].best:
            other = index
    arc_posteriors, keep_posteriors = np.zeros(arc_count, np.float32), np.asarray(passed)
    on_best_path = np.zeros(arc_count, np.uint8)
    cdef float[::1] of_arc = arc_posteriors, of_keep = keep_posteriors
    cdef uint8_t[::1] is_best = on_best_path
    cdef Step step
    index = here[other].number
    while index:
        step = steps[best_step[index]]
        if step.arc >= 0:
            is_best[step.arc] = 1
        index = step.source
    backward[0] = -1e30
    for index in range(step_count - 1, -1, -1):
        step = steps[index]
        if backward[step.target] > -1e29:
            score = backward[step.target] + step.score
            backward[step.source] = log_add(backward[step.source], score)
            score = expf(<float>(forward[step.source] + score - total))
            if step.arc >= 0:
                of_arc[step.arc] += score
            else:
                of_keep[-1 - step.arc] += score
    return arc_posteriors, keep_posteriors, on_best_path.view(bool)


cdef int _thin(Arrival* arrivals, int count) noexcept nogil:
    """Move the best to the front, in order, and count those that go on."""
    cdef int index, other, best
    for index in range(min(count, WIDTH)):
        best = index
        for other in range(index + 1, count):
            if arrivals[other].total > arrivals[best].total:
                best = other
        if best != index:
            arrivals[index], arrivals[best] = arrivals[best], arrivals[index]
        if arrivals[index].total < arrivals[0].total - WINDOW:
            return index
    return min(count, WIDTH)
