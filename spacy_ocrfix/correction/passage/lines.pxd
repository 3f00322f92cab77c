from libc.stdint cimport int32_t, uint8_t, uint32_t
from libcpp.vector cimport vector

ctypedef struct LineFacts:
    double length, block  # of its box, or NaN
    int count, narrow  # characters, and those of half width among them
    bint vertical, ruby
    float room


cdef class Lines:
    cdef const uint32_t[::1] codes
    cdef const uint8_t[::1] scripts
    cdef int32_t[::1] numbers  # by character
    cdef vector[LineFacts] facts
    cdef bint boxed  # whether every line has a box

    cdef float _length(self, int line) noexcept
    cdef float measure_room(self, int first, int last) except -1
