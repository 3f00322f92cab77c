# cython: language_level=3, wraparound=False, cdivision=True
# distutils: language=c++
"""The loops that turn a lattice's arrays into a passage's. passage.py says what those hold."""

import numpy as np

from libc.math cimport NAN, isnan
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

from ...text.constants cimport BREAK, ENGINE_ONLY, LOCKED, UNKNOWN, WILDCARD
from .lines cimport Lines

cpdef enum:
    MOST_CHOICES = 16  # of one segment


cdef class Readings:
    """The engine's confidences and boxes, by character of the text."""

    cdef const int32_t[:] segment_ends
    cdef const int32_t[:, :] spans
    cdef const float[:] probabilities, words
    cdef const float[:, :] boxes
    cdef int32_t[::1] owners  # each character's segment, plus 1
    cdef readonly bint has_other_cuts

    def __init__(self, lattice=None):
        """With no lattice, nothing is known."""
        self.owners = None
        if lattice is None:
            return
        self.segment_ends, self.spans, self.boxes = lattice.segment_ends, lattice.spans, lattice.boxes
        self.probabilities, self.words = lattice.probabilities, lattice.word_confidences
        self.owners = np.zeros(len(lattice.text), np.int32)
        cdef int segment, at
        for segment in range(self.spans.shape[0]):
            self.has_other_cuts |= self.spans[segment, 0] < 0
            if self.spans[segment, 0] >= 0:
                for at in range(self.spans[segment, 0], self.spans[segment, 1]):
                    self.owners[at] = segment + 1

    cdef int put(self, int at, bint vertical, float* row) except -1:
        """What is known, in a row of `Passage.readings`."""
        cdef int segment = -1 if self.owners is None else self.owners[at] - 1, side
        if segment < 0:
            return 0
        cdef float own = self.probabilities[self.segment_ends[segment - 1] if segment else 0]
        if self.spans[segment, 1] - self.spans[segment, 0] > 1:
            row[1] = self.words[segment] if isnan(own) else own
            return 0
        row[0], row[1] = own, self.words[segment]
        for side in range(4):
            row[2 + side] = self.boxes[segment, side ^ vertical]
        return 0


def short_choices(lattice, const uint32_t[::1] candidate_codes):
    """The choices that are one character or none, as places, code points and probabilities; and the
    (segment, rank) of each other choice on the best path."""
    cdef const int32_t[:] segment_ends = lattice.segment_ends, ends = lattice.candidate_ends
    cdef const int32_t[:, :] spans = lattice.spans
    cdef const float[:] probabilities = lattice.probabilities
    most = ends.shape[0] - segment_ends.shape[0]
    choices = np.empty(most, np.int32), np.empty(most, np.uint32), np.empty(most, np.float32)
    cdef int32_t[::1] places = choices[0]
    cdef uint32_t[::1] codes = choices[1]
    cdef float[::1] weights = choices[2]
    cdef int segment, first, start, width, index, length, count = 0
    longer = []
    for segment in range(segment_ends.shape[0]):
        first = segment_ends[segment - 1] if segment else 0
        start, width = spans[segment, 0], spans[segment, 1] - spans[segment, 0]
        if start < 0:
            continue
        for index in range(first + 1, min(segment_ends[segment], first + 1 + MOST_CHOICES)):
            length = ends[index] - ends[index - 1]
            if length > 1 or width > 1:
                longer.append((segment, index - first))
                continue
            places[count], weights[count] = 2 * start + width, probabilities[index]
            codes[count] = candidate_codes[ends[index] - 1] if length else 0
            count += 1
    return [column[:count] for column in choices], longer


