# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# distutils: extra_compile_args=-O3
"""Lays all that is known out in rows: of a slot for its weights, of an edit for the judge, and of a
position for suspicion. Saved networks depend on the order: see models/migration.py."""

import numpy as np

from libc.math cimport fabsf, isnan, logf, sqrtf
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

from ..models.trie cimport NOTHING, WILDCARD
from .common cimport MARGIN, Row, clip, larger, log_odds, mean, nearby_mean, put, put_around
from .morphemes cimport (
    COST, FAULT, FAULTED, LENGTH, NEXT_COST, THROUGH, UNITS_PER_NAT, UNKNOWN_WORD, USED,
)
from .review cimport CLOZE_FIT, ECHO_COLUMNS, GAP_GAIN, MODEL_COLUMNS

cdef enum:  # how many columns each row has besides the signs and the traits
    SLOT_COLUMNS = 6
    EDIT_COLUMNS = 66
    POSITION_COLUMNS = 40


cdef inline void _put_all(Row* row, const float* values, int count) noexcept:
    memcpy(row[0], values, count * sizeof(float))
    row[0] += count


cdef inline void _put_slot(
    Row* row, const float[:, ::1] signs, const float[::1] doubt, int slot
) noexcept:
    cdef int near
    _put_all(row, &signs[slot // 2, 0], signs.shape[1])
    for near in range(slot - 2, slot + 3):
        put(row, clip(doubt[near], -12, 12) if 0 <= near < doubt.shape[0] else -12)
    put(row, slot % 2 == 0)


cdef inline float _nats(float units, float most) noexcept:
    return clip(units / UNITS_PER_NAT, -most, most)


def slot_rows(const float[:, ::1] signs, const float[::1] doubt, const int32_t[::1] slots):
    """A slot's signs, the doubt around it, and whether it is a gap."""
    result = np.empty((slots.shape[0], signs.shape[1] + SLOT_COLUMNS), np.float32)
    cdef float[:, ::1] rows = result
    cdef Row row
    cdef int index
    for index in range(slots.shape[0]):
        row = &rows[index, 0]
        _put_slot(&row, signs, doubt, slots[index])
    return result


cdef void _add_unnamed(draft, float* by_slot) except *:
    """The posterior of a character that was not proposed."""
    cdef const int32_t[:, ::1] arcs = draft.arcs
    cdef const float[::1] posteriors = draft.posteriors
    cdef int arc
    for arc in range(arcs.shape[0]):
        if arcs[arc, 2] == WILDCARD:
            by_slot[arcs[arc, 0]] += posteriors[arc]


cdef float _lead(const int32_t[:, ::1] arcs, const float* values, int arc) noexcept:
    """By how much an arc's value beats the best other at its slot; 0 where it is alone."""
    cdef float best = -1e9
    cdef int other = arc
    while other and arcs[other - 1, 0] == arcs[arc, 0]:
        other -= 1
    while other < arcs.shape[0] and arcs[other, 0] == arcs[arc, 0]:
        if other != arc:
            best = larger(best, values[other])
        other += 1
    return clip(values[arc] - best, -10, 10) if best > -1e9 else 0


cdef inline int _growth(const int32_t[:, ::1] arcs, int arc) noexcept:
    """How many characters the arc adds."""
    cdef int covered = (arcs[arc, 1] + 1) // 2 - arcs[arc, 0] // 2
    return (arcs[arc, 2] != NOTHING) + (arcs[arc, 3] != NOTHING) - covered


def edit_rows(draft, const float[:, ::1] signs, parse):
    """A row for each contender."""
    cdef const int32_t[:, ::1] arcs = draft.contenders.arcs
    cdef const float[::1] posteriors = draft.contenders.posteriors, channels = draft.contenders.channels
    cdef const uint8_t[::1] on_best_path = draft.contenders.on_best_path.view(np.uint8)
    cdef const float[:, ::1] traits = draft.contenders.traits, review = draft.contenders.review
    cdef const float[::1] keeps = draft.keeps, doubt = draft.doubt
    cdef const float[:, ::1] parsed = parse.arcs, parsed_keeps = parse.keeps, fills = draft.passage.fills
    cdef const float[::1] arc_costs = parse.arc_costs, keep_costs = parse.keep_costs
    cdef const int32_t[::1] lines = draft.passage.lines
    cdef int count = arcs.shape[0], slots = keeps.shape[0], arc, slot, last, step, column
    cdef float[:, ::1] series = np.zeros((7, slots + count + 2 * MARGIN), np.float32)
    cdef float* strongest = &series[0, MARGIN]
    cdef float* changing = &series[1, MARGIN]
    cdef float* unsure = &series[2, MARGIN]
    cdef float* lost = &series[3, MARGIN]
    cdef float* growth = &series[4, 0]  # by slot, and the last two by arc
    cdef float* fits = &series[5, 0]
    cdef float* throughs = &series[6, 0]
    cdef float[:, ::1] by_line = np.zeros((lines[slots // 2 - 1] + 1, 3), np.float32)
    _add_unnamed(draft, lost)
    for arc in range(count):
        slot, step = arcs[arc, 0], _growth(arcs, arc)
        strongest[slot] = larger(strongest[slot], posteriors[arc])
        growth[slot] += posteriors[arc] * step
        by_line[lines[slot // 2], 0] += posteriors[arc] * step
        if step:
            by_line[lines[slot // 2], 1 + (step > 0)] += posteriors[arc]
        fits[arc], throughs[arc] = review[arc, CLOZE_FIT], -_nats(parsed[arc, THROUGH], 14)
    for slot in range(slots):
        changing[slot] = 1 - keeps[slot]
        unsure[slot] = larger(1 - larger(keeps[slot], strongest[slot]), 0)
    cdef float noise = sqrtf(larger(mean(changing, slots), 0)), total, ours, theirs, others, room

    cdef int width = signs.shape[1] + SLOT_COLUMNS + traits.shape[1] + EDIT_COLUMNS
    result = np.empty((count, width), np.float32)
    cdef float[:, ::1] rows = result
    cdef float* values
    cdef const float* side
    cdef Row row
    for arc in range(count):
        row, slot, last = &rows[arc, 0], arcs[arc, 0], arcs[arc, 1]
        _put_slot(&row, signs, doubt, slot)
        _put_all(&row, &traits[arc, 0], traits.shape[1])

        put(&row, posteriors[arc])
        put(&row, log_odds(posteriors[arc], 1e-5))
        put(&row, log_odds(keeps[slot], 1e-7))
        put(&row, lost[slot])
        put(&row, logf(lost[slot] + 1e-6))
        put(&row, strongest[slot] - posteriors[arc])
        put(&row, on_best_path[arc])
        put(&row, clip(channels[arc], -25, 25))
        for step in (1, 2, 4):
            put(&row, changing[slot - step])
            put(&row, changing[last + step])
        for column in range(2):
            values = lost if column else unsure
            put(&row, values[slot - 2])
            put(&row, values[last + 2])
        for column in range(2):
            values, total = lost if column else unsure, 0
            for step in range(4, 9, 2):
                total += values[slot - step] + values[slot + step]
            put(&row, total)
        put(&row, noise)

        _put_all(&row, &review[arc, 0], CLOZE_FIT)
        put(&row, _lead(arcs, fits, arc))

        ours, theirs = -throughs[arc], _nats(parsed_keeps[slot, THROUGH], 14)
        put(&row, ours)
        put(&row, theirs)
        put(&row, theirs - ours + _nats(arc_costs[arc] - keep_costs[slot], 14))
        put(&row, _lead(arcs, throughs, arc))
        for column in range(2):
            side = &parsed_keeps[slot, 0] if column else &parsed[arc, 0]
            put_around(&row, side, USED, FAULTED)
            put_around(&row, side, UNKNOWN_WORD, FAULT)
        put(&row, clip(parsed[arc, LENGTH], 0, 5))
        put(&row, clip(parsed_keeps[slot, LENGTH], 0, 5))
        for column in range(2):
            side = &parsed_keeps[slot, 0] if column else &parsed[arc, 0]
            put(&row, _nats(side[COST], 30))
            put(&row, _nats(side[NEXT_COST], 30))

        put(&row, review[arc, GAP_GAIN])
        _put_all(&row, &review[arc, MODEL_COLUMNS], ECHO_COLUMNS)

        # A line that is a character short has room for one of its insertions, and no more.
        step, others = _growth(arcs, arc), by_line[lines[slot // 2], 0] - growth[slot]
        room = fills[slot // 2, 0] - others
        put(&row, step)
        put(&row, clip(others * step, -3, 3))
        put(&row, 0 if isnan(room) else fabsf(room) - fabsf(room - step))
        put(&row, posteriors[arc] / by_line[lines[slot // 2], 1 + (step > 0)] if step else 0)
        assert row == &rows[arc, 0] + width
    return result


def position_rows(draft, const float[:, ::1] signs, parse, const float[:, ::1] verdicts):
    """A row for each position. `verdicts` are the judge's three probabilities."""
    cdef const int32_t[:, ::1] arcs = draft.contenders.arcs
    cdef const float[::1] keeps = draft.keeps, slot_doubt = draft.doubt, blames = parse.blame()
    cdef const float[:, ::1] parsed = parse.keeps
    cdef int size = signs.shape[0], at, arc, slot
    cdef float[::1] unnamed = np.zeros(2 * size, np.float32)
    cdef float[:, ::1] series = np.zeros((11, size + 2 * MARGIN), np.float32)
    cdef float* doubt = &series[0, MARGIN]
    cdef float* changing = &series[1, MARGIN]
    cdef float* adding = &series[2, MARGIN]
    cdef float* odds = &series[3, MARGIN]
    cdef float* lost = &series[4, MARGIN]
    cdef float* helpful = &series[5, MARGIN]
    cdef float* helpful_before = &series[6, MARGIN]
    cdef float* misread = &series[7, MARGIN]
    cdef float* blame = &series[8, MARGIN]
    cdef float* lengths = &series[9, MARGIN]
    cdef float* faults = &series[10, MARGIN]
    _add_unnamed(draft, &unnamed[0])
    for arc in range(arcs.shape[0]):
        at = arcs[arc, 0] // 2
        if arcs[arc, 0] % 2:
            helpful[at] = larger(helpful[at], verdicts[arc, 0])
            misread[at] = larger(misread[at], 1 - verdicts[arc, 2])
        else:
            helpful_before[at] = larger(helpful_before[at], verdicts[arc, 0])
    for at in range(size):
        slot = 2 * at + 1
        doubt[at], lost[at], blame[at] = clip(slot_doubt[slot], -12, 12), unnamed[slot], blames[at]
        changing[at], adding[at] = 1 - keeps[slot], 1 - keeps[slot - 1]
        odds[at] = log_odds(larger(changing[at], 0), 1e-4)
        lengths[at], faults[at] = clip(parsed[slot, LENGTH], 0, 4), parsed[slot, FAULT]
    cdef float noise = sqrtf(larger((mean(changing, size) + mean(adding, size)) / 2, 0))

    result = np.empty((size, signs.shape[1] + POSITION_COLUMNS), np.float32)
    cdef float[:, ::1] rows = result
    cdef Row row
    for at in range(size):
        row, slot = &rows[at, 0], 2 * at + 1
        _put_all(&row, &signs[at, 0], signs.shape[1])
        put_around(&row, doubt + at, -1, 1)
        put_around(&row, changing + at, -2, 2)
        put_around(&row, adding + at, 0, 1)
        put_around(&row, odds + at, -1, 1)
        put(&row, nearby_mean(changing + at))
        put(&row, noise)
        put_around(&row, lost + at, -1, 1)
        put_around(&row, helpful + at, -1, 1)
        put_around(&row, helpful_before + at, 0, 1)
        put_around(&row, misread + at, -1, 1)
        put(&row, log_odds(misread[at], 1e-4) if misread[at] > 0 else 0)
        put(&row, misread[at] > 0)
        put_around(&row, blame + at, -1, 1)
        put_around(&row, lengths + at, -1, 1)
        put_around(&row, faults + at, 0, 1)
        put(&row, parsed[slot, UNKNOWN_WORD])
        put(&row, _nats(parsed[slot, THROUGH], 14))
        put(&row, _nats(parsed[slot, COST], 30))
        put(&row, _nats(parsed[slot, NEXT_COST], 30))
        assert row == &rows[at, 0] + rows.shape[1]
    return result
