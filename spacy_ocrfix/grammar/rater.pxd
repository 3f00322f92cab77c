from libc.stdint cimport uint8_t, uint16_t
from libcpp.vector cimport vector

from ..models.trie cimport State, Trie

cdef enum:
    ENDING = -1  # in the place of a token: the clause ends

ctypedef struct Rating:  # of an analysis so far
    State state
    float total  # nats
    float role_cost, word_cost  # of its last word


cdef class Rater:
    cdef Trie trie
    cdef const uint16_t[::1] roles
    cdef const uint8_t[::1] word_costs
    cdef vector[Rating] best  # after each word of the best analysis

    cdef void begin(self, bint opens) except *
    cdef void add(self, Rating* rating, int token, int unlisted) noexcept
