# Sets of places that also number their members: for every 32 places, a bit each and a first number.
from libc.stdint cimport uint32_t

from .native cimport prefetch

cdef enum:
    MAPPED = 4096  # the commonest characters, whose pairs are found without a search


cdef inline uint32_t count_bits(uint32_t bits) noexcept nogil:
    bits -= (bits >> 1) & 0x55555555U
    bits = (bits & 0x33333333U) + ((bits >> 2) & 0x33333333U)
    return (((bits + (bits >> 4)) & 0x0F0F0F0FU) * 0x01010101U) >> 24


cdef inline int rank_of(const uint32_t* marks, uint32_t place) noexcept nogil:
    """The place's number, or -1 if it is no member."""
    cdef uint32_t bits = marks[2 * (place >> 5)], bit = 1U << (place & 31)
    return <int>(marks[2 * (place >> 5) + 1] + count_bits(bits & (bit - 1))) if bits & bit else -1


cdef inline void fetch_rank(const uint32_t* marks, uint32_t place) noexcept nogil:
    prefetch(&marks[2 * (place >> 5)])


cdef inline void add_member(uint32_t* marks, uint32_t place, uint32_t number) noexcept nogil:
    """In rising order, and with consecutive numbers among each 32 places."""
    if not marks[2 * (place >> 5)]:
        marks[2 * (place >> 5) + 1] = number
    marks[2 * (place >> 5)] |= 1U << (place & 31)