def by_position(
    Lines lines,
    int start,
    const int32_t[::1] shown,
    const uint8_t[::1] breaks,
    const uint16_t[::1] ids,
    const uint16_t[::1] modern_ids,
    const uint32_t[::1] modern_codes,
    const uint8_t[::1] own_rules,
    const uint8_t[::1] settled,
    int rule,
    Readings engine,
):
    """Passage's fields. `breaks` goes by character shown, and the other arrays by offset from
    `start`. `rule` binds every position."""
    cdef int count = shown.shape[0], size = count + 1, index, at = 0, offset, added, column
    cdef bint foreign = True, scored = False
    for index in range(count - 1):
        size += breaks[index]
    for index in range(own_rules.shape[0]):
        foreign &= (own_rules[index] | settled[index]) & LOCKED
    fields = {
        "ranges": np.empty((2 * size, 2), np.int32),
        "read": np.empty(size, np.uint16),
        "modern": np.empty(size, np.uint16),
        "codes": np.zeros(size, np.uint32),
        "rules": np.empty(size, np.uint8),
        "spaced": np.zeros(size, np.uint8),
        "vertical": np.empty(size, np.uint8),
        "lines": np.empty(size, np.int32),
        "fills": np.empty((size, 2), np.float32),
        "readings": np.empty((size, 6), np.float32),
        "misfit": lines.measure_room(lines.numbers[shown[0]], lines.numbers[shown[count - 1]]),
    }
    cdef int32_t[:, ::1] ranges = fields["ranges"]
    cdef uint16_t[::1] read = fields["read"], modern = fields["modern"]
    cdef uint32_t[::1] codes = fields["codes"]
    cdef uint8_t[::1] rules = fields["rules"], spaced = fields["spaced"], vertical = fields["vertical"]
    cdef int32_t[::1] numbers = fields["lines"]
    cdef float[:, ::1] fills = fields["fills"], readings = fields["readings"]
    for index in range(count):
        offset = shown[index]
        for added in range(2 if breaks[index] or index == count - 1 else 1):
            ranges[2 * at + 1, 0], ranges[2 * at + 1, 1] = offset + added, offset + 1
            ranges[2 * at, 0] = ranges[2 * at, 1] = (
                ranges[2 * at - 1, 1] if at and read[at - 1] != BREAK else offset
            )
            numbers[at] = lines.numbers[offset] - lines.numbers[shown[0]]
            fills[at, 0] = lines.facts[lines.numbers[offset]].room
            fills[at, 1] = lines.facts[lines.numbers[offset]].narrow
            vertical[at] = lines.facts[lines.numbers[offset]].vertical
            rules[at] = own_rules[offset - start] | settled[offset - start] | rule
            for column in range(6):
                readings[at, column] = NAN
            if added:
                read[at] = modern[at] = BREAK if breaks[index] else WILDCARD
            else:
                read[at] = max(ids[offset - start], UNKNOWN)
                modern[at] = max(modern_ids[offset - start], UNKNOWN)
                codes[at] = modern_codes[offset - start]
                spaced[at] = at and offset - ranges[2 * at - 1, 0] > 1 and not settled[offset - start - 1]
                engine.put(offset, vertical[at], &readings[at, 0])
                scored |= readings[at, 0] >= 0 or readings[at, 1] >= 0
            if added or foreign or read[at] == UNKNOWN:
                rules[at] |= LOCKED
            at += 1
    fields["scored"] = scored
    return fields


def by_slot(const int32_t[:, ::1] ranges, int start, choices):
    """Passage's three arrays of choices, from those of the whole text."""
    cdef const int32_t[::1] places = choices.places
    cdef const uint16_t[::1] all_ids = choices.ids
    cdef const float[::1] all_probabilities = choices.probabilities
    cdef int slots = ranges.shape[0], slot, mark, count = 0, index = 0, last = 0
    if places.shape[0]:
        index, last = choices.places.searchsorted([2 * start, 2 * ranges[slots - 1, 1] + 1])
    result = np.zeros(slots + 1, np.int32), np.empty(last - index, np.uint16), np.empty(last - index, "f")
    cdef int32_t[::1] starts = result[0]
    cdef uint16_t[::1] ids = result[1]
    cdef float[::1] probabilities = result[2]
    for slot in range(slots):
        mark = 2 * ranges[slot | 1, 0] + (slot % 2 and ranges[slot, 1] > ranges[slot, 0])
        while index < last and places[index] <= mark:
            # A choice at a space or in ruby has no slot, except that a gap goes to the next gap.
            if places[index] == mark or places[index] % 2 == 0 and mark - places[index] <= 2:
                ids[count], probabilities[count] = all_ids[index], all_probabilities[index]
                count += 1
            index += 1
        starts[slot + 1] = count
    return result[0], result[1][:count], result[2][:count]


def wanted_brackets(const uint16_t[::1] read, uint8_t[::1] rules, const uint16_t[::1] brackets):
    """`brackets` are the opening ones and then their partners. A pair becomes ENGINE_ONLY, and a
    closing bracket that is so already, as in 1), needs no partner."""
    wanted = np.zeros((3, read.shape[0]), np.uint16)
    cdef uint16_t[:, ::1] want = wanted
    cdef int kinds = brackets.shape[0] // 2, at, kind, opening
    cdef dict still_open = {}
    for at in range(read.shape[0]):
        for kind in range(kinds):
            if read[at] == brackets[kind]:
                if kind in still_open:
                    want[0, still_open[kind] + 1 : at + 1] = brackets[kinds + kind]
                    want[2, still_open[kind]] = 1
                still_open[kind] = at
            elif read[at] != brackets[kinds + kind]:
                continue
            elif kind in still_open:
                opening = still_open.pop(kind)
                rules[opening] |= ENGINE_ONLY
                rules[at] |= ENGINE_ONLY
            elif not rules[at] & (ENGINE_ONLY | LOCKED):
                want[1, max(at - 40, 0) : at + 1] = brackets[kind]
                want[2, at] = 1
    for kind, at in still_open.items():
        want[0, at + 1 : at + 80] = brackets[kinds + kind]
        want[2, at] = 1
    return wanted
