# cython: boundscheck=False, wraparound=False, initializedcheck=False
from libc.stdint cimport uint16_t

cdef enum:
    BUCKETS = 2048

cdef class Chains:
    cdef const uint16_t[::1] labels
    cdef int heads[BUCKETS]
    cdef int[::1] links


cdef inline int _skip(Chains chains, int at, int label) noexcept:
    while at >= 0 and chains.labels[at] != label:
        at = chains.links[at]
    return at


cdef inline int last_place(Chains chains, int label) noexcept:
    """Or -1."""
    return _skip(chains, chains.heads[label % BUCKETS], label)


cdef inline int place_before(Chains chains, int at) noexcept:
    """The place with the same label, or -1."""
    return _skip(chains, chains.links[at], chains.labels[at])
