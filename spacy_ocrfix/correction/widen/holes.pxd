# cython: boundscheck=False, wraparound=False, initializedcheck=False
from libc.stdint cimport uint16_t, uint32_t, uint64_t

cpdef enum:
    SHORTEST = 3
    LONGEST = 8

cdef enum:
    BUCKET_BITS = 19

cdef class HoleIndex:
    cdef uint32_t[::1] starts
    cdef uint32_t[::1] entries  # 16 more bits of the pattern's hash, then the character


cdef inline uint64_t hash_step(uint64_t state, uint64_t label) noexcept nogil:
    state = (state + label + 1) * 0x9E3779B97F4A7C15ULL
    return state ^ (state >> 29)


cdef inline uint32_t bucket_of(uint64_t state) noexcept nogil:
    return state >> (64 - BUCKET_BITS)
