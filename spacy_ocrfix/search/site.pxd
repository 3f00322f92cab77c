# cython: boundscheck=False, wraparound=False, initializedcheck=False
from libc.stdint cimport int8_t, int32_t, uint8_t, uint16_t, uint32_t

from ..models.native cimport dot
from ..models.trie cimport Tables, Trie
from .common cimport DENSE, STEPS, smaller
from .holes cimport HoleIndex

cdef enum:  # the traits of a candidate; saved networks depend on their order, so add at the end
    IS_CHARACTER, IS_DELETION, IS_WILDCARD, IS_SPLIT, IS_SWAP, SPLIT_SCORE,
    LIKENESS, HIGH_LIKENESS, OFFERS_MEAN_LIKENESS, OFFERS_BEST_LIKENESS,
    COUNT_GAIN, OTHER_COUNT_GAIN, LOG_COUNT,
    OFFERED, OFFER_LOG_WEIGHT, OFFER_ROOT_WEIGHT, OFFER_RANK, OFFERED_NEXT_DOOR,
    RARITY, MISS_RATE, OTHER_MISS_RATE,
    RECURS, RECURS_LEFT, RECURS_RIGHT, RECURS_AROUND, OWN_RECURS, IN_WORD, WORD_LENGTH, OWN_WORD,
    KIN, KIN_2, KIN_3, KIN_4,
    SAME_SCRIPT, IS_HIRAGANA, IS_KATAKANA, IS_KANJI, IS_DIGIT, IS_LATIN, IS_PUNCTUATION,
    WANTED_BRACKET, IS_DOUBLE, CLOZE_GAIN, CLOZE_LAG, WILDCARD_GAIN, TRAIT_COUNT

ctypedef struct Note:  # what is known of one character at the current slot
    int stamp
    bint listed
    float offer  # its probability; 0 if only ranked, and -1 if not offered
    float rank
    bint next_door
    float left, right, around  # the surprisal of the context with which it occurs elsewhere
    int word  # the length of the longest dictionary word that it completes

ctypedef struct Candidate:
    int first, second  # NOTHING where there are fewer characters
    int width  # slots covered: 1, or 3 for two positions and the gap between
    int number  # its place in the list as first made
    float fit  # its log probability by the cloze model, less that of what was read
    float channel, value


cdef class Site:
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
    cdef int one  # the kanji, which is as often a word's part as a number

    # The passage.
    cdef const int8_t[:, ::1] likeness_rows
    cdef const uint16_t[::1] read, modern, offer_ids
    cdef const uint16_t[:, ::1] brackets
    cdef const int32_t[:, ::1] ranges
    cdef const uint8_t[::1] rules
    cdef const int32_t[::1] offer_starts
    cdef const float[::1] offer_probabilities, doubt
    cdef float[::1] recurrences  # by character: how much oftener it occurs than chance would have it
    cdef int32_t[::1] first_places, next_places  # chains of the positions that hold one character
    cdef int size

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
    cdef void _note_offers(self) noexcept
    cdef void _note_recurrence(self, int at) noexcept
    cdef void _note_words(self) noexcept
    cdef bint allowed(self, int label) noexcept
    cdef Py_ssize_t find_split(self, uint32_t key) noexcept
    cdef void describe(self, const Candidate* candidate, float* traits) noexcept


cdef inline Note* note_of(Site site, int label) noexcept:
    cdef Note* note = &site.notes[label]
    if note.stamp != site.stamp:
        note[0] = Note(site.stamp, False, -1, 0, False, 0, 0, 0, 0)
        if label < DENSE:
            site.noted[site.noted_count] = label
            site.noted_count += 1
    return note


cdef inline int pair_of(Site site, int label) noexcept:
    """The index of the pair (what was read, this character), or -1."""
    cdef int pair = site.pairs[label]
    return pair if site.pair_starts[site.own] <= pair < site.pair_starts[site.own + 1] else -1


cdef inline float rarity_of(Site site, int label) noexcept:
    return smaller(site.rarities[label], 12) if label < site.tables.size else 12


cdef inline float likeness_of(Site site, int read, int printed) noexcept:
    if printed < DENSE:
        return site.likeness_rows[read, printed] * <float>(1.0 / STEPS)
    return dot(
        &site.read_vectors[read, 0], &site.printed_vectors[printed, 0], site.read_vectors.shape[1]
    )
