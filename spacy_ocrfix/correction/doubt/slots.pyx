# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The slots that are worth a look, and what the later networks are told of them."""

import numpy as np

from ...models.inputs import around

from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

from ..rows cimport Row, clip, mean, put

cdef enum:
    REACH = 2
    SURE = 12  # log odds

DOUBT_SIGNS = [*around("slot_doubt", -REACH, REACH), "is_gap"]


def doubted_slots(const float[::1] chances, const uint8_t[::1] broken, bint opens, bar):
    """All that the parse finds `broken`, and those with a fair chance of being wrong.

    In a noisy passage the faint ones are many, and hold few errors. So the `bar` is a
    multiple of the mean chance, within a lowest and a highest chance. It is halved in a passage
    with as many slots as its last number, since a short text says little of its noise.
    """
    cdef int slot, count = 0
    cdef float least = clip(bar[0] * mean(&chances[0], chances.shape[0]), bar[1], bar[2])
    least *= chances.shape[0] / <float>(chances.shape[0] + bar[3])
    slots = np.empty(chances.shape[0], np.int32)
    cdef int32_t[::1] doubted = slots
    for slot in range(not opens, chances.shape[0]):
        doubted[count] = slot
        count += chances[slot] > least or broken[slot]
    return slots[:count]


def slot_rows(doubt, const int32_t[:] slots):
    """For each of the slots, its position's signs and then DOUBT_SIGNS."""
    cdef const float[:, ::1] signs = doubt.signs
    cdef const float[::1] odds = doubt.odds
    result = np.empty((slots.shape[0], signs.shape[1] + len(DOUBT_SIGNS)), np.float32)
    cdef float[:, ::1] rows = result
    cdef int index, slot, near
    cdef Row row
    for index in range(slots.shape[0]):
        slot = slots[index]
        memcpy(&rows[index, 0], &signs[slot // 2, 0], signs.shape[1] * sizeof(float))
        row = &rows[index, signs.shape[1]]
        for near in range(slot - REACH, slot + REACH + 1):
            put(&row, clip(odds[near], -SURE, SURE) if 0 <= near < odds.shape[0] else -SURE)
        put(&row, slot % 2 == 0)
    return result
