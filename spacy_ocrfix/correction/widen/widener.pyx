# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Widening: finds the few characters worth trying at each doubtful slot of a passage.

Each listed candidate is described by its traits, whose weighted sum is its channel score. The
likeliest are then tried with the 5-gram model on both sides.
"""

from unicodedata import decomposition

import numpy as np

from libc.math cimport expf, logf, sqrtf
from libc.stdint cimport int32_t, uint8_t, uint16_t
from libc.string cimport memcpy

from ...models.native cimport dot
from ...text.constants cimport BREAK, NOTHING, WILDCARD
from ...models.trie cimport State, advance, push, state_key
from ...models.walk cimport Probe, run_probes
from ..rows cimport larger, smaller
from .candidates cimport KEPT, MOST_LISTED, UNNAMED, Lister
from .traits cimport Candidate, Traits, likeness_of, note_of, rarity_of

cdef enum:
    MOST_KEPT = 8
    HYPOTHESES = 3
    CONTEXT = 4

cdef int TRAIT_COUNT = sizeof(Traits) // sizeof(float)
cdef float WINDOW = 7  # nats below the best at which a candidate is dropped
cdef float VOICING_CHANNEL = -7, SIZE_CHANNEL = -5, SAME_INK_CHANNEL = -7, UNSCORED_CHANNEL = -6
cdef float STRONG_CHOICE = 0.02  # one this probable is kept, since its neighbours may change too
# How many candidates are listed and tried: the fewest, and how many more at a slot sure to be wrong.
cdef float FEWEST_LISTED = 1, MORE_LISTED = 38, FEWEST_TRIED = 2, MORE_TRIED = 15

ctypedef struct Hypothesis:
    State state
    float score, rank


cdef class Widener(Lister):
    cdef Traits traits[MOST_LISTED]
    cdef const uint8_t[::1] is_voiced

    def __init__(self, model, *others):
        super().__init__(model, *others)
        voiced = [char for char in map(chr, range(0x3041, 0x30FB)) if decomposition(char)]
        self.is_voiced = np.isin(model.errors.alphabet.code_points, list(map(ord, voiced))).view(np.uint8)

    def widen(
        self, const int32_t[::1] slots, const float[:, ::1] weights, const float[:, ::1] queries
    ):
        """Arcs (first slot, last slot, two ids) at the slots, their channel scores and traits.

        `weights` and the cloze model's `queries` have a row for each slot. Channel scores are in
        the language model's nats.
        """
        arcs = np.empty((slots.shape[0] * (MOST_KEPT + 1), 4), np.int32)
        channels = np.empty(len(arcs), np.float32)
        traits = np.empty((len(arcs), TRAIT_COUNT), np.float32)
        cdef int32_t[:, ::1] arc = arcs
        cdef float[::1] channel = channels
        cdef float[:, ::1] trait = traits
        cdef Hypothesis beam[HYPOTHESES]
        cdef Candidate* kept
        cdef float effort
        cdef int alive = 1, done = -CONTEXT - 1, count = 0, row, at, index
        for row in range(slots.shape[0]):
            if not self.turn_to(slots[row]):
                continue
            at = slots[row] // 2
            if at - done > CONTEXT:
                alive, done = 1, max(at - CONTEXT, 0)
                beam[0].score = beam[0].state.length = 0
                push(self.tables, &beam[0].state, self.modern[done - 1] if done else BREAK)
            while done < at:
                alive = self._pass_over(beam, alive, self.modern[done])
                done += 1
            effort = sqrtf(self.doubt[self.slot])
            self.make_list(
                &beam[0].state,
                self.modern[self.right],
                1 - self.doubt[2 * self.left + 1] / 2 if self.left >= 0 else 1,
                1 - self.doubt[2 * self.right + 1] * 0.75,
                <int>(FEWEST_LISTED + MORE_LISTED * effort),
                True,
            )
            self.fit_list(&queries[row, 0])
            self._weigh(&weights[row, 0], <int>(FEWEST_TRIED + MORE_TRIED * effort))
            alive = self._try(beam, alive)
            done = self.right
            for index in range(self._choose()):
                kept = &self.listed[index]
                arc[count, 0], arc[count, 1] = self.slot, self.slot + kept.width - 1
                arc[count, 2], arc[count, 3], channel[count] = kept.first, kept.second, kept.channel
                memcpy(&trait[count, 0], &self.traits[kept.number], sizeof(Traits))
                count += 1
        return arcs[:count].copy(), channels[:count].copy(), traits[:count]

    def rehearse(
        self,
        const int32_t[::1] slots,
        const uint16_t[:, ::1] contexts,
        const int32_t[:, ::1] answers,
        const float[:, ::1] queries,
        int rivals,
    ):
        """Training cases: each slot's candidates between its true neighbours.

        `contexts` holds four true characters on each side, and `answers` two ids and a width.
        Gives the traits and language model scores of the `rivals` strongest candidates, with
        keeping as the first, and which one is right (-1 where the slot may not change, or an
        answer for two positions is not listed).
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
        cdef float rarity
        cdef bint always
        for row in range(slots.shape[0]):
            if not self.turn_to(slots[row]):
                continue
            before.length = 0
            for at in range(CONTEXT):
                push(self.tables, &before, contexts[row, at])
            self.make_list(
                &before, contexts[row, CONTEXT], 1, 1, 50,
                contexts[row, CONTEXT] == self.modern[self.right],
            )
            self.fit_list(&queries[row, 0])
            label[row] = UNNAMED if answers[row, 2] == 1 else -1  # unless the answer was listed
            for index in range(self.listed_count):
                candidate = &self.listed[index]
                state = before
                candidate.channel = -self._spell(candidate, &state, index == KEPT)
                for at in range(CONTEXT + (candidate.width > 1), 2 * CONTEXT):
                    candidate.channel -= push(self.tables, &state, contexts[row, at])
                candidate.value = (candidate.channel + candidate.fit) / 2
                if index > UNNAMED and candidate.first > WILDCARD and candidate.width == 1:
                    candidate.value += 0.7 * likeness_of(self, self.own, candidate.first)
                    # A rare kanji must be a rival too, or it is only ever met as the answer.
                    rarity = self.rarities[min(candidate.first, self.tables.size - 1)]
                    candidate.value += 1.5 * larger(rarity - 11, 0)
                    candidate.value += 3 * (note_of(self, candidate.first).choice >= 0)
                always = index <= UNNAMED or candidate.first == NOTHING
                if always or _answers(candidate, &answers[row, 0]):
                    candidate.value = 1e4 - index
            count = self.sort_list(0, rivals)
            for index in range(count):
                score[row, index] = self.listed[index].channel
                if index:
                    self.describe(&self.listed[index], <Traits*>&trait[row, index, 0])
                if _answers(&self.listed[index], &answers[row, 0]):
                    label[row] = index
        return traits, scores, labels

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
        doubt = smaller(doubt * 0.7, 0.7) + 1e-5
        cdef float gain = rarity_of(self, self.modern[at]) - push(self.tables, state, self.modern[at])
        if at + 1 < self.size and self.modern[at + 1] != WILDCARD and gain + 5 > enough:
            gain += larger(
                rarity_of(self, self.modern[at + 1])
                - advance(self.tables, state, self.modern[at + 1], NULL),
                logf(self.doubt[2 * at + 3] + 1e-4),
            )
        return logf((1 - doubt) * expf(gain) + doubt)

    cdef void _weigh(self, const float* weights, int most) noexcept:
        """Give the candidates their channel scores, and keep the `most` that promise the best."""
        cdef float least
        cdef Candidate* candidate
        cdef int index
        for index in range(UNNAMED, self.listed_count):
            candidate = &self.listed[index]
            self.describe(candidate, &self.traits[index])
            candidate.channel = dot(<float*>&self.traits[index], weights, TRAIT_COUNT)
            if self.edition > 2:
                least = _least_channel(&self.traits[index], self.is_voiced[candidate.first])
                candidate.channel = larger(candidate.channel, least)
            candidate.value = candidate.channel + candidate.fit
            # The cloze model says nothing of two characters at once.
            if candidate.width > 1 or candidate.first == NOTHING or self._is_strong(candidate):
                candidate.value += 100
                most += 1
        self.listed_count = self.sort_list(UNNAMED + 1, UNNAMED + 1 + most)

    cdef inline bint _is_strong(self, const Candidate* candidate) noexcept:
        return note_of(self, candidate.first).choice >= STRONG_CHOICE

    cdef int _try(self, Hypothesis* beam, int alive) noexcept:
        """Value the candidates by the 5-gram model, and extend the beam with the best."""
        cdef Hypothesis extended[HYPOTHESES]
        cdef Hypothesis trial, other
        cdef State ahead
        cdef Candidate* candidate
        cdef float best = -1e9, head
        cdef int index, rival, count = 0
        # The next character can gain its whole rarity, and the one after it seldom more than this.
        cdef float bound = rarity_of(self, self.modern[self.right]) + 5
        for index in range(self.listed_count):
            candidate = &self.listed[index]
            candidate.value = -1e9
            if index == UNNAMED + 1:
                self._scout(&beam[0].state, bound - best + WINDOW)
            if candidate.channel + bound < best - WINDOW and candidate.width == 1:
                continue
            trial.score = -1e9
            for rival in range(alive):
                other.state = beam[rival].state
                other.score = beam[rival].score - self._spell(candidate, &other.state, index == KEPT)
                if other.score > trial.score:
                    trial = other
            trial.score += candidate.channel
            head = trial.score
            if candidate.width > 1:
                head += rarity_of(self, self.modern[self.right])
            if head + bound < best - WINDOW:
                continue
            ahead = trial.state
            trial.rank = candidate.value = head + self._look_ahead(
                &ahead, self.right + (candidate.width > 1), best - WINDOW - head
            )
            best = larger(best, candidate.value)
            if candidate.width == 1:
                count = _admit(extended, count, &trial)
        while extended[count - 1].rank < extended[0].rank - WINDOW / 2:
            count -= 1
        for index in range(count):
            beam[index] = extended[index]
            beam[index].score -= extended[0].score
        return count

    cdef void _scout(self, const State* state, float margin) noexcept:
        """Bring the n-grams that will be tried into the cache, with the misses overlapping."""
        cdef Probe probes[MOST_LISTED]
        cdef int index, count = 0, later = self.modern[min(self.right + 1, self.size - 1)]
        for index in range(UNNAMED + 1, self.listed_count):
            probes[count] = Probe(
                state, [self.listed[index].first, self.modern[self.right], later], [0, 0, 0],
                self.listed[index].channel + margin, False,
            )
            count += probes[count].gain > 0
        run_probes(self.tables, probes, count)

    cdef int _choose(self) noexcept:
        """Move those that go on to the front of the list, and count them."""
        cdef float floor = -1e9
        cdef int index, count
        for index in range(self.listed_count):
            floor = larger(floor, self.listed[index].value - WINDOW)
        for index in range(UNNAMED + 1, self.listed_count):
            if self._is_strong(&self.listed[index]):
                self.listed[index].value = larger(self.listed[index].value, floor + 1)
        self.listed[0] = self.listed[UNNAMED]  # the wildcard goes with any other
        self.listed[UNNAMED].value = -1e9
        count = self.sort_list(1, MOST_KEPT + 1)
        while count > 1 and self.listed[count - 1].value < floor:
            count -= 1
        return count if count > 1 or self.listed[0].value > floor else 0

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


cdef inline float _least_channel(const Traits* traits, bint is_voiced) noexcept:
    """Kinds of candidate that the network may underrate, and that the judge must see."""
    if traits.kin_by_voicing and is_voiced:  # any engine may miss a mark or a size
        return VOICING_CHANNEL
    if traits.kin_by_size and traits.is_small_kana:
        return SIZE_CHANNEL
    if traits.in_word and not traits.own_word:
        if traits.kin_by_look:  # it is the same ink, however often the document has it
            return SAME_INK_CHANNEL
        if traits.is_unscored:  # the 5-gram model cannot reward its word
            return UNSCORED_CHANNEL + 4 * traits.word_length
    return -1e9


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
