# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Lists a slot's candidates: the engine's, the kindred ones, and the best by a rough score.

The rough score covers all the commonest characters: likeness to what was read, and fit with both
neighbours.
"""

import numpy as np

from ...text.characters import DOUBLED

from libc.stdint cimport uint32_t

from ...models.cloze_fit cimport affinity
from ...models.native cimport prefetch
from ...text.constants cimport (
    ENGINE_ONLY, HIRAGANA, KANJI, KATAKANA, KEEP_KANA, LOCKED, NOTHING, STEPS, UNKNOWN, WILDCARD,
)
from ...models.trie cimport COST_STEP, Tables, context_of
from ...models.word_trie cimport STEPS_A_NAT, fetch_node, fetch_pair, pair_node
from ..rows cimport larger, smaller
from .traits cimport Note, is_chosen, likeness_of, note_of

cdef extern from "rough.h" nogil:
    void blend "ocrfix_blend" (
        const int8_t** rows, const int16_t* shares, int count, const int16_t* rarities, int size,
        int16_t* out,
    ) noexcept

cdef enum:
    BLOCK = 32
    BLOCKS = 128
    FLOATS_A_LINE = 16  # of the cache
    UNPAIRED_RARE = 6  # how many rare kanji are tried though they make no word
    MOST_WORDS = 8

cdef float EXPECTED = 2.5  # nats: what follows this readily is always tried
cdef float ANY_KANA = 0.1  # from this doubt on, a hiragana may stand for any other
cdef float ANY_RARE = 0.3  # and a kanji for a rare one that makes no word with its neighbours
cdef float ONE_WRONG = 0.3, BOTH_WRONG = 0.05  # and two kanji for a word that has neither
cdef float LEAST_WORD_SCORE = -9, LEAST_ALIKE = 1.5, CHOICE_WORTH = 3  # nats
cdef float ALIKE = 3  # nats of likeness from which one character may stand for a doubled mark


cdef class Lister(Describer):
    def __init__(self, model, language, holes, numerals):
        super().__init__(model, language, holes, numerals)
        rough_rarities = np.full(DENSE, 2000, np.int16)
        rough_rarities[WILDCARD + 1 : self.tables.size] = (
            language.frequency_costs[WILDCARD + 1 : DENSE] * STEPS
        )
        self.rough_rarities = rough_rarities
        _, printed, evidence, kin = model.errors.pairs
        self.pair_gains = (6 * evidence[:, :2].max(axis=1)).astype(np.int16)
        self.always_tried = ((kin > 0) | (printed >= DENSE) & (evidence[:, 2] > 1)).view(np.uint8)
        self.cloze_outputs = model.cloze.outputs
        self.doubled = language.alphabet.encode(DOUBLED).tolist()
        self._tabulate_bigrams()

    cdef _tabulate_bigrams(self):
        self.after, self.before = np.zeros((2, DENSE, DENSE), np.int8)
        cdef int first, second, context, gain
        cdef uint32_t node
        cdef const Tables* t = self.tables
        for first in range(min(DENSE, t.size)):
            context = context_of(t, first)
            if context < 0 or first == UNKNOWN:
                continue
            for node in range(t.contexts[context] >> 8, t.contexts[context + 1] >> 8):
                second = t.labels[node]
                if second < DENSE:
                    gain = <int>((self.rarities[second] - t.costs[node] * COST_STEP + 3) * STEPS)
                    self.after[first, second] = self.before[second, first] = min(max(gain, 0), 127)

    cdef void make_list(
        self, const State* state, int following, float left_trust, float right_trust, int count,
        bint with_pairs,
    ) noexcept:
        """List the candidates: keeping first, the wildcard second, then the rest."""
        cdef int index, label, at = self.slot // 2
        self.listed_count = 0
        _append(self, self.own, NOTHING, 1)
        _append(self, WILDCARD, NOTHING, 1)
        _enlist(self, NOTHING)
        for index in range(self.choice_starts[self.slot], self.choice_starts[self.slot + 1]):
            _enlist(self, self.choice_ids[index])
        if self.rules[at] & ENGINE_ONLY and (self.slot % 2 or self.rules[max(at - 1, 0)] & ENGINE_ONLY):
            return
        for index in range(self.pair_starts[self.own], self.pair_starts[self.own + 1]):
            if self.always_tried[index]:
                _enlist(self, self.pair_printed[index])
        for label in self.doubled:
            if label > WILDCARD and _may_double(self, label):
                _append(self, label, label, 1)
        if with_pairs and self.slot % 2 and not self.rules[at + 1] & (LOCKED | ENGINE_ONLY | KEEP_KANA):
            if self.ranges[self.slot + 2, 0] == self.ranges[self.slot, 1]:
                self._list_pairs(self.read[at + 1])
        if self.edition > 1:
            _list_unforeseen(self)
        self._score_roughly(state, following, <int>(16 * left_trust), <int>(16 * right_trust))
        self._list_best(min(count, MOST_LISTED))

    cdef void fit_list(self, const float* query) noexcept:
        """Ask the cloze model about each candidate that fills the slot."""
        cdef float own = _fit(self, query, self.modern[self.slot // 2] if self.slot % 2 else NOTHING)
        cdef Candidate* candidate
        cdef int index
        self.best_fit = 0
        for index in range(UNNAMED + 1, self.listed_count):
            candidate = &self.listed[index]
            if candidate.width == 1:
                _fetch_words(self, candidate.first)
                candidate.fit = _fit(self, query, candidate.first) - own
                self.best_fit = larger(self.best_fit, candidate.fit)

    cdef void _list_pairs(self, int second) noexcept:
        """Two characters read for one, two kana the wrong way round, and two kanji for two."""
        cdef float one, other
        if self.numerals[self.own] and self.numerals[second]:
            return
        if _has_partner(self, self.right - 1) or _has_partner(self, self.right):
            return
        if self.edition > 2 and self.words.size and self.scripts[self.own] == self.scripts[second] == KANJI:
            one, other = self.doubt[self.slot], self.doubt[self.slot + 2]
            if larger(one, other) >= ONE_WRONG and smaller(one, other) >= BOTH_WRONG:
                _list_words(self, second)
        cdef uint32_t key = <uint32_t>self.own << 16 | second
        cdef Py_ssize_t index = self.find_split(key)
        while index < self.split_keys.shape[0] and self.split_keys[index] == key:
            _append(self, self.split_printed[index], NOTHING, 3)
            index += 1
        if HIRAGANA <= self.scripts[self.own] == self.scripts[second] <= KATAKANA:
            if second != self.own and max(second, self.own) < self.tables.size:
                _append(self, second, self.own, 3)

    cdef void _score_roughly(
        self, const State* state, int following, int16_t left_share, int16_t right_share
    ) noexcept:
        """Shares are sixteenths: a neighbour that may itself be wrong counts for less."""
        cdef const Tables* t = self.tables
        cdef int previous = _last_character(t, state), label, index, gain, share
        cdef int16_t* rough = self.rough
        cdef const int16_t* rarity = &self.rough_rarities[0]
        cdef const int8_t* after = &self.after[previous if previous < DENSE else UNKNOWN, 0]
        cdef const int8_t* before = &self.before[following if following < DENSE else NOTHING, 0]
        cdef const int8_t* rows[5]
        rows[:] = [
            after, before, &self.likeness_rows[self.own, 0],
            &self.likeness_rows[self.shapes[0] if self.shape_count else WILDCARD, 0],
            &self.likeness_rows[self.shapes[1] if self.shape_count > 1 else WILDCARD, 0],
        ]
        cdef int16_t[5] shares = [
            left_share, right_share, 11 if self.shape_count else 14, 4, 3 * (self.shape_count > 1)
        ]
        blend(rows, shares, 5 if self.shape_count else 3, rarity, DENSE, rough)
        cdef uint32_t node, context
        for index in range(1, state.length):
            context, share = state.contexts[index], left_share * (4096 // index + 1)  # of 65536
            for node in range(t.contexts[context] >> 8, t.contexts[context + 1] >> 8):
                label = t.labels[node]
                if label < DENSE:
                    gain = rarity[label] - t.costs[node] * 5 // 8 + 3 * STEPS - after[label]
                    rough[label] += min(max(gain, 0), 40) * share >> 16
                    if t.costs[node] * COST_STEP < EXPECTED and label > WILDCARD:
                        _enlist(self, label)  # bigrams underrate the commonest characters
        for index in range(self.pair_starts[self.own], self.pair_starts[self.own + 1]):
            if self.pair_printed[index] < DENSE:
                rough[self.pair_printed[index]] += self.pair_gains[index]
        cdef Note* note
        for index in range(self.noted_count):
            label = self.noted[index]
            note = &self.notes[label]
            if label >= DENSE:
                if self.edition > 1 and note.word and likeness_of(self, self.own, label) > 0:
                    _enlist(self, label)
                continue
            gain = <int>(2 * (note.left + note.right + note.around)) + 6 * note.word
            gain += 8 * note.garbled_word
            if note.by_parse:
                _enlist(self, label)
            rough[label] += gain + STEPS * note.next_door

    cdef void _list_best(self, int count) noexcept:
        """Add the `count` best by the rough score. The count-th best block bounds the scan."""
        cdef int16_t peaks[BLOCKS]
        cdef int tally[128]
        cdef int found[DENSE]
        cdef int16_t peak, best = -30000
        cdef int block, label, index, depth, total = 0, found_count = 0
        for block in range(BLOCKS):
            peak = -30000
            for index in range(BLOCK):
                peak = max(peak, self.rough[block * BLOCK + index])
            peaks[block] = peak
            best = max(best, peak)
        for depth in range(128):
            tally[depth] = 0
        for block in range(BLOCKS):
            tally[min(best - peaks[block], 127)] += 1
        for depth in range(127):
            total += tally[depth]
            if total >= count or depth >= 11 * STEPS:
                break
        cdef int floor = best - depth
        for depth in range(128):
            tally[depth] = 0
        for block in range(BLOCKS):
            if peaks[block] >= floor:
                for label in range(block * BLOCK, (block + 1) * BLOCK):
                    found[found_count] = label
                    found_count += self.rough[label] >= floor
        for index in range(found_count):
            tally[best - self.rough[found[index]]] += 1
        total = 0
        for depth in range(128):
            total += tally[depth]
            if total >= count:
                break
        for index in range(found_count):
            if self.rough[found[index]] >= best - depth and found[index] > WILDCARD:
                _enlist(self, found[index])

    cdef int sort_list(self, int first, int most) noexcept:
        """Order the list by falling value from `first` on, as far as its first `most` entries."""
        cdef int index, other, best
        most = min(most, self.listed_count)
        for index in range(first, most):
            best = index
            for other in range(index + 1, self.listed_count):
                if self.listed[other].value > self.listed[best].value:
                    best = other
            self.listed[index], self.listed[best] = self.listed[best], self.listed[index]
        return most


cdef inline void _append(Lister self, int first, int second, int width) noexcept:
    if self.listed_count < MOST_LISTED:
        self.listed[self.listed_count] = Candidate(first, second, width, self.listed_count, 0, 0, 0)
        self.listed_count += 1


cdef inline void _enlist(Lister self, int label) noexcept:
    if not note_of(self, label).listed and self.allowed(label):
        self.notes[label].listed = True
        _append(self, label, NOTHING, 1)
        _fetch_for(self, label)


cdef void _list_unforeseen(Lister self) noexcept:
    """What an engine that was never counted may have read so."""
    cdef int index, label
    cdef float doubt = self.doubt[self.slot]
    if self.scripts[self.own] == HIRAGANA and doubt >= ANY_KANA:
        for index in range(self.kana.shape[0]):
            _enlist(self, self.kana[index])
    elif self.scripts[self.own] == KANJI:
        for index in range(self.rare_look_alikes.shape[1]):
            label = self.rare_look_alikes[self.own, index]
            if label and (doubt >= ANY_RARE and index < UNPAIRED_RARE or _pairs_with_neighbour(self, label)):
                _enlist(self, label)


cdef inline bint _has_partner(Lister self, int at) noexcept:
    return self.is_bracket[self.read[at]] and not self.brackets[2, at]


cdef void _list_words(Lister self, int second) noexcept:
    """The likeliest listed words of two kanji that each look like what was read."""
    cdef int found[MOST_WORDS + 1][2]
    cdef float scores[MOST_WORDS + 1]
    cdef int common = self.look_alikes.shape[1], count = 0, index, first, last, at
    cdef float own, score
    cdef uint32_t node
    for index in range(common + self.rare_look_alikes.shape[1]):
        first = self.look_alikes[self.own, index] if index < common else self.rare_look_alikes[self.own, index - common]
        if not first or not _is_other_word_part(self, self.own, first):
            continue
        own = likeness_of(self, self.own, first) + CHOICE_WORTH * is_chosen(self, self.slot, first)
        for node in range(self.words.firsts[first], self.words.firsts[first + 1]):
            if not self.words.costs[node]:
                continue
            last = self.words.labels[node]
            score = likeness_of(self, second, last)
            if score < LEAST_ALIKE:
                continue
            score += own - self.words.costs[node] / <float>STEPS_A_NAT
            score += CHOICE_WORTH * is_chosen(self, self.slot + 2, last)
            if score < LEAST_WORD_SCORE or not _is_other_word_part(self, second, last):
                continue
            at, count = count, min(count + 1, MOST_WORDS)
            while at and scores[at - 1] < score:
                scores[at], found[at][0], found[at][1] = scores[at - 1], found[at - 1][0], found[at - 1][1]
                at -= 1
            scores[at], found[at][0], found[at][1] = score, first, last
    for index in range(count):
        _append(self, found[index][0], found[index][1], 3)


cdef inline bint _is_other_word_part(Lister self, int read, int label) noexcept:
    """Not another form of the same kanji, and no numeral on either side.

    A Chinese form is mended by itself, and a word would only be a rival to that.
    """
    if self.is_chinese[read] or self.scripts[label] != KANJI or self.numerals[read] or self.numerals[label]:
        return False
    return self.everyday[label] != self.everyday[read]


cdef inline bint _pairs_with_neighbour(Lister self, int label) noexcept:
    cdef int form = self.word_forms[label]
    return (
        pair_node(self.words, form, self.word_forms[self.read[self.right]]) >= 0
        or pair_node(self.words, self.word_forms[self.read[max(self.left, 0)]], form) >= 0
    )


cdef inline void _fetch_for(Lister self, int label) noexcept:
    """What will be asked about a candidate, so that the cache misses of all of them overlap."""
    cdef int step
    if label < self.cloze_outputs.shape[0]:
        for step in range(0, self.cloze_outputs.shape[1], FLOATS_A_LINE):
            prefetch(&self.cloze_outputs[label, step])
    fetch_pair(self.words, self.word_forms[label], self.word_forms[self.read[self.right]])
    fetch_pair(self.words, self.word_forms[self.read[max(self.left, 0)]], self.word_forms[label])


cdef inline void _fetch_words(Lister self, int label) noexcept:
    cdef int form = self.word_forms[label]
    fetch_node(self.words, pair_node(self.words, form, self.word_forms[self.read[self.right]]))
    fetch_node(self.words, pair_node(self.words, self.word_forms[self.read[max(self.left, 0)]], form))


cdef inline bint _may_double(Lister self, int label) noexcept:
    """A doubled mark is lost whole, or read as one character that looks like it."""
    if self.own != NOTHING and likeness_of(self, self.own, label) < ALIKE:
        return False
    return self.allowed(label)


cdef inline float _fit(Lister self, const float* query, int label) noexcept:
    cdef float fit = affinity(self.cloze_outputs, query, label)
    return fit if label == NOTHING else fit - self.rarities[min(label, self.tables.size - 1)]


cdef inline int _last_character(const Tables* t, const State* state) noexcept:
    """Characters with children come first among the contexts, so this is a short search."""
    if not state.length:
        return UNKNOWN
    cdef int label = state.contexts[0]
    while context_of(t, label) != <int>state.contexts[0]:
        label += 1
    return label
