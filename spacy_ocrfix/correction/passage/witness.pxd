# cython: boundscheck=False, wraparound=False, initializedcheck=False
from libc.math cimport log1pf
from libc.stdint cimport uint32_t, uint64_t

cdef class Witness:
    cdef uint32_t[::1] entries  # 24 bits of a hash, then a count
    cdef uint32_t mask


cdef inline uint32_t* entry_of(Witness witness, int first, int second, int third) noexcept:
    """`third` is 0 for two characters. The entry of a string that is not there has no count."""
    cdef uint64_t key = (<uint64_t>first << 32 | <uint64_t>second << 16 | third) * 0x9E3779B97F4A7C15ULL
    key = (key ^ key >> 32) * 0x9E3779B97F4A7C15ULL
    cdef uint32_t place = key >> 32 & witness.mask, mark = <uint32_t>key & 0xFFFFFF00U
    while witness.entries[place] & 255 and witness.entries[place] & 0xFFFFFF00U != mark:
        place = (place + 1) & witness.mask
    if witness.entries[place] & 255 == 0:
        witness.entries[place] = mark
    return &witness.entries[place]


cdef inline float testimony(Witness witness, int first, int second, int third, int own) noexcept:
    """The log of how often the document has these characters, besides its `own` times."""
    cdef int count = (entry_of(witness, first, second, third)[0] & 255) - own
    return log1pf(count) if count > 0 else 0
