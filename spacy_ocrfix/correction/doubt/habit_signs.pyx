# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The signs of an engine's habits, as the passage itself shows them."""

import unicodedata

import numpy as np

from ...text.characters import SMALL_KANA

from libc.math cimport log1pf, sqrtf
from libc.stdint cimport uint8_t, uint16_t, uint32_t

from ...models.walk cimport Walk
from ..chains cimport BUCKETS
from ..rows cimport Row, clip, larger, put, put_around

cdef enum:
    FIRST_KANA = 0x3041
    KANA_CODES = 0xC0
    VOICED = 1
    SMALL = 2

HABIT_SIGNS = [
    "is_voiced", "is_voiced[-1]", "reads_small_kana", "reads_comma", "reads_full_stop",
    "reads_full_stop[+1]", "gap_breaks_parse", "kana_breaks_parse", "same_character_surprise",
    "same_character_surprises", "passage_voiced", "passage_small_kana", "passage_broken",
    "passage_has_no_stops",
]

cdef uint8_t KINDS[KANA_CODES]
for _code in range(FIRST_KANA, FIRST_KANA + KANA_CODES):
    KINDS[_code - FIRST_KANA] = (
        VOICED * (len(unicodedata.normalize("NFD", chr(_code))) > 1)
        | SMALL * (chr(_code) in SMALL_KANA[::3])
    )


cdef inline int _kind(uint32_t code) noexcept:
    return KINDS[code - FIRST_KANA] if FIRST_KANA <= code < FIRST_KANA + KANA_CODES else 0


def put_habit_signs(float[:, :] rows, passage, Walk walk):
    """Fill a row of HABIT_SIGNS for each position."""
    cdef const uint32_t[::1] codes = passage.codes
    cdef const uint16_t[::1] read = passage.read
    cdef const uint8_t[::1] broken = passage.broken
    cdef int size = codes.shape[0], at, bucket, kind
    cdef float[::1] surprises = np.empty(size, np.float32)
    cdef float totals[BUCKETS]
    cdef float counts[BUCKETS]
    cdef float voiced = 0, small = 0, kana = 0, faults = 0, stops = 0, others
    for at in range(size):
        totals[read[at] % BUCKETS] = counts[read[at] % BUCKETS] = 0
    for at in range(size):
        surprises[at] = clip(walk.costs[at] + walk.costs[at + 1] - 12, 0, 10)
        bucket, kind = read[at] % BUCKETS, _kind(codes[at])
        totals[bucket] += surprises[at]
        counts[bucket] += 1
        voiced, small = voiced + (kind & VOICED != 0), small + (kind & SMALL != 0)
        kana += FIRST_KANA <= codes[at] < FIRST_KANA + KANA_CODES
        faults += broken[2 * at + 1]
        stops += codes[at] == 0x3001 or codes[at] == 0x3002
    # A short passage is taken to be like most.
    cdef float[4] whole = [
        5 * sqrtf((voiced + 1.5) / (kana + 10)),
        10 * sqrtf((small + 0.4) / (kana + 10)),
        10 * sqrtf(faults / (size + 100)),
        0 if stops else larger(log1pf(size) - 3, 0),
    ]
    cdef Row row = NULL
    for at in range(size):
        row, bucket, kind = &rows[at, 0], read[at] % BUCKETS, _kind(codes[at])
        others = larger(totals[bucket] - surprises[at], 0)
        put(&row, kind & VOICED != 0)
        put(&row, at and _kind(codes[at - 1]) & VOICED != 0)
        put(&row, kind & SMALL != 0)
        put(&row, codes[at] == 0x3001)
        put(&row, codes[at] == 0x3002)
        put(&row, at + 1 < size and codes[at + 1] == 0x3002)
        put(&row, broken[2 * at])
        put(&row, broken[2 * at + 1])
        put(&row, others / (counts[bucket] + 1))
        put(&row, log1pf(others / 4))
        put_around(&row, whole, 0, 3)
    assert row == &rows[size - 1, 0] + <int>len(HABIT_SIGNS)
