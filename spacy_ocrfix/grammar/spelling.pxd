# UniDic's words by their spelling: a double array over UTF-8, with base and check by turns.
from libc.stdint cimport int32_t, uint32_t

ctypedef struct Spellings:
    const int32_t* units
    int size


cdef inline uint32_t utf8(uint32_t code) noexcept nogil:
    """With the first byte lowest."""
    cdef uint32_t last = 0x80 | code & 63, before = 0x80 | code >> 6 & 63
    if code < 0x80:
        return code
    if code < 0x800:
        return 0xC0 | code >> 6 | last << 8
    if code < 0x10000:
        return 0xE0 | code >> 12 | before << 8 | last << 16
    return 0xF0 | code >> 18 | (0x80 | code >> 12 & 63) << 8 | before << 16 | last << 24


cdef inline int unit_of(int base, uint32_t spelled) noexcept nogil:
    return 2 * (base + <int>(spelled & 255) + 1)


cdef inline int step(const Spellings* s, int base, uint32_t spelled) noexcept nogil:
    """The base after the lowest byte, or -1."""
    cdef int unit = unit_of(base, spelled)
    return s.units[unit] if unit < s.size and s.units[unit + 1] == base else -1


cdef inline int follow(const Spellings* s, int base, int code) noexcept nogil:
    """The base after a character, or after nothing if `code` is 0."""
    cdef uint32_t spelled = utf8(code)
    while spelled and base >= 0:
        base = step(s, base, spelled)
        spelled >>= 8
    return base


cdef inline int words_at(const Spellings* s, int base) noexcept nogil:
    """The first token that ends here times 256, plus how many do."""
    return -s.units[2 * base] - 1 if s.units[2 * base + 1] == base and s.units[2 * base] < 0 else 0
