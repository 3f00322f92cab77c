# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Where the text as read has no good parse."""

import numpy as np

from libc.stdint cimport uint8_t, uint32_t

from ...grammar.morphemes cimport BEGINS, FAULT
from ...text.constants cimport KEEP_KANA, LOCKED, PREWAR

cdef enum:
    REACH = 2  # characters on each side of a forbidden join


cdef inline bint _is_hiragana(uint32_t code) noexcept:
    return 0x3041 <= code <= 0x3096


def broken_slots(const float[:, ::1] analysis, const uint32_t[::1] codes, const uint8_t[::1] rules):
    """By slot, the hiragana around each forbidden join, and the gaps beside them.

    The grammar is that of modern Japanese, so it says nothing of old spelling.
    """
    result = np.zeros(2 * codes.shape[0], np.uint8)
    cdef uint8_t[::1] broken = result
    cdef int join, at
    for join in range(codes.shape[0]):
        if not analysis[join, <int>FAULT] or not analysis[join, <int>BEGINS]:
            continue
        for at in range(max(join - REACH, 0), min(join + REACH, codes.shape[0] - 1)):
            if _is_hiragana(codes[at]) and not rules[at] & (LOCKED | KEEP_KANA | PREWAR):
                broken[2 * at + 1] = True
                broken[2 * at] |= at >= join - 1
                broken[2 * at + 2] |= at <= join
    return result
