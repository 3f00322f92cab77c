# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Puts what was found in a passage back into its text: edits, proposals, scores and shortlists."""

import numpy as np

from ...lattice import PROPOSAL
from ...text.edits import Edit

from libc.stdint cimport int32_t, uint8_t, uint32_t

from ...text.constants cimport NOTHING, WILDCARD

cdef enum:
    MOST_LISTED = 3

cdef float OWN_HANDICAP = 0.02  # on a tie, a change is listed before the text as read


cdef class Speller:
    cdef const int32_t[:, ::1] ranges
    cdef const uint32_t[::1] codes, code_points
    cdef dict spellings
    cdef str text

    def __init__(self, str text, passage, alphabet):
        self.text, self.ranges, self.code_points = text, passage.ranges, alphabet.code_points
        self.codes, self.spellings = passage.codes, passage.style.spellings

    cdef str _character(self, int label):
        if label == NOTHING:
            return ""
        return self.spellings.get(self.code_points[label]) or chr(self.code_points[label])

    cdef str _spell(self, const int32_t* arc):
        return self._character(arc[2]) + self._character(arc[3])

    def edits(self, const int32_t[:, ::1] arcs, const uint8_t[::1] chosen, const float[:] confidences):
        cdef int arc, start, end
        edits = []
        for arc in range(arcs.shape[0]):
            if chosen[arc]:
                start, end = self.ranges[arcs[arc, 0], 0], self.ranges[arcs[arc, 1], 1]
                confidence = <int>(confidences[arc] * 1e4 + 0.5) / 1e4
                fields = start, end, self.text[start:end], self._spell(&arcs[arc, 0]), confidence
                edits.append(tuple.__new__(Edit, fields))
        return edits

    def proposals(self, const int32_t[:, ::1] arcs, const float[::1] channels):
        """Rows of type PROPOSAL."""
        result = np.empty((arcs.shape[0], 5), np.int32)
        cdef int32_t[:, ::1] rows = result
        cdef float[:, ::1] as_floats = result.view(np.float32)
        cdef int arc
        for arc in range(arcs.shape[0]):
            rows[arc, 0], rows[arc, 1] = self.ranges[arcs[arc, 0], 0], self.ranges[arcs[arc, 1], 1]
            rows[arc, 2], rows[arc, 3] = self.code_points[arcs[arc, 2]], self.code_points[arcs[arc, 3]]
            as_floats[arc, 4] = -channels[arc]
        return np.frombuffer(result, PROPOSAL)

    def spread(self, const float[:] by_position, float[::1] by_character):
        """A break has no character."""
        cdef int at
        for at in range(by_position.shape[0]):
            if self.codes[at]:
                by_character[self.ranges[2 * at + 1, 0]] = by_position[at]

    def shortlists(
        self, const int32_t[:, ::1] arcs, const float[::1] chances, const float[::1] doubt,
        float threshold,
    ):
        """(start, end, readings) for each slot whose `doubt` reaches the threshold."""
        cdef int best[MOST_LISTED + 1]  # arcs, or -1 for the text as read
        cdef float values[MOST_LISTED + 1]
        cdef int slot, arc = 0, count, index, start, end, last
        lists = []
        for slot in range(doubt.shape[0]):
            if doubt[slot] < threshold:
                continue
            best[0], values[0], count = -1, 1 - doubt[slot] - OWN_HANDICAP, 1
            while arc < arcs.shape[0] and arcs[arc, 0] <= slot:
                if arcs[arc, 0] == slot and arcs[arc, 2] != WILDCARD:
                    index = count
                    while index and values[index - 1] < chances[arc]:
                        best[index], values[index] = best[index - 1], values[index - 1]
                        index -= 1
                    best[index], values[index] = arc, chances[arc]
                    count = min(count + 1, MOST_LISTED)
                arc += 1
            start, end = self.ranges[slot, 0], self.ranges[slot, 1]
            for index in range(count):
                if best[index] >= 0:
                    end = max(end, self.ranges[arcs[best[index], 1], 1])
            readings = []
            for index in range(count):
                if best[index] < 0:
                    reading = self.text[start:end]
                else:
                    last = self.ranges[arcs[best[index], 1], 1]
                    reading = self._spell(&arcs[best[index], 0]) + self.text[last:end]
                if reading not in readings:
                    readings.append(reading)
            lists.append((start, end, readings))
        return lists
