# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Lays all that is known out in rows: of an edit for the judge, and of a position for suspicion."""

import numpy as np

from ...models.inputs import around, each
from ..doubt import SIGNS, SLOT_SIGNS
from ..doubt.slots import slot_rows
from ..widen.traits import TRAITS
from .habits import HABITS
from .second_look import LOOKS
from .word_evidence import WORD_EVIDENCE

from libc.math cimport fabsf, isnan, logf, sqrtf
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

from ...text.constants cimport NOTHING, WILDCARD
from ...grammar.morphemes cimport (
    COST, DETOUR, FAULT, FAULTED, LENGTH, NEVER, NEXT_COST, THROUGH, UNITS_PER_NAT, UNKNOWN_WORD, USED,
)
from ..rows cimport MARGIN, Row, clip, larger, log_odds, mean, nearby_mean, put, put_around

cdef int CLOZE_FIT = LOOKS.index("cloze_fit")
cdef float FARTHEST = 20  # nats


cdef inline void _put_all(Row* row, const float* values, int count) noexcept:
    memcpy(row[0], values, count * sizeof(float))
    row[0] += count


cdef inline float _nats(float units, float most) noexcept:
    return clip(units / UNITS_PER_NAT, -most, most)


cdef void _add_unnamed(search, float* by_slot) except *:
    """The posterior of a character that was not proposed."""
    cdef const int32_t[:, ::1] arcs = search.arcs
    cdef const float[::1] posteriors = search.posteriors
    cdef int arc
    for arc in range(arcs.shape[0]):
        if arcs[arc, 2] == WILDCARD:
            by_slot[arcs[arc, 0]] += posteriors[arc]


cdef inline float _detour(const float* edge) noexcept:
    """An edge that no analysis takes is as bad as any."""
    return clip(edge[<int>DETOUR], -FARTHEST, FARTHEST) if edge[<int>THROUGH] < NEVER else FARTHEST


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


EDIT_EVIDENCE = [
    *SLOT_SIGNS, *TRAITS,
    "posterior", "posterior_odds", "keep_odds", "unnamed_posterior", "log_unnamed_posterior",
    "posterior_lag", "on_best_path", "channel",
    *each("changing_slot[{:+}]", -1, 1, -2, 2, -4, 4),
    *each("unsure_slot[{:+}]", -2, 2),
    *each("unnamed_slot[{:+}]", -2, 2), "nearby_unsure", "nearby_unnamed", "passage_changing",
    *LOOKS[:CLOZE_FIT], "cloze_lead",
    "edited_parse_excess", "read_parse_excess", "parse_gain", "parse_lead", "syntax_gain", "syntax_lead",
    *(
        f"{side}_{fact}"
        for side in ("edited", "read")
        for fact in ("analyses_share", "faulted_share", "unknown_word", "grammar_fault")
    ),
    "edited_morpheme_length", "read_morpheme_length",
    *(f"{side}_{fact}" for side in ("edited", "read") for fact in ("morpheme_cost", "join_cost")),
    *LOOKS[CLOZE_FIT + 1 :],
    "growth", "line_growth", "room_gain", "share_of_line_growth", *WORD_EVIDENCE, *HABITS,
]


