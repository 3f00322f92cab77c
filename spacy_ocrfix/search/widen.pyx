# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# distutils: extra_compile_args=-O3
"""Widening: finds the few characters worth trying at each doubtful slot of a passage.

For a slot, a rough score over the commonest characters (likeness to what was read, fit with both
neighbours) makes a list. Each entry is described by its traits, whose weighted sum is its channel
score, and the list is cut down with the 5-gram model on both sides.
"""

import numpy as np

from libc.math cimport expf, fmaxf, fminf, log1pf, logf, sqrtf
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t, uint32_t, uint64_t

from ..models.trie cimport (
    BREAK, COST_STEP, NOTHING, UNKNOWN, WILDCARD, State, Tables, Trie, advance, context_of, push,
    state_key,
)
from .holes cimport LONGEST, SHORTEST, HoleIndex, bucket_of, hash_step

cdef enum:  # as in models/misreading.py, characters.py and style.py
    DENSE = 4096
    STEPS = 8
    HIRAGANA = 1
    KATAKANA = 2
    KANJI = 3
    DIGIT = 4
    LATIN = 5
    PUNCTUATION = 6
    SIZE_KIN = 2
    LOCKED = 1
    ENGINE_ONLY = 2
    KEEP_SIZE = 4
    KEEP_KANA = 8

cdef enum:
    BLOCK = 32
    BLOCKS = 128
    MOST_LISTED = 128
    MOST_KEPT = 8
    HYPOTHESES = 3
    CONTEXT = 4

cdef enum:  # the traits of a candidate
    IS_CHARACTER, IS_DELETION, IS_WILDCARD, IS_SPLIT, IS_SWAP, SPLIT_SCORE,
    LIKENESS, HIGH_LIKENESS, OFFERS_MEAN_LIKENESS, OFFERS_BEST_LIKENESS,
    COUNT_GAIN, OTHER_COUNT_GAIN, LOG_COUNT,
    OFFERED, OFFER_LOG_WEIGHT, OFFER_ROOT_WEIGHT, OFFER_RANK, OFFERED_NEXT_DOOR,
    RARITY, MISS_RATE, OTHER_MISS_RATE,
    RECURS, RECURS_LEFT, RECURS_RIGHT, RECURS_AROUND, OWN_RECURS, IN_WORD, WORD_LENGTH, OWN_WORD,
    KIN, KIN_2, KIN_3, KIN_4,
    SAME_SCRIPT, IS_HIRAGANA, IS_KATAKANA, IS_KANJI, IS_DIGIT, IS_LATIN, IS_PUNCTUATION,
    WANTED_BRACKET, TRAIT_COUNT

TRAITS, VOICING_TRAIT, WORD_TRAIT = TRAIT_COUNT, KIN, IN_WORD
cdef float ENGINE_WEIGHT = 0.01  # an offer this probable lifts the rules of style
cdef float EXPECTED = 2.5  # nats: what follows this readily is always tried
cdef float DIGIT_WEIGHT = 0.15  # and one this probable may change a number

ctypedef struct Note:  # what is known of one character at the current slot
    int stamp
    bint listed
    int pair
    float offer  # its probability; 0 if only ranked, and -1 if not offered
    float rank
    bint next_door
    float left, right, around  # the surprisal of the context with which it occurs elsewhere
    int word  # the length of the longest dictionary word that it completes

ctypedef struct Candidate:
    int first, second  # NOTHING where there are fewer characters
    int width  # slots covered: 1, or 3 for two positions and the gap between
    float channel, value

ctypedef struct Hypothesis:
    State state
    float score, rank


