# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""A second look at each contender, now that the beam search has mended the text around it.

Both language models score it between the best path's neighbours, and the mended passage is searched
for the same words and the same confusions.
"""

import numpy as np

from ..search.paths import lay_arcs

from libc.math cimport log1pf
from libc.stdint cimport int32_t, uint8_t, uint16_t

from ...models.cloze_fit cimport affinity
from ...text.constants cimport BREAK, NOTHING, WILDCARD
from ...models.trie cimport State, Tables, Trie, push
from ..chains cimport Chains, last_place, place_before
from ..rows cimport Row, larger, put, put_around, smaller

cdef enum:
    REACH = 4


_NGRAMS = [
    f"{side}_{part}_cost" for part in ("own", "next", "later") for side in ("edited", "read")
] + ["ngram_gain"]
_CLOZE = [
    "edited_affinity", "read_affinity", "next_affinity", "cloze_swap_gain", "cloze_fit",
    "cloze_gap_gain",
]
_ECHOES = [
    f"{side}_echo_{part}" for side in ("edited", "read") for part in ("left", "right", "around")
] + ["same_edits", "twin_edits", "same_stays", "twin_stays"]
LOOKS = [*_NGRAMS, *_CLOZE, *_ECHOES]


cdef class SecondLook:
    cdef const Tables* tables
    cdef Trie trie
    cdef int reach  # of the cloze model
    cdef object passage, contenders
    cdef const float[::1] rarities, posteriors, keeps
    cdef const float[:, ::1] outputs
    cdef const uint16_t[::1] kept, ids
    cdef readonly object mended, holes  # for which the cloze model must be asked again
    cdef int[::1] sources  # of each contender's query: a doubted slot's index, or -1 - a hole's
    cdef const int32_t[::1] offsets
    cdef const int32_t[:, ::1] arcs
    cdef float[::1] trust  # in each mended character

    def __init__(self, passage, search, const int32_t[::1] slots, cloze):
        """`slots` are those for which the cloze model was asked in the text as read."""
        language, kept, contenders = passage.language, passage.modern, search.contenders
        self.trie, self.reach, self.outputs = language.trie, cloze.reach, cloze.outputs
        self.tables, self.rarities = &self.trie.tables, language.frequency_costs
        self.passage, self.contenders = passage, contenders
        self.kept, self.keeps = kept, search.keeps
        self.arcs, self.posteriors = contenders.arcs, contenders.posteriors
        cdef const int32_t[:, ::1] arcs = search.arcs
        cdef const uint8_t[::1] best = search.on_best_path
        cdef const float[::1] chances = search.posteriors
        mended, self.offsets = lay_arcs(kept.astype(np.uint32), search.arcs, search.on_best_path)
        self.ids = self.mended = mended.astype(np.uint16)
        self.trust = np.empty(self.ids.shape[0], np.float32)
        cdef int slot, at, arc
        for slot in range(self.keeps.shape[0]):
            for at in range(self.offsets[slot], self.offsets[slot + 1]):
                self.trust[at] = self.keeps[slot]
        for arc in range(arcs.shape[0]):
            if best[arc]:
                for at in range(self.offsets[arcs[arc, 0]], self.offsets[arcs[arc, 0] + 1]):
                    self.trust[at] = chances[arc]
        self._find_holes(slots)

    def rows(self, const float[:, ::1] asked, const float[:, ::1] again):
        """A row of LOOKS for each contender, from the queries for the slots and for `holes`."""
        result = np.empty((self.arcs.shape[0], len(LOOKS)), np.float32)
        cdef float[:, ::1] rows = result
        self._ask_ngrams(rows)
        self._ask_cloze(rows[:, len(_NGRAMS) :], asked, again)
        self._find_echoes(rows[:, len(_NGRAMS) + len(_CLOZE) :])
        return result

    cdef inline int _at(self, int offset) noexcept:
        return BREAK if offset < 0 else self.ids[offset] if offset < self.ids.shape[0] else WILDCARD

    cdef inline int _own(self, int arc) noexcept:
        return self.kept[self.arcs[arc, 0] // 2] if self.arcs[arc, 0] % 2 else NOTHING

    cdef inline bint _same_place(self, int arc, int other) noexcept:
        return self.arcs[arc, 0] == self.arcs[other, 0] and self.arcs[arc, 1] == self.arcs[other, 1]

    cdef inline float _rarity(self, int label) noexcept:
        return self.rarities[min(label, self.tables.size - 1)] if label != NOTHING else 0

    cdef void _costs(self, State state, int first, int second, int end, float* costs) noexcept:
        """Of the characters themselves, of the next one, and of three more."""
        cdef int step
        costs[0] = push(self.tables, &state, first) if first != NOTHING else 0
        costs[0] += push(self.tables, &state, second) if second != NOTHING else 0
        costs[1], costs[2] = push(self.tables, &state, self._at(end)), 0
        for step in range(1, REACH):
            costs[2] += push(self.tables, &state, self._at(end + step))

    cdef void _ask_ngrams(self, float[:, ::1] rows) noexcept:
        cdef State state
        cdef float new[3]
        cdef float old[3]
        cdef int arc, at, first, last, end, index
        cdef Row row
        for arc in range(self.arcs.shape[0]):
            first, last, end = self.arcs[arc, 0], self.arcs[arc, 1], self.offsets[self.arcs[arc, 1] + 1]
            if not arc or not self._same_place(arc, arc - 1):
                state.length = 0
                for at in range(max(self.offsets[first] - REACH, -1), self.offsets[first]):
                    push(self.tables, &state, self._at(at))
                self._costs(state, self._own(arc), self.kept[last // 2] * (last > first), end, old)
            self._costs(state, self.arcs[arc, 2], self.arcs[arc, 3], end, new)
            row = &rows[arc, 0]
            for index in range(3):
                put(&row, new[index])
                put(&row, old[index])
            put(&row, old[0] + old[1] + old[2] - new[0] - new[1] - new[2])

    cdef bint _has_same_neighbours(self, int arc) noexcept:
        cdef int slot = self.arcs[arc, 0], step
        cdef int start = self.offsets[slot], end = self.offsets[slot + 1]
        for step in range(self.reach):
            if self._at(start - 1 - step) != (self.kept[slot // 2 - 1 - step] if step < slot // 2 else BREAK):
                return False
            if (slot + 1) // 2 + step < self.kept.shape[0]:
                if self._at(end + step) != self.kept[(slot + 1) // 2 + step]:
                    return False
        return self.arcs[arc, 1] == slot

    cdef void _find_holes(self, const int32_t[::1] slots) except *:
        """A query is made again only where the neighbours were mended."""
        cdef int count = self.arcs.shape[0], arc, known = 0, fresh = 0
        holes = np.empty((count, 2), np.int32)
        cdef int32_t[:, ::1] hole = holes
        cdef int[::1] sources = np.empty(count, np.intc)
        for arc in range(count):
            while slots[known] < self.arcs[arc, 0]:
                known += 1
            if arc and self._same_place(arc, arc - 1):
                sources[arc] = sources[arc - 1]
            elif self._has_same_neighbours(arc):
                sources[arc] = known
            else:
                hole[fresh, 0] = self.offsets[self.arcs[arc, 0]]
                hole[fresh, 1] = self.offsets[self.arcs[arc, 1] + 1]
                fresh += 1
                sources[arc] = -fresh
        self.holes, self.sources = holes[:fresh], sources

    cdef void _ask_cloze(self, float[:, :] rows, const float[:, ::1] asked, const float[:, ::1] again) noexcept:
        cdef const float* query
        cdef float new, old, gain
        cdef int arc, source, label, own
        cdef bint both
        cdef Row row
        for arc in range(self.arcs.shape[0]):
            source = self.sources[arc]
            query = &asked[source, 0] if source >= 0 else &again[-1 - source, 0]
            row, label, own = &rows[arc, 0], self.arcs[arc, 2], self._own(arc)
            new, old = affinity(self.outputs, query, label), affinity(self.outputs, query, own)
            gain, both = new - self._rarity(label) - old + self._rarity(own), label and own
            put(&row, new * (label != NOTHING))
            put(&row, old * (own != NOTHING))
            put(&row, 0 if both else affinity(self.outputs, query, self._at(self.offsets[self.arcs[arc, 1] + 1])))
            put(&row, gain * both)
            put(&row, new - self._rarity(label) if label != NOTHING else -30)
            put(&row, gain * (not both))

    cdef void _find_echoes(self, float[:, :] rows) except *:
        cdef Chains mended = Chains(self.mended), read = Chains(self.passage.modern)
        cdef Chains rivals = Chains(self.contenders.arcs[:, 2].astype(np.uint16))
        cdef float own_words[3]
        cdef float words[3]
        cdef float same_edit, twin_edit, stays = 0, twin_stays = 0
        cdef int arc, other, slot, own
        cdef Row row
        for arc in range(self.arcs.shape[0]):
            slot, own = self.arcs[arc, 0], self._own(arc)
            if not arc or not self._same_place(arc, arc - 1):
                self._find_word(mended, arc, own, own_words)
                stays = twin_stays = 0
                other = last_place(read, own)
                while other >= 0:
                    if 2 * other + 1 != slot:
                        stays += self.keeps[2 * other + 1]
                        twin_stays += self.keeps[2 * other + 1] * self._are_twins(slot, 2 * other + 1)
                    other = place_before(read, other)
            self._find_word(mended, arc, self.arcs[arc, 2], words)
            same_edit = twin_edit = 0
            other = last_place(rivals, self.arcs[arc, 2])
            while other >= 0:
                if self._own(other) == own and self.arcs[other, 0] != slot:
                    same_edit += self.posteriors[other]
                    twin_edit += self.posteriors[other] * self._are_twins(slot, self.arcs[other, 0])
                other = place_before(rivals, other)
            row = &rows[arc, 0]
            put_around(&row, words, 0, 2)
            put_around(&row, own_words, 0, 2)
            put(&row, log1pf(same_edit))
            put(&row, log1pf(twin_edit))
            put(&row, log1pf(stays))
            put(&row, log1pf(twin_stays))

    cdef inline bint _are_twins(self, int slot, int other) noexcept:
        """Whether two slots were read with a neighbour in common."""
        if slot > 1 and other > 1 and self.kept[slot // 2 - 1] == self.kept[other // 2 - 1]:
            return True
        slot, other = (slot + 1) // 2, (other + 1) // 2
        return max(slot, other) < self.kept.shape[0] and self.kept[slot] == self.kept[other]

    cdef void _find_word(self, Chains mended, int arc, int label, float* found) noexcept:
        """The surprisal of the arc's left context, its right one and both, as far as the label
        stands in them elsewhere too."""
        cdef int start = self.offsets[self.arcs[arc, 0]], end = self.offsets[self.arcs[arc, 1] + 1]
        cdef int at = last_place(mended, label)
        cdef float left, right
        found[0] = found[1] = found[2] = 0
        while at >= 0:
            if not start - 1 <= at <= end:
                left, right = self._shared(start - 1, at - 1, -1), self._shared(end, at + 1, 1)
                found[0] = larger(found[0], self.trust[at] * left / 8)
                found[1] = larger(found[1], self.trust[at] * right / 8)
                found[2] = larger(found[2], self.trust[at] * smaller(left, right) / 8)
            at = place_before(mended, at)

    cdef inline float _shared(self, int one, int other, int step) noexcept:
        cdef float total = 0
        cdef int count
        for count in range(REACH):
            if self._at(one) != self._at(other) or self._at(one) <= WILDCARD:
                break
            total += smaller(self._rarity(self._at(one)), 12)
            one, other = one + step, other + step
        return total