def edit_rows(
    passage, doubt, search, parse, const float[:, ::1] looks, const float[:, ::1] words,
    const float[:, ::1] habits,
):
    """A row of EDIT_EVIDENCE for each contender."""
    cdef const float[:, ::1] slot_signs = slot_rows(doubt, search.contenders.arcs[:, 0])
    cdef const int32_t[:, ::1] arcs = search.contenders.arcs
    cdef const float[::1] posteriors = search.contenders.posteriors, channels = search.contenders.channels
    cdef const uint8_t[::1] on_best_path = search.contenders.on_best_path.view(np.uint8)
    cdef const float[:, ::1] traits = search.contenders.traits
    cdef const float[::1] keeps = search.keeps
    cdef const float[:, ::1] parsed = parse.arcs, parsed_keeps = parse.keeps, fills = passage.fills
    cdef const float[::1] arc_costs = parse.arc_costs, keep_costs = parse.keep_costs
    cdef const int32_t[::1] lines = passage.lines
    cdef int count = arcs.shape[0], slots = keeps.shape[0], arc, slot, last, step, column
    cdef float[:, ::1] series = np.zeros((8, slots + count + 2 * MARGIN), np.float32)
    cdef float* strongest = &series[0, MARGIN]
    cdef float* changing = &series[1, MARGIN]
    cdef float* unsure = &series[2, MARGIN]
    cdef float* lost = &series[3, MARGIN]
    cdef float* growth = &series[4, 0]  # by slot, and the last three by arc
    cdef float* fits = &series[5, 0]
    cdef float* throughs = &series[6, 0]
    cdef float* detours = &series[7, 0]
    cdef float[:, ::1] by_line = np.zeros((lines[slots // 2 - 1] + 1, 3), np.float32)
    _add_unnamed(search, lost)
    for arc in range(count):
        slot, step = arcs[arc, 0], _growth(arcs, arc)
        strongest[slot] = larger(strongest[slot], posteriors[arc])
        growth[slot] += posteriors[arc] * step
        by_line[lines[slot // 2], 0] += posteriors[arc] * step
        if step:
            by_line[lines[slot // 2], 1 + (step > 0)] += posteriors[arc]
        fits[arc], throughs[arc] = looks[arc, CLOZE_FIT], -_nats(parsed[arc, THROUGH], 14)
        detours[arc] = arc_costs[arc] / UNITS_PER_NAT - _detour(&parsed[arc, 0])
    for slot in range(slots):
        changing[slot] = 1 - keeps[slot]
        unsure[slot] = larger(1 - larger(keeps[slot], strongest[slot]), 0)
    cdef float noise = sqrtf(larger(mean(changing, slots), 0)), total, ours, theirs, others, room

    cdef int width = len(EDIT_EVIDENCE)
    result = np.empty((count, width), np.float32)
    cdef float[:, ::1] rows = result
    cdef float* values
    cdef const float* side
    cdef Row row
    for arc in range(count):
        row, slot, last = &rows[arc, 0], arcs[arc, 0], arcs[arc, 1]
        _put_all(&row, &slot_signs[arc, 0], slot_signs.shape[1])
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

        _put_all(&row, &looks[arc, 0], CLOZE_FIT)
        put(&row, _lead(arcs, fits, arc))

        ours, theirs = -throughs[arc], _nats(parsed_keeps[slot, THROUGH], 14)
        put(&row, ours)
        put(&row, theirs)
        put(&row, theirs - ours + _nats(arc_costs[arc] - keep_costs[slot], 14))
        put(&row, _lead(arcs, throughs, arc))
        put(&row, (detours[arc] + _detour(&parsed_keeps[slot, 0]) - keep_costs[slot] / UNITS_PER_NAT) / 3)
        put(&row, _lead(arcs, detours, arc) / 3)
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

        _put_all(&row, &looks[arc, CLOZE_FIT + 1], looks.shape[1] - CLOZE_FIT - 1)

        # A line that is a character short has room for one of its insertions, and no more.
        step, others = _growth(arcs, arc), by_line[lines[slot // 2], 0] - growth[slot]
        room = fills[slot // 2, 0] - others
        put(&row, step)
        put(&row, clip(others * step, -3, 3))
        put(&row, 0 if isnan(room) else fabsf(room) - fabsf(room - step))
        put(&row, posteriors[arc] / by_line[lines[slot // 2], 1 + (step > 0)] if step else 0)
        _put_all(&row, &words[arc, 0], words.shape[1])
        _put_all(&row, &habits[arc, 0], habits.shape[1])
        assert row == &rows[arc, 0] + width
    return result


POSITION_EVIDENCE = [
    *SIGNS, *around("doubt", -1, 1), *around("changing", -2, 2), *around("adding", 0, 1),
    *around("changing_odds", -1, 1), "nearby_changing", "passage_changing",
    *around("unnamed", -1, 1), *around("helpful", -1, 1), *around("helpful_before", 0, 1),
    *around("harmless", -1, 1), "harmless_odds", "has_contender", *around("blame", -1, 1),
    *around("morpheme_length", -1, 1), *around("grammar_fault", 0, 1),
    "unknown_word", "parse_excess", "morpheme_cost", "join_cost",
]


def position_rows(
    const float[:, ::1] signs, doubt_odds, search, parse, const float[:, ::1] verdicts
):
    """A row of POSITION_EVIDENCE for each position."""
    cdef const int32_t[:, ::1] arcs = search.contenders.arcs
    cdef const float[::1] keeps = search.keeps, slot_doubt = doubt_odds, blames = parse.blame()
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
    _add_unnamed(search, &unnamed[0])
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

    result = np.empty((size, len(POSITION_EVIDENCE)), np.float32)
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