cdef class Widener:
    """Holds scratch space, so each thread needs its own; the GIL is never released."""

    cdef Trie trie
    cdef Tables* tables
    cdef HoleIndex holes
    cdef object errors
    cdef int8_t[:, ::1] after, before  # how much likelier a character is after or before another
    cdef int16_t[::1] rough_rarity
    cdef const float[::1] rarity, split_scores
    cdef const float[:, ::1] read_vectors, printed_vectors, miss_rates, pair_evidence
    cdef const int32_t[::1] pair_starts
    cdef const uint16_t[::1] pair_printed, everyday, split_printed
    cdef const uint8_t[::1] pair_kin, scripts, numerals
    cdef const uint32_t[::1] split_keys
    cdef int one  # the kanji, which is as often a word's part as a number

    # The passage.
    cdef const int8_t[:, ::1] likeness
    cdef const uint16_t[::1] read, modern, offer_ids
    cdef const uint16_t[:, ::1] brackets
    cdef const uint8_t[::1] rules, joined
    cdef const int32_t[::1] offer_starts
    cdef const float[::1] offer_probabilities, doubt
    cdef float[::1] occurrences
    cdef int size

    # The slot.
    cdef Note[::1] notes
    cdef int stamp, slot, own, left, right  # `left` and `right` are the neighbours' positions
    cdef int noted[DENSE]
    cdef int noted_count, listed_count, shape_count
    cdef int shapes[4]  # the engine's other readings of the same ink
    cdef float shape_weights[4]
    cdef int16_t rough[DENSE]
    cdef Candidate listed[MOST_LISTED]

    def __init__(self, language, errors, HoleIndex holes, numerals):
        self.trie, self.errors, self.holes = language.trie, errors, holes
        self.tables = &self.trie.tables
        self.rarity = language.frequency_costs
        rough_rarity = np.full(DENSE, 2000, np.int16)
        rough_rarity[WILDCARD + 1 : self.tables.size] = (
            language.frequency_costs[WILDCARD + 1 : DENSE] * STEPS
        )
        self.rough_rarity = rough_rarity
        self.read_vectors, self.printed_vectors = errors.read_vectors, errors.printed_vectors
        self.pair_starts, self.pair_printed, self.pair_evidence, self.pair_kin = errors.pairs
        self.miss_rates, self.scripts = errors.miss_rates, errors.scripts
        self.everyday = errors.everyday_ids
        splits = errors.split_ids.astype(np.uint32)
        self.split_keys = splits[:, 0] << 16 | splits[:, 1]
        self.split_printed, self.split_scores = errors.split_ids[:, 2].copy(), errors.split_scores
        self.numerals = numerals
        self.one = errors.alphabet.encode("一")[0]
        self.occurrences = np.zeros(len(errors.characters), np.float32)
        cdef Note blank
        blank.stamp = 0
        layout = np.asarray(<Note[:1]>&blank).dtype
        self.notes = np.zeros(len(errors.characters), layout)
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
                    gain = <int>((self.rarity[second] - t.costs[node] * COST_STEP + 3) * STEPS)
                    self.after[first, second] = self.before[second, first] = min(max(gain, 0), 127)

    def start(self, passage, doubt, brackets):
        """Turn to a passage. `doubt` is each slot's probability of being wrong."""
        self.read, self.modern, self.rules = passage.read, passage.modern, passage.rules
        self.offer_starts, self.offer_ids = passage.offer_starts, passage.offer_ids
        self.offer_probabilities = passage.offer_probabilities
        self.joined = (passage.starts[1:] == passage.ends[: len(passage) - 1]).view(np.uint8)
        self.doubt, self.brackets, self.size = doubt, brackets, len(passage)
        needed = np.concatenate([passage.read, passage.offer_ids, [NOTHING]])
        self.likeness = self.errors.likeness_rows(needed)
        self.occurrences[:] = 0
        cdef int at
        for at in range(self.size):
            self.occurrences[self.read[at]] += 1 - self.doubt[2 * at + 1]

    def widen(self, const int32_t[::1] slots, const float[:, ::1] weights):
        """Arcs (first slot, last slot, two ids) at the given slots, and their channel scores.

        `weights` has a row for each slot. Channel scores are in the language model's nats.
        """
        arcs = np.empty((slots.shape[0] * (MOST_KEPT + 1), 4), np.int32)
        channels = np.empty(len(arcs), np.float32)
        cdef int32_t[:, ::1] arc = arcs
        cdef float[::1] channel = channels
        cdef Hypothesis beam[HYPOTHESES]
        cdef Candidate* kept
        cdef int alive = 1, done = -CONTEXT - 1, count = 0, row, at, index, kept_count
        for row in range(slots.shape[0]):
            if not self._turn_to(slots[row]):
                continue
            at = slots[row] // 2
            if at - done > CONTEXT:
                alive, done = 1, max(at - CONTEXT, 0)
                beam[0].score = beam[0].state.length = 0
                push(self.tables, &beam[0].state, self.modern[done - 1] if done else BREAK)
            while done < at:
                alive = self._pass_over(beam, alive, self.modern[done])
                done += 1
            self._list(
                &beam[0].state,
                self.modern[self.right],
                1 - self.doubt[2 * self.left + 1] / 2 if self.left >= 0 else 1,
                1 - self.doubt[2 * self.right + 1] * 0.75,
                <int>(8 + 50 * sqrtf(self.doubt[self.slot])),
                True,
            )
            kept_count = self._choose(beam, &alive, &weights[row, 0])
            done = self.right
            for index in range(kept_count):
                kept = &self.listed[index]
                arc[count, 0], arc[count, 1] = self.slot, self.slot + kept.width - 1
                arc[count, 2], arc[count, 3], channel[count] = kept.first, kept.second, kept.channel
                count += 1
        return arcs[:count], channels[:count]

    def describe(self, const int32_t[:, ::1] arcs):
        """The traits of arcs that are in order."""
        traits = np.zeros((arcs.shape[0], TRAIT_COUNT), np.float32)
        cdef float[:, ::1] rows = traits
        cdef Candidate candidate
        cdef int row
        for row in range(arcs.shape[0]):
            if not row or arcs[row, 0] != arcs[row - 1, 0]:
                self._turn_to(arcs[row, 0])
            candidate.first, candidate.second = arcs[row, 2], arcs[row, 3]
            candidate.width = arcs[row, 1] - arcs[row, 0] + 1
            self._describe(&candidate, &rows[row, 0])
        return traits

    def rehearse(
        self,
        const int32_t[::1] slots,
        const uint16_t[:, ::1] contexts,
        const int32_t[:, ::1] answers,
        int rivals,
    ):
        """Training cases: each slot's candidates between its true neighbours.

        `contexts` holds four true characters on each side, and `answers` two ids and a width.
        Gives the traits and language model scores of the `rivals` strongest candidates, with
        keeping as the first, and which one is right (-1 where the slot may not change).
        """
        traits = np.zeros((slots.shape[0], rivals, TRAIT_COUNT), np.float32)
        scores = np.full((slots.shape[0], rivals), -1e4, np.float32)
        labels = np.full(slots.shape[0], -1, np.int32)
        cdef float[:, :, ::1] trait = traits
        cdef float[:, ::1] score = scores
        cdef int32_t[::1] label = labels
        cdef State before, state
        cdef Candidate* candidate
        cdef int row, at, index, count
        cdef bint right
        for row in range(slots.shape[0]):
            if not self._turn_to(slots[row]):
                continue
            before.length = 0
            for at in range(CONTEXT):
                push(self.tables, &before, contexts[row, at])
            self._list(
                &before, contexts[row, CONTEXT], 1, 1, 40,
                contexts[row, CONTEXT] == self.modern[self.right],
            )
            label[row] = 1  # the wildcard, unless the answer was listed
            for index in range(self.listed_count):
                candidate = &self.listed[index]
                state = before
                candidate.channel = -self._spell(candidate, &state, index == 0)
                for at in range(CONTEXT + (candidate.width > 1), 2 * CONTEXT):
                    candidate.channel -= push(self.tables, &state, contexts[row, at])
                candidate.value = candidate.channel
                if candidate.first > WILDCARD and candidate.width == 1:
                    candidate.value += 0.7 * self._likeness(self.own, candidate.first)
                    candidate.value += 3 * (self._note(candidate.first).offer >= 0)
                if index < 2 or candidate.first == NOTHING or _answers(candidate, &answers[row, 0]):
                    candidate.value = 1e4 - index
            count = self._sort(0, rivals)
            for index in range(count):
                score[row, index] = self.listed[index].channel
                if index:
                    self._describe(&self.listed[index], &trait[row, index, 0])
                if _answers(&self.listed[index], &answers[row, 0]):
                    label[row] = index
        return traits, scores, labels

    cdef inline Note* _note(self, int label) noexcept:
        cdef Note* note = &self.notes[label]
        if note.stamp != self.stamp:
            note[0] = Note(self.stamp, False, -1, -1, 0, False, 0, 0, 0, 0)
            if label < DENSE:
                self.noted[self.noted_count] = label
                self.noted_count += 1
        return note

    cdef bint _turn_to(self, int slot) noexcept:
        """Note what the engine, the counts, the passage and the dictionary say of a slot."""
        if self.stamp == 2**31 - 1:
            for self.stamp in range(self.notes.shape[0]):
                self.notes[self.stamp].stamp = 0
            self.stamp = 0
        self.stamp += 1
        self.noted_count = self.shape_count = 0
        self.slot, self.left, self.right = slot, slot // 2 - 1, (slot + 1) // 2
        self.own = self.read[slot // 2] if slot % 2 else NOTHING
        if slot % 2:
            if self.rules[slot // 2] & LOCKED or self.right >= self.size:
                return False
        elif self.rules[self.right] & self.rules[max(self.left, 0)] & LOCKED:
            return False
        cdef int index
        for index in range(self.pair_starts[self.own], self.pair_starts[self.own + 1]):
            self._note(self.pair_printed[index]).pair = index
        self._note_offers()
        self._note_recurrences()
        self._note_words()
        return True

    cdef void _note_offers(self) noexcept:
        cdef int index, label, rank = 0
        cdef float weight, total = 0
        cdef Note* note
        for index in range(
            self.offer_starts[max(self.slot - 2, 0)],
            self.offer_starts[min(self.slot + 3, 2 * self.size)],
        ):
            label = self.offer_ids[index]
            note = self._note(label)
            if not self.offer_starts[self.slot] <= index < self.offer_starts[self.slot + 1]:
                note.next_door = True
            elif label != self.own and note.offer < 0:
                rank += 1
                weight = self.offer_probabilities[index]
                note.offer, note.rank = weight if weight > 0 else 0, 1.0 / rank
                if label != NOTHING and self.shape_count < 4:
                    self.shapes[self.shape_count] = label
                    self.shape_weights[self.shape_count] = 0.1 * note.rank + sqrtf(note.offer)
                    total += self.shape_weights[self.shape_count]
                    self.shape_count += 1
        for index in range(self.shape_count):
            self.shape_weights[index] /= total

    cdef void _note_recurrences(self) noexcept:
        """Ikeda's personal lexicon in small: what stands in this context elsewhere on the page."""
        cdef const uint16_t* read = &self.read[0]
        cdef int before = read[self.left] if self.left >= 0 else BREAK, after = read[self.right]
        cdef int at, step, last = self.size - 1
        cdef float left, right, trust, chance = logf(self.size) + 4
        cdef Note* note
        for at in range(1, last):
            if read[at - 1] != before and read[at + 1] != after or 2 * at + 1 == self.slot:
                continue
            left = right = 0
            for step in range(min(3, at, self.left + 1)):
                if read[at - 1 - step] != read[self.left - step]:
                    break
                left += self._rarity(read[self.left - step]) / (1 + step)
            for step in range(min(3, last - at, self.size - self.right)):
                if read[at + 1 + step] != read[self.right + step]:
                    break
                right += self._rarity(read[self.right + step]) / (1 + step)
            trust = 1 - self.doubt[2 * at + 1]
            note = self._note(read[at])
            note.left = fmaxf(note.left, trust * (left + self._rarity(read[at]) - chance) * (left > 0))
            note.right = fmaxf(
                note.right, trust * (right + self._rarity(read[at]) - chance) * (right > 0)
            )
            note.around = fmaxf(note.around, trust * fminf(left, right))

    cdef void _note_words(self) noexcept:
        cdef uint64_t head = 0, state
        cdef uint32_t entry, index
        cdef int before, after
        cdef Note* note
        for before in range(min(LONGEST, self.left + 2)):
            if before:
                if not HIRAGANA <= self.scripts[self.modern[self.left + 1 - before]] <= KANJI:
                    break
                head = hash_step(head, self.modern[self.left + 1 - before])
            state = hash_step(head, 0)
            for after in range(min(LONGEST - before, self.size - self.right + 1)):
                if after:
                    if not HIRAGANA <= self.scripts[self.modern[self.right + after - 1]] <= KANJI:
                        break
                    state = hash_step(state, self.modern[self.right + after - 1])
                if before + after + 1 < SHORTEST:
                    continue
                index = bucket_of(state)
                for index in range(self.holes.starts[index], self.holes.starts[index + 1]):
                    entry = self.holes.entries[index]
                    if entry >> 16 == state & 0xFFFF:
                        note = self._note(entry & 0xFFFF)
                        note.word = max(note.word, before + after + 1)

    cdef inline float _rarity(self, int label) noexcept:
        return fminf(self.rarity[label], 12) if label < self.tables.size else 12

    cdef inline float _likeness(self, int read, int printed) noexcept:
        if printed < DENSE:
            return self.likeness[read, printed] * (1.0 / STEPS)
        cdef float total = 0
        cdef int at
        for at in range(self.read_vectors.shape[1]):
            total += self.read_vectors[read, at] * self.printed_vectors[printed, at]
        return total

    cdef bint _allowed(self, int label) noexcept:
        """The rules of faithfulness, for one character or for NOTHING."""
        cdef Note* note = self._note(label)
        cdef int left = max(self.left, 0), at = self.slot // 2, script = self.scripts[label]
        cdef int rules = self.rules[at]
        cdef bint beside_number = self.numerals[self.read[self.right]] or (
            self.left >= 0 and self.numerals[self.read[left]]
        )
        if label >= self.tables.size or label == self.own:
            return False
        if self.own == NOTHING:
            rules &= self.rules[left]
            if self.read[at] == BREAK or at == self.size - 1:  # headings and cells have no stop
                return note.offer >= ENGINE_WEIGHT and not self.numerals[label]
            if self.numerals[label] and (label != self.one or beside_number):
                return note.offer >= DIGIT_WEIGHT
            if self.scripts[self.read[left]] == DIGIT and self.scripts[self.read[at]] == DIGIT:
                return note.offer >= DIGIT_WEIGHT
        elif self.numerals[self.own]:
            if self.numerals[label] or (label == NOTHING and beside_number):
                return note.offer >= DIGIT_WEIGHT
            if self.scripts[self.own] == DIGIT and beside_number:
                return note.offer >= 0
        elif label == self.modern[at] or self.everyday[label] == self.everyday[self.modern[at]]:
            # Its own Japanese form is open to a character that the style does not vouch for.
            if self.own == self.modern[at] and note.pair >= 0 and self.pair_kin[note.pair]:
                return True
            return note.offer >= ENGINE_WEIGHT
        if note.offer >= ENGINE_WEIGHT:
            return True
        if rules & KEEP_SIZE and note.pair >= 0 and self.pair_kin[note.pair] == SIZE_KIN:
            return False
        if rules & KEEP_KANA and script <= HIRAGANA and self.scripts[self.own] <= HIRAGANA:
            return False
        return not rules & ENGINE_ONLY

    cdef inline void _append(self, int first, int second, int width) noexcept:
        if self.listed_count < MOST_LISTED:
            self.listed[self.listed_count] = Candidate(first, second, width, 0, 0)
            self.listed_count += 1

    cdef inline void _offer(self, int label) noexcept:
        if not self._note(label).listed and self._allowed(label):
            self.notes[label].listed = True
            self._append(label, NOTHING, 1)

    cdef void _list(
        self, const State* state, int following, float left_trust, float right_trust, int count,
        bint with_pairs,
    ) noexcept:
        """List the candidates: keeping first, the wildcard second, then the rest."""
        cdef int index, label, at = self.slot // 2
        self.listed_count = 0
        self._append(self.own, NOTHING, 1)
        self._append(WILDCARD, NOTHING, 1)
        self._offer(NOTHING)
        for index in range(self.offer_starts[self.slot], self.offer_starts[self.slot + 1]):
            self._offer(self.offer_ids[index])
        if self.rules[at] & ENGINE_ONLY and (self.slot % 2 or self.rules[max(at - 1, 0)] & ENGINE_ONLY):
            return
        for index in range(self.pair_starts[self.own], self.pair_starts[self.own + 1]):
            label = self.pair_printed[index]
            if self.pair_kin[index] or (label >= DENSE and self.pair_evidence[index, 2] > 1):
                self._offer(label)
        if with_pairs and self.slot % 2 and not self.rules[at + 1] & ~KEEP_SIZE and self.joined[at]:
            self._list_pairs(self.read[at + 1])
        self._score_roughly(state, following, <int>(16 * left_trust), <int>(16 * right_trust))
        self._list_best(min(count, MOST_LISTED))

    cdef void _list_pairs(self, int second) noexcept:
        """Two characters read for one, and two kana the wrong way round."""
        if self.numerals[self.own] and self.numerals[second]:
            return
        cdef uint32_t key = <uint32_t>self.own << 16 | second
        cdef Py_ssize_t index = self._find_split(key)
        while index < self.split_keys.shape[0] and self.split_keys[index] == key:
            self._append(self.split_printed[index], NOTHING, 3)
            index += 1
        if HIRAGANA <= self.scripts[self.own] == self.scripts[second] <= KATAKANA:
            if second != self.own and max(second, self.own) < self.tables.size:
                self._append(second, self.own, 3)

    cdef Py_ssize_t _find_split(self, uint32_t key) noexcept:
        cdef Py_ssize_t low = 0, high = self.split_keys.shape[0], middle
        while low < high:
            middle = (low + high) // 2
            if self.split_keys[middle] < key:
                low = middle + 1
            else:
                high = middle
        return low

    cdef void _score_roughly(
        self, const State* state, int following, int16_t left_share, int16_t right_share
    ) noexcept:
        """Shares are sixteenths: a neighbour that may itself be wrong counts for less."""
        cdef const Tables* t = self.tables
        cdef int previous = self._last_character(state), label, index, gain
        cdef int16_t* rough = self.rough
        cdef const int16_t* rarity = &self.rough_rarity[0]
        cdef const int8_t* after = &self.after[previous if previous < DENSE else UNKNOWN, 0]
        cdef const int8_t* before = &self.before[following if following < DENSE else NOTHING, 0]
        cdef const int8_t* like = &self.likeness[self.own, 0]
        cdef const int8_t* other = &self.likeness[self.shapes[0] if self.shape_count else WILDCARD, 0]
        cdef const int8_t* third = &self.likeness[
            self.shapes[1] if self.shape_count > 1 else WILDCARD, 0
        ]
        cdef int16_t share = 14 if not self.shape_count else 11
        cdef int16_t other_share = 4 if self.shape_count else 0
        cdef int16_t third_share = 3 if self.shape_count > 1 else 0
        for label in range(DENSE):
            rough[label] = (<int16_t>(
                like[label] * share + other[label] * other_share + third[label] * third_share
                + after[label] * left_share + before[label] * right_share
            ) >> 4) - rarity[label]
        cdef uint32_t node, context
        for index in range(1, state.length):
            context = state.contexts[index]
            for node in range(t.contexts[context] >> 8, t.contexts[context + 1] >> 8):
                label = t.labels[node]
                if label < DENSE:
                    gain = rarity[label] - t.costs[node] * 5 // 8 + 3 * STEPS - after[label]
                    rough[label] += min(max(gain, 0), 40) * left_share // (16 * index)
                    if t.costs[node] * COST_STEP < EXPECTED and label > WILDCARD:
                        self._offer(label)  # bigrams underrate the commonest characters
        cdef Note* note
        for index in range(self.noted_count):
            label = self.noted[index]
            note = &self.notes[label]
            gain = <int>(2 * (note.left + note.right + note.around)) + 6 * note.word
            if note.pair >= 0:
                gain += <int>(6 * fmaxf(self.pair_evidence[note.pair, 0], self.pair_evidence[note.pair, 1]))
            rough[label] += gain + STEPS * note.next_door

    cdef inline int _last_character(self, const State* state) noexcept:
        """Characters with children come first among the contexts, so this is a short search."""
        if not state.length:
            return UNKNOWN
        cdef int label = state.contexts[0]
        while context_of(self.tables, label) != <int>state.contexts[0]:
            label += 1
        return label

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
                self._offer(found[index])

    cdef void _describe(self, const Candidate* candidate, float* traits) noexcept:
        cdef int index, label = candidate.first, at = self.slot // 2
        cdef float like, best = -8
        cdef Note* note = self._note(self.own)
        for index in range(TRAIT_COUNT):
            traits[index] = 0
        if self.own != NOTHING:
            traits[OWN_RECURS] = (note.left + note.right + note.around) / 10
            traits[OWN_WORD] = self._note(self.modern[at]).word / 4.0
        if candidate.second != NOTHING:
            traits[IS_SWAP] = 1
            return
        if label == WILDCARD:
            traits[IS_WILDCARD] = 1
            return
        note = self._note(label)
        if candidate.width > 1:
            traits[IS_SPLIT] = 1
            traits[RARITY] = self._rarity(label) / 5 - 1.5
            for index in range(
                self._find_split(<uint32_t>self.own << 16 | self.read[at + 1]),
                self.split_keys.shape[0],
            ):
                if self.split_printed[index] == label:
                    traits[SPLIT_SCORE] = self.split_scores[index]
                    break
            return
        if note.offer >= 0:
            traits[OFFERED], traits[OFFER_RANK] = 1, note.rank
            if note.offer > 0:
                traits[OFFER_LOG_WEIGHT] = logf(fmaxf(note.offer, 1e-9)) / 5 + 2
                traits[OFFER_ROOT_WEIGHT] = 2 * sqrtf(note.offer)
        if label == NOTHING:
            traits[IS_DELETION] = 1
            return
        traits[IS_CHARACTER] = 1
        like = self._likeness(self.own, label)
        traits[LIKENESS], traits[HIGH_LIKENESS] = like / 3, fmaxf(like - 3, 0) / 3
        for index in range(self.shape_count):
            like = 6 if self.shapes[index] == label else self._likeness(self.shapes[index], label)
            traits[OFFERS_MEAN_LIKENESS] += like * self.shape_weights[index] / 3
            best = fmaxf(best, like)
            traits[OFFERS_BEST_LIKENESS] = best / 3
        if note.pair >= 0:
            for index in range(3):
                traits[COUNT_GAIN + index] = self.pair_evidence[note.pair, index] / 2
            if self.pair_kin[note.pair]:
                traits[KIN + self.pair_kin[note.pair] - 1] = 1
        traits[OFFERED_NEXT_DOOR] = note.next_door
        traits[RARITY] = self._rarity(label) / 5 - 1.5
        traits[MISS_RATE] = self.miss_rates[label, 0] / 2 + 1
        traits[OTHER_MISS_RATE] = self.miss_rates[label, 1] / 2 + 1
        if self.occurrences[label]:
            traits[RECURS] = log1pf(
                self.occurrences[label] / (self.size * expf(-self.rarity[label]) + 0.03)
            ) / 3
        traits[RECURS_LEFT], traits[RECURS_RIGHT] = note.left / 8, note.right / 8
        traits[RECURS_AROUND] = note.around / 8
        traits[IN_WORD], traits[WORD_LENGTH] = note.word > 0, max(note.word - 3, 0) / 2.0
        traits[SAME_SCRIPT] = self.scripts[label] == self.scripts[self.own]
        if HIRAGANA <= self.scripts[label] <= PUNCTUATION:
            traits[IS_HIRAGANA + self.scripts[label] - HIRAGANA] = 1
        traits[WANTED_BRACKET] = label == self.brackets[0, at] or label == self.brackets[1, at]

    cdef inline float _spell(self, const Candidate* candidate, State* state, bint keep) noexcept:
        cdef float cost = 0
        if candidate.first != NOTHING:
            cost = push(self.tables, state, self.modern[self.slot // 2] if keep else candidate.first)
        if candidate.second != NOTHING:
            cost += push(self.tables, state, candidate.second)
        return cost

    cdef float _look_ahead(self, State* state, int at, float enough) noexcept:
        """How well the next two characters follow, against their rarity; either may be wrong."""
        if at >= self.size or self.modern[at] == WILDCARD:
            return 0
        cdef float doubt = self.doubt[2 * at + 1] + self.doubt[2 * at] * (2 * at != self.slot)
        doubt = fminf(doubt * 0.7, 0.7) + 1e-5
        cdef float gain = self._rarity(self.modern[at]) - push(self.tables, state, self.modern[at])
        if at + 1 < self.size and self.modern[at + 1] != WILDCARD and gain + 5 > enough:
            gain += fmaxf(
                self._rarity(self.modern[at + 1])
                - advance(self.tables, state, self.modern[at + 1], NULL),
                logf(self.doubt[2 * at + 3] + 1e-4),
            )
        return logf((1 - doubt) * expf(gain) + doubt)

    cdef int _choose(self, Hypothesis* beam, int* alive, const float* weights) noexcept:
        """Move the best candidates to the front of the list, less keeping, and extend the beam."""
        cdef Hypothesis extended[HYPOTHESES]
        cdef Hypothesis trial, other
        cdef State ahead
        cdef Candidate* candidate
        cdef float traits[TRAIT_COUNT]
        cdef float best = -1e9, window = 7, head, bound
        cdef int index, trait, rival, count = 0
        # The next character can gain its whole rarity, and the one after it seldom more than this.
        bound = self._rarity(self.modern[self.right]) + 5
        for index in range(self.listed_count):
            candidate = &self.listed[index]
            candidate.value = -1e9
            if index:
                self._describe(candidate, traits)
                for trait in range(TRAIT_COUNT):
                    candidate.channel += traits[trait] * weights[trait]
            if candidate.channel + bound < best - window and candidate.width == 1:
                continue
            trial.score = -1e9
            for rival in range(alive[0]):
                other.state = beam[rival].state
                other.score = beam[rival].score - self._spell(candidate, &other.state, index == 0)
                if other.score > trial.score:
                    trial = other
            trial.score += candidate.channel
            head = trial.score
            if candidate.width > 1:
                head += self._rarity(self.modern[self.right])
            if head + bound < best - window:
                continue
            ahead = trial.state
            trial.rank = candidate.value = head + self._look_ahead(
                &ahead, self.right + (candidate.width > 1), best - window - head
            )
            best = fmaxf(best, candidate.value)
            if candidate.width == 1:
                count = _admit(extended, count, &trial)
        while extended[count - 1].rank < extended[0].rank - 4:
            count -= 1
        for index in range(count):
            beam[index] = extended[index]
            beam[index].score -= extended[0].score
        alive[0] = count

        self.listed[0] = self.listed[1]  # the wildcard always goes to the search
        self.listed[1].value = -1e9
        count = self._sort(1, MOST_KEPT + 1)
        while count > 1 and self.listed[count - 1].value < best - window:
            count -= 1
        return count if count > 1 or self.listed[0].value > best - window else 0

    cdef int _sort(self, int first, int most) noexcept:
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

    cdef int _pass_over(self, Hypothesis* beam, int alive, int label) noexcept:
        cdef Hypothesis extended[HYPOTHESES]
        cdef int index, count = 0
        for index in range(alive):
            beam[index].score -= push(self.tables, &beam[index].state, label)
            beam[index].rank = beam[index].score
            count = _admit(extended, count, &beam[index])
        for index in range(count):
            beam[index] = extended[index]
            beam[index].score -= extended[0].score
        return count


cdef inline bint _answers(const Candidate* candidate, const int32_t* answer) noexcept:
    return (
        candidate.first == answer[0] and candidate.second == answer[1] and candidate.width == answer[2]
    )


cdef int _admit(Hypothesis* beam, int count, const Hypothesis* new) noexcept:
    """Insert by falling rank. Of two with one state, the better stays."""
    cdef int at = count, index
    for index in range(count):
        if state_key(&beam[index].state) == state_key(&new.state):
            at = index
    if at == HYPOTHESES:
        at -= 1
    if at < count and beam[at].rank >= new.rank:
        return count
    count = max(count, at + 1)
    while at and beam[at - 1].rank < new.rank:
        beam[at] = beam[at - 1]
        at -= 1
    beam[at] = new[0]
    return count
