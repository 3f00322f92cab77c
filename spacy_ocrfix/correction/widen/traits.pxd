# cython: boundscheck=False, wraparound=False, initializedcheck=False
from libc.stdint cimport int8_t, int32_t, uint8_t, uint16_t, uint32_t

from ...models.native cimport dot
from ...models.trie cimport Tables, Trie
from ...text.constants cimport DENSE, STEPS
from ..rows cimport smaller
from ...models.word_trie cimport Words, WordTrie
from ..passage.witness cimport Witness
from ..chains cimport Chains
from .holes cimport HoleIndex

ctypedef struct Traits:  # what is said of a candidate: a row of floats, known by these names
    float is_character, is_deletion, is_wildcard, is_split, is_swap, split_score
    float likeness, high_likeness, choices_mean_likeness, choices_best_likeness
    float count_gain_engine1, count_gain_engine2, log_count
    float is_choice, choice_log_weight, choice_root_weight, choice_rank, choice_next_door
    float candidate_rarity, miss_rate_engine1, miss_rate_engine2
    float recurs, recurs_left, recurs_right, recurs_around, own_recurs
    float in_word, word_length, own_word
    float kin_by_voicing, kin_by_size, kin_by_look, kin_by_chinese_form  # in the order of Kin
    float same_script
    float is_hiragana, is_katakana, is_kanji, is_digit, is_latin, is_punctuation  # and of Script
    float wanted_bracket, is_double, cloze_gain, cloze_lag, wildcard_gain
    float pair_before, pair_after, word_before, word_after, word_with_two_holes
    float before_elsewhere, after_elsewhere, around_elsewhere
    float by_parse, is_comma, is_full_stop, is_small_kana, kanji_age
    float deep_rarity, is_unscored
    float is_word, word_likeness, word_least_likeness, word_choices, word_familiarity, word_elsewhere

ctypedef struct Note:  # what is known of one character at the current slot
    int stamp
    bint listed
    float choice  # its probability; 0 if only ranked, and -1 if it is none
    float rank
    bint next_door
    float left, right, around  # the surprisal of the context with which it occurs elsewhere
    int word  # the length of the longest dictionary word that it completes
    int garbled_word  # and of one that it completes together with a doubted neighbour
    bint by_parse

ctypedef struct Candidate:
    int first, second  # NOTHING where there are fewer characters
    int width  # slots covered: 1, or 3 for two positions and the gap between
    int number  # its place in the list as first made
    float fit  # its log probability by the cloze model, less that of what was read
    float channel, value


cdef class Describer:
    cdef Trie trie
    cdef Tables* tables
    cdef HoleIndex holes
    cdef object errors
    cdef const float[::1] rarities, split_scores
    cdef const float[:, ::1] read_vectors, printed_vectors, miss_rates, pair_evidence
    cdef const int32_t[::1] pair_starts
    cdef const uint16_t[::1] pair_printed, everyday, split_printed
    cdef const uint8_t[::1] pair_kin, scripts, numerals
    cdef const uint32_t[::1] split_keys
    cdef const int8_t[:, ::1] likeness_rows
    cdef const uint8_t[::1] has_likeness
    cdef int one  # the kanji, which is as often a word's part as a number
    cdef int comma, full_stop, long_vowel
    cdef int edition  # of the networks; they know only the candidates that they were trained with
    cdef const uint16_t[::1] joiners, kana
    cdef const uint16_t[:, ::1] look_alikes, rare_look_alikes
    cdef const int8_t[::1] ages  # 1 for an old kanji, and -1 for one that has an old form
    cdef const uint8_t[::1] is_bracket, is_small, is_chinese
    cdef const uint16_t[::1] new_kana  # what modern spelling has for each old kana

    # The passage.
    cdef const uint16_t[::1] read, modern, choice_ids
    cdef const uint16_t[:, ::1] brackets
    cdef const int32_t[:, ::1] ranges
    cdef const uint8_t[::1] rules, vertical
    cdef const int32_t[::1] choice_starts
    cdef const float[::1] choice_probabilities, doubt
    cdef float[::1] recurrences  # by character: how much oftener it occurs than chance would have it
    cdef Chains chains
    cdef int size
    cdef WordTrie word_trie
    cdef const Words* words
    cdef Witness witness
    cdef const uint16_t[::1] word_forms
    cdef const float[:, ::1] analysis
    cdef const uint8_t[::1] broken

    # The slot.
    cdef Note[::1] notes
    cdef int32_t[::1] pairs  # by character: its last pair, which may be another slot's
    cdef int stamp, slot, own, left, right  # `left` and `right` are the neighbours' positions
    cdef int noted[DENSE]
    cdef int noted_count, shape_count
    cdef int shapes[4]  # the engine's other readings of the same ink
    cdef float shape_weights[4]
    cdef float best_fit

    cdef bint turn_to(self, int slot) noexcept
    cdef void _note_choices(self) noexcept
    cdef void _note_recurrence(self, int at) noexcept
    cdef void _note_words(self) noexcept
    cdef void _note_garbled_words(self) noexcept
    cdef void _follow(self, int node, int at, int length, int other, int own) noexcept
    cdef void _note_joiners(self) noexcept
    cdef void _note_kana(self) noexcept
    cdef void _describe_words(self, int label, Traits* traits) noexcept
    cdef void _describe_word(self, const Candidate* candidate, Traits* traits) noexcept
    cdef bint allowed(self, int label) noexcept
    cdef bint _is_label(self, int at) noexcept
    cdef bint _modernises(self, int label) noexcept
    cdef Py_ssize_t find_split(self, uint32_t key) noexcept
    cdef void describe(self, const Candidate* candidate, Traits* traits) noexcept


cdef inline Note* note_of(Describer describer, int label) noexcept:
    cdef Note* note = &describer.notes[label]
    if note.stamp != describer.stamp:
        note[0] = Note(describer.stamp, False, -1, 0, False, 0, 0, 0, 0, 0, False)
        if describer.noted_count < DENSE:
            describer.noted[describer.noted_count] = label
            describer.noted_count += 1
    return note


cdef inline int pair_of(Describer describer, int label) noexcept:
    """The index of the pair (what was read, this character), or -1."""
    cdef int pair = describer.pairs[label]
    return pair if describer.pair_starts[describer.own] <= pair < describer.pair_starts[describer.own + 1] else -1


cdef inline bint is_chosen(Describer describer, int slot, int label) noexcept:
    """Whether the engine names this character at a slot."""
    cdef int index
    for index in range(describer.choice_starts[slot], describer.choice_starts[slot + 1]):
        if describer.choice_ids[index] == label:
            return True
    return False


cdef inline float rarity_of(Describer describer, int label) noexcept:
    return smaller(describer.rarities[label], 12) if label < describer.tables.size else 12


cdef inline float likeness_of(Describer describer, int read, int printed) noexcept:
    if printed < DENSE:
        return describer.likeness_rows[read, printed] * <float>(1.0 / STEPS)
    return dot(
        &describer.read_vectors[read, 0], &describer.printed_vectors[printed, 0], describer.read_vectors.shape[1]
    )
