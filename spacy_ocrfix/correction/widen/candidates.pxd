from libc.stdint cimport int8_t, int16_t, uint8_t

from ...models.trie cimport State
from ...text.constants cimport DENSE
from .traits cimport Candidate, Describer

cdef enum:
    MOST_LISTED = 160
    KEPT = 0  # the list's first entry leaves the slot as it is
    UNNAMED = 1  # and its second is the wildcard


cdef class Lister(Describer):
    cdef int8_t[:, ::1] after, before  # how much likelier a character is after or before another
    cdef int16_t[::1] rough_rarities, pair_gains
    cdef const uint8_t[::1] always_tried  # by pair
    cdef const float[:, ::1] cloze_outputs
    cdef int doubled[2]

    cdef int16_t rough[DENSE]
    cdef Candidate listed[MOST_LISTED]
    cdef int listed_count

    cdef _tabulate_bigrams(self)
    cdef void make_list(
        self, const State* state, int following, float left_trust, float right_trust, int count,
        bint with_pairs,
    ) noexcept
    cdef void fit_list(self, const float* query) noexcept
    cdef int sort_list(self, int first, int most) noexcept
    cdef void _list_pairs(self, int second) noexcept
    cdef void _score_roughly(
        self, const State* state, int following, int16_t left_share, int16_t right_share
    ) noexcept
    cdef void _list_best(self, int count) noexcept
