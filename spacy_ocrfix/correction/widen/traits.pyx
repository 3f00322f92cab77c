# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""What the engine, the counts, the passage and the dictionary say of a character at one slot."""

import numpy as np

from ...text.characters import SMALL_KANA, chinese_forms, older_forms
from ..passage import BRACKETS

from libc.math cimport expf, log1pf, logf, sqrtf
from libc.stdint cimport uint64_t
from libc.string cimport memset

from ...models.native cimport prefetch
from ...text.constants cimport (
    BREAK, DIGIT, ENGINE_ONLY, HIRAGANA, KANJI, KEEP_KANA, KEEP_SIZE, LOCKED, NOTHING, PUNCTUATION, SIZE, WILDCARD,
)
from ...text.constants cimport KATAKANA, OLD_KANJI, PREWAR, UNVOICED, VOICING
from ...grammar.morphemes cimport FAULT
from ...models.word_trie cimport familiarity, pair_node, pair_strength
from ...models.word_trie cimport step as word_step
from ..passage.witness cimport testimony
from ..rows cimport clip, larger
from ..chains cimport last_place, place_before
from .holes cimport LONGEST, SHORTEST, bucket_of, hash_step

cdef Traits _blank
TRAITS = list(<dict>_blank)

cdef float ENGINE_WEIGHT = 0.01  # a choice this probable lifts the rules of style
cdef float HEAVY_WEIGHT = 0.15  # and one this probable may change a number or an old form


cdef float GARBLED = 0.3  # from this doubt on, two characters of one word may both be wrong
_JOINERS = "のにをはがとでもてたしいるっなれらうり、。"  # the particles and endings that mend a bunsetsu
_KANA = "".join(map(chr, range(0x3042, 0x3094))).translate(dict.fromkeys(map(ord, "ぃぅぇぉゎゐゑ")))
_OLD_KANA, _NEW_KANA = "はひふへほゐゑをぢづハヒフヘホヰヱヲヂヅ", "わいうえおいえおじずワイウエオイエオジズ"


def _among(errors, characters):
    flags = np.zeros(len(errors.characters), np.uint8)
    flags[errors.alphabet.encode(characters)] = True
    flags[: WILDCARD + 1] = False
    return flags


cdef bint _all_among(const uint16_t[::1] ids, const uint8_t[::1] flags) noexcept:
    cdef int at
    for at in range(ids.shape[0]):
        if not flags[ids[at]]:
            return False
    return True


cdef class Describer:
    """Holds scratch space, so each thread needs its own; the GIL is never released."""

    def __init__(self, model, language, HoleIndex holes, numerals):
        errors = self.errors = model.errors
        self.trie, self.holes = language.trie, holes
        self.tables = &self.trie.tables
        self.rarities = language.frequency_costs
        self.read_vectors, self.printed_vectors = errors.read_vectors, errors.printed_vectors
        self.pair_starts, self.pair_printed, self.pair_evidence, self.pair_kin = errors.pairs
        self.miss_rates, self.scripts = errors.miss_rates, errors.scripts
        self.everyday = errors.alphabet.everyday_ids
        splits = errors.split_ids.astype(np.uint32)
        self.split_keys = splits[:, 0] << 16 | splits[:, 1]
        self.split_printed, self.split_scores = errors.split_ids[:, 2].copy(), errors.split_scores
        self.numerals = numerals
        errors.fill_likeness(np.array([NOTHING]))
        self.likeness_rows, self.has_likeness = errors.likeness_table
        self.one, self.comma, self.full_stop, self.long_vowel = errors.alphabet.encode("一、。ー")
        self.joiners, self.kana = errors.alphabet.encode(_JOINERS), errors.alphabet.encode(_KANA)
        self.edition = model.networks.edition
        self.look_alikes, self.rare_look_alikes = errors.look_alikes
        old, new = ("".join(forms) for forms in (older_forms(), older_forms().values()))
        self.ages = _among(errors, old).view(np.int8) - _among(errors, new).view(np.int8)
        self.is_bracket, self.is_small = _among(errors, BRACKETS), _among(errors, SMALL_KANA[::3])
        self.is_chinese = _among(errors, "".join(chinese_forms()))
        new_kana = np.zeros(len(errors.characters), np.uint16)
        new_kana[errors.alphabet.encode(_OLD_KANA)] = errors.alphabet.encode(_NEW_KANA)
        self.new_kana = new_kana
        self.recurrences = np.zeros(len(errors.characters), np.float32)
        self.pairs = np.full(len(errors.characters), -1, np.int32)
        cdef Note blank
        blank.stamp = 0
        layout = np.asarray(<Note[:1]>&blank).dtype
        self.notes = np.zeros(len(errors.characters), layout)

    def start(self, passage, doubt):
        """Turn to a passage. `doubt` is each slot's probability of being wrong."""
        cdef int at, label
        for at in range(self.size):
            self.recurrences[self.read[at]] = 0
        self.read, self.modern, self.rules = passage.read, passage.modern, passage.rules
        self.size, self.vertical = self.read.shape[0], passage.vertical
        self.choice_starts, self.choice_ids = passage.choice_starts, passage.choice_ids
        self.choice_probabilities = passage.choice_probabilities
        self.doubt, self.brackets, self.ranges = doubt, passage.brackets, passage.ranges
        if not (_all_among(self.read, self.has_likeness) and _all_among(self.choice_ids, self.has_likeness)):
            self.errors.fill_likeness(np.concatenate([passage.read, passage.choice_ids]))
        self.chains, self.witness, self.analysis = Chains(self.read), passage.witness, passage.analysis
        self.broken = passage.broken
        self.word_trie, self.word_forms = passage.words, passage.word_forms
        self.words = &self.word_trie.words
        for at in range(self.size - 1, -1, -1):
            label = self.read[at]
            self.recurrences[label] += 1 - self.doubt[2 * at + 1]
        for at in range(self.size):
            label = self.read[at]
            if last_place(self.chains, label) == at and label < self.tables.size:
                self.recurrences[label] = log1pf(
                    self.recurrences[label] / (self.size * expf(-self.rarities[label]) + 0.03)
                )

    cdef bint turn_to(self, int slot) noexcept:
        """Take notes on a slot. False if it may not change."""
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
            self.pairs[self.pair_printed[index]] = index
        self._note_choices()
        cdef int before = self.read[self.left] if self.left >= 0 else BREAK
        index = last_place(self.chains, before)
        while index >= 0:
            self._note_recurrence(index + 1)
            index = place_before(self.chains, index)
        index = last_place(self.chains, self.read[self.right])
        while index >= 0:
            self._note_recurrence(index - 1)
            index = place_before(self.chains, index)
        self._note_words()
        if self.words.size:  # a model from before the word list has no weights for these
            self._note_garbled_words()
            if self.edition == 1:
                self._note_joiners()
        if self.broken[slot]:
            self._note_kana()
        return True

    cdef void _note_choices(self) noexcept:
        cdef int index, label, rank = 0
        cdef float weight, total = 0
        cdef Note* note
        for index in range(
            self.choice_starts[max(self.slot - 2, 0)],
            self.choice_starts[min(self.slot + 3, 2 * self.size)],
        ):
            label = self.choice_ids[index]
            note = note_of(self, label)
            if not self.choice_starts[self.slot] <= index < self.choice_starts[self.slot + 1]:
                note.next_door = True
            elif label != self.own and note.choice < 0:
                rank += 1
                weight = self.choice_probabilities[index]
                note.choice, note.rank = weight if weight > 0 else 0, 1.0 / rank
                if label != NOTHING and self.shape_count < 4:
                    self.shapes[self.shape_count] = label
                    self.shape_weights[self.shape_count] = 0.1 * note.rank + sqrtf(note.choice)
                    total += self.shape_weights[self.shape_count]
                    self.shape_count += 1
        for index in range(self.shape_count):
            self.shape_weights[index] /= total

    cdef void _note_recurrence(self, int at) noexcept:
        """Ikeda's personal lexicon in small: what stands in this context elsewhere on the page."""
        cdef const uint16_t* read = &self.read[0]
        cdef int step, last = self.size - 1
        if not 0 < at < last or 2 * at + 1 == self.slot:
            return
        cdef float left = 0, right = 0, trust = 1 - self.doubt[2 * at + 1]
        cdef float own = rarity_of(self, read[at]) - logf(self.size) - 4  # less what chance gives
        for step in range(min(3, at, self.left + 1)):
            if read[at - 1 - step] != read[self.left - step]:
                break
            left += rarity_of(self, read[self.left - step]) / (1 + step)
        for step in range(min(3, last - at, self.size - self.right)):
            if read[at + 1 + step] != read[self.right + step]:
                break
            right += rarity_of(self, read[self.right + step]) / (1 + step)
        cdef Note* note = note_of(self, read[at])
        note.left = larger(note.left, trust * (left + own) * (left > 0))
        note.right = larger(note.right, trust * (right + own) * (right > 0))
        note.around = larger(note.around, trust * smaller(left, right))

    cdef void _note_words(self) noexcept:
        """All patterns are hashed before any is looked up, so that their cache misses overlap."""
        cdef uint64_t states[LONGEST * LONGEST]
        cdef int lengths[LONGEST * LONGEST]
        cdef const uint32_t* starts = &self.holes.starts[0]
        cdef const uint32_t* entries = &self.holes.entries[0]
        cdef uint64_t head = 0, state
        cdef uint32_t index, bucket
        cdef int before, after, pattern, count = 0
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
                if before + after + 1 >= SHORTEST:
                    prefetch(&starts[bucket_of(state)])
                    states[count], lengths[count] = state, before + after + 1
                    count += 1
        for pattern in range(count):
            prefetch(&entries[starts[bucket_of(states[pattern])]])
        for pattern in range(count):
            bucket = bucket_of(states[pattern])
            for index in range(starts[bucket], starts[bucket + 1]):
                if entries[index] >> 16 == states[pattern] & 0xFFFF:
                    note = note_of(self, entries[index] & 0xFFFF)
                    note.word = max(note.word, lengths[pattern])

    cdef void _note_garbled_words(self) noexcept:
        """Words that fit if this character and one doubted neighbour are both wrong."""
        cdef int at = self.slot // 2, other, first
        if not self.slot % 2 or self.doubt[self.slot] < GARBLED:
            return
        for other in range(max(at - 2, 1), min(at + 3, self.size - 1)):
            if other != at and self.doubt[2 * other + 1] >= GARBLED:
                for first in range(max(max(at, other) - LONGEST + 2, 0), min(at, other)):
                    if KATAKANA <= self.scripts[self.modern[first]] <= KANJI:
                        if self.word_forms[self.modern[first]] < self.words.size:
                            self._follow(self.word_forms[self.modern[first]], first + 1, 1, other, 0)

    cdef void _follow(self, int node, int at, int length, int other, int own) noexcept:
        """Walk the word list on from position `at`. `own` is what filled this slot's hole."""
        cdef int child, here = self.slot // 2
        cdef Note* note
        if at > here and at > other and length >= 4 and self.words.costs[node]:
            note = note_of(self, own)
            note.garbled_word = max(note.garbled_word, length)
        if at == self.size or length == LONGEST:
            return
        if at != here and at != other:
            child = word_step(self.words, node, self.word_forms[self.modern[at]])
            if child >= 0:
                self._follow(child, at + 1, length + 1, other, own)
            return
        for child in range(self.words.firsts[node], self.words.firsts[node + 1]):
            if self.words.labels[child] != self.read[at]:
                if likeness_of(self, self.read[at], self.words.labels[child]) > 0:
                    own = self.words.labels[child] if at == here else own
                    self._follow(child, at + 1, length + 1, other, own)

    cdef void _note_joiners(self) noexcept:
        """Where the parse finds a broken bunsetsu, a particle or an ending may have been lost."""
        cdef int index
        if self.own == NOTHING and self.left >= 0:
            if self.analysis[self.right, <int>FAULT] or self.analysis[self.left, <int>FAULT]:
                for index in range(self.joiners.shape[0]):
                    note_of(self, self.joiners[index]).by_parse = True

    cdef void _note_kana(self) noexcept:
        """Where the text has no good parse, any kana may give it one."""
        cdef int index
        for index in range(self.kana.shape[0]):
            note_of(self, self.kana[index]).by_parse = True

    cdef void _describe_words(self, int label, Traits* traits) noexcept:
        cdef int before = self.read[self.left] if self.left >= 0 else BREAK, after = self.read[self.right]
        cdef int form = self.word_forms[label]
        cdef int node = pair_node(self.words, self.word_forms[before], form)
        if node >= 0:
            traits.pair_before = pair_strength(self.words, node)
            traits.word_before = familiarity(self.words.costs[node])
        node = pair_node(self.words, form, self.word_forms[after])
        if node >= 0:
            traits.pair_after = pair_strength(self.words, node)
            traits.word_after = familiarity(self.words.costs[node])
        traits.before_elsewhere = testimony(self.witness, before, label, 0, 0)
        traits.after_elsewhere = testimony(self.witness, label, after, 0, 0)
        if traits.before_elsewhere and traits.after_elsewhere:
            traits.around_elsewhere = testimony(self.witness, before, label, after, 0)

    cdef void _describe_word(self, const Candidate* candidate, Traits* traits) noexcept:
        """Two kanji in the place of two."""
        cdef int first = candidate.first, second = candidate.second
        cdef float one = likeness_of(self, self.own, first) / 3
        cdef float other = likeness_of(self, self.read[self.right], second) / 3
        traits.is_word, traits.is_unscored = 1, max(first, second) >= self.tables.size
        traits.word_likeness, traits.word_least_likeness = one + other, smaller(one, other)
        traits.word_choices = is_chosen(self, self.slot, first) + is_chosen(self, self.slot + 2, second)
        traits.word_familiarity = familiarity(self.words.costs[pair_node(self.words, first, second)])
        traits.word_elsewhere = testimony(self.witness, first, second, 0, 0)

    cdef bint allowed(self, int label) noexcept:
        """The rules of house style, for one character or for NOTHING. The guard has the last word."""
        cdef Note* note = note_of(self, label)
        cdef int left = max(self.left, 0), at = self.slot // 2, script = self.scripts[label]
        cdef int rules = self.rules[at], pair = pair_of(self, label)
        cdef int kin = self.pair_kin[pair] if pair >= 0 else 0
        cdef bint named = note.choice >= ENGINE_WEIGHT
        cdef bint beside_number = self.numerals[self.read[self.right]] or (
            self.left >= 0 and self.numerals[self.read[left]]
        )
        if label >= self.printed_vectors.shape[0] or label == self.own:
            return False
        if rules & PREWAR and self._modernises(label):
            return False
        if self.is_bracket[label] and label != self.brackets[0, at] and label != self.brackets[1, at]:
            return named
        if self.own == NOTHING:
            rules &= self.rules[left]
            if self.left >= 0 and self._is_label(left) or self._is_label(at):
                return False
            if self.left < 0 and script == HIRAGANA:
                return named  # a record or a page may start in the middle of a word
            if label == self.long_vowel and self.scripts[self.read[at]] != KATAKANA:
                return named  # technical writing leaves out a word's last ー
            if self.read[at] == BREAK or at == self.size - 1:  # headings and cells have no stop
                if label == self.full_stop and self.vertical[at]:  # but engines lose a column's last
                    return self.scripts[self.read[left]] == HIRAGANA or named
                return named and not self.numerals[label]
            if self.numerals[label] and (label != self.one or beside_number):
                return note.choice >= HEAVY_WEIGHT
            if self.scripts[self.read[left]] == DIGIT and self.scripts[self.read[at]] == DIGIT:
                return note.choice >= HEAVY_WEIGHT
            if (self.left < 0 or self.read[left] == BREAK) and not HIRAGANA <= script <= KANJI:
                return named or self.is_bracket[label]  # no label is invented
        elif self.numerals[self.own]:
            if self.numerals[label] or (label == NOTHING and beside_number):
                return note.choice >= HEAVY_WEIGHT
            if self.scripts[self.own] == DIGIT and beside_number:
                return note.choice >= 0
        elif self.is_bracket[self.own] and label == NOTHING:
            return named
        elif label == self.modern[at] or self.everyday[label] == self.everyday[self.modern[at]]:
            if self.own != self.modern[at]:  # the document's style vouches for this form
                return note.choice >= HEAVY_WEIGHT
            return named or kin or rules & OLD_KANJI
        if rules & UNVOICED and kin == VOICING:
            return note.choice >= HEAVY_WEIGHT
        if named:
            return True
        if rules & KEEP_SIZE and kin == SIZE and not self.is_small[self.own]:
            return False
        if rules & KEEP_KANA and script <= HIRAGANA and self.scripts[self.own] <= HIRAGANA:
            return False
        return not rules & ENGINE_ONLY

    cdef bint _is_label(self, int at) noexcept:
        """A kana of a run like ア イ ウ is locked, and a break follows it."""
        if self.scripts[self.read[at]] != KATAKANA or at + 1 == self.size:
            return False
        return self.rules[at] & LOCKED and self.read[at + 1] == BREAK

    cdef bint _modernises(self, int label) noexcept:
        if self.everyday[self.own] == label:
            return self.rules[self.slot // 2] & OLD_KANJI or not self.is_chinese[self.own]
        return self.new_kana[self.own] == label != NOTHING

    cdef Py_ssize_t find_split(self, uint32_t key) noexcept:
        cdef Py_ssize_t low = 0, high = self.split_keys.shape[0], middle
        while low < high:
            middle = (low + high) // 2
            if self.split_keys[middle] < key:
                low = middle + 1
            else:
                high = middle
        return low

    cdef void describe(self, const Candidate* candidate, Traits* traits) noexcept:
        cdef int index, label = candidate.first, at = self.slot // 2
        cdef float like, best = -8
        cdef Note* note = note_of(self, self.own)
        memset(traits, 0, sizeof(Traits))
        if self.own != NOTHING:
            traits.own_recurs = (note.left + note.right + note.around) / 10
            traits.own_word = note_of(self, self.modern[at]).word / 4.0
        if candidate.second != NOTHING and candidate.width > 1:
            if self.scripts[self.own] == KANJI:
                self._describe_word(candidate, traits)
            else:
                traits.is_swap = 1
            return
        if label == WILDCARD:
            traits.is_wildcard, traits.wildcard_gain = 1, smaller(self.best_fit, 15) / 5
            return
        note = note_of(self, label)
        if candidate.width > 1:
            traits.is_split = 1
            traits.candidate_rarity = rarity_of(self, label) / 5 - 1.5
            for index in range(
                self.find_split(<uint32_t>self.own << 16 | self.read[at + 1]),
                self.split_keys.shape[0],
            ):
                if self.split_printed[index] == label:
                    traits.split_score = self.split_scores[index]
                    break
            return
        traits.cloze_gain = clip(candidate.fit, -20, 20) / 5
        traits.cloze_lag = larger(candidate.fit - self.best_fit, -6) / 3
        traits.is_double = candidate.second != NOTHING
        if note.choice >= 0:
            traits.is_choice, traits.choice_rank = 1, note.rank
            if note.choice > 0:
                traits.choice_log_weight = logf(larger(note.choice, 1e-9)) / 5 + 2
                traits.choice_root_weight = 2 * sqrtf(note.choice)
        if label == NOTHING:
            traits.is_deletion = 1
            return
        traits.is_character = 1
        like = likeness_of(self, self.own, label)
        traits.likeness, traits.high_likeness = like / 3, larger(like - 3, 0) / 3
        for index in range(self.shape_count):
            like = 6 if self.shapes[index] == label else likeness_of(self, self.shapes[index], label)
            traits.choices_mean_likeness += like * self.shape_weights[index] / 3
            best = larger(best, like)
            traits.choices_best_likeness = best / 3
        cdef int pair = pair_of(self, label)
        if pair >= 0:
            for index in range(3):
                (&traits.count_gain_engine1)[index] = self.pair_evidence[pair, index] / 2
            if self.pair_kin[pair]:
                (&traits.kin_by_voicing)[self.pair_kin[pair] - 1] = 1
        traits.choice_next_door = note.next_door
        traits.candidate_rarity = rarity_of(self, label) / 5 - 1.5
        traits.is_unscored = label >= self.tables.size
        traits.deep_rarity = larger(self.rarities[min(label, self.tables.size - 1)] - 12, 0) / 3
        traits.miss_rate_engine1 = self.miss_rates[label, 0] / 2 + 1
        traits.miss_rate_engine2 = self.miss_rates[label, 1] / 2 + 1
        traits.recurs = self.recurrences[label] / 3
        traits.recurs_left, traits.recurs_right = note.left / 8, note.right / 8
        traits.recurs_around = note.around / 8
        traits.in_word, traits.word_length = note.word > 0, max(note.word - 3, 0) / 2.0
        traits.same_script = self.scripts[label] == self.scripts[self.own]
        if HIRAGANA <= self.scripts[label] <= PUNCTUATION:
            (&traits.is_hiragana)[self.scripts[label] - <int>HIRAGANA] = 1
        traits.wanted_bracket = label == self.brackets[0, at] or label == self.brackets[1, at]
        traits.word_with_two_holes, traits.by_parse = note.garbled_word / 4.0, note.by_parse
        traits.is_comma, traits.is_full_stop = label == self.comma, label == self.full_stop
        traits.is_small_kana, traits.kanji_age = self.is_small[label], self.ages[label]
        self._describe_words(label, traits)
