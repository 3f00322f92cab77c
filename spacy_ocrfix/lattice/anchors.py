"""The stretches that two texts share, in whatever order, found in near-linear time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .ink import GRAM, Ink

_MOST_PLACES = 6  # that are tried for a run of characters which recurs
_LOOKBACK = 24  # matches
_LONG = 16  # characters
_LEAST_SCORE = 5.0  # of a chain: a few common characters prove nothing


class Match(NamedTuple):
    """Characters that are the same in both."""

    start: int
    other_start: int
    size: int


def chains(one: Ink, other: Ink) -> list[list[Match]]:
    """Series of matches that run in the same order in both texts, the strongest first."""
    matches = _matches(one, other)
    scores, before = _chained(matches)
    used, found = [False] * len(matches), []
    for last in sorted(range(len(matches)), key=scores.__getitem__, reverse=True):
        chain, at = [], last
        while at >= 0 and not used[at]:
            chain.append(matches[at])
            used[at], at = True, before[at]
        gain = scores[last] - (scores[at] if at >= 0 else 0)
        score = max([gain, *(match.size for match in chain)])
        if chain and score >= _LEAST_SCORE:
            found.append((score, chain[::-1]))
    return [chain for _, chain in sorted(found, key=lambda scored: -scored[0])]


def _matches(one: Ink, other: Ink) -> list[Match]:
    """In the order of `one`. The nth time that a run comes there, it is sought around the same
    share of the times that it comes in the other."""
    (keys, places), (other_keys, other_places) = one.grams, other.grams
    lows, own_lows = other_keys.searchsorted(keys), keys.searchsorted(keys)
    counts = other_keys.searchsorted(keys, "right") - lows
    own_counts = keys.searchsorted(keys, "right") - own_lows
    tried = counts.clip(max=_MOST_PLACES)
    middles = (np.arange(len(keys)) - own_lows) * counts // own_counts
    firsts = lows + (middles - _MOST_PLACES // 2).clip(0, counts - tried)
    steps = np.arange(tried.sum()) - (tried.cumsum() - tried).repeat(tried)
    starts = places.repeat(tried)
    shifts = other_places[firsts.repeat(tried) + steps] - starts
    order = np.lexsort((starts, shifts))
    starts, shifts = starts[order], shifts[order]
    is_new = np.ones(len(starts), bool)
    is_new[1:] = (np.diff(starts) > GRAM) | (np.diff(shifts) != 0)
    heads = np.flatnonzero(is_new)
    sizes = starts[np.append(heads, len(starts))[1:] - 1] - starts[heads] + GRAM
    rows = np.column_stack([starts[heads], starts[heads] + shifts[heads], sizes])
    rows = rows[~_is_outdone(rows, len(one))]
    if len(other) > 2000:  # in a long text, most short matches are chance
        rows = rows[_has_company(rows)]
    return list(map(Match._make, rows[rows[:, 0].argsort(kind="stable")].tolist()))


def _is_outdone(rows: np.ndarray, length: int) -> np.ndarray:
    """Whether each is a common phrase inside a far longer match."""
    starts, _, sizes = rows.T
    long = rows[sizes >= _LONG]
    reach = np.zeros(length, int)
    np.maximum.at(reach, long[:, 0], long[:, 0] + long[:, 2])
    return (sizes < _LONG // 2) & (np.maximum.accumulate(reach)[starts] >= starts + sizes)


def _has_company(rows: np.ndarray) -> np.ndarray:
    """Whether the matches near each one, in both texts, come to enough characters."""
    starts, other_starts, sizes = rows.T
    enough = np.zeros(len(rows), bool)
    for shift in (0, 1):
        cells = (starts + 32 * shift) // 64 << 32 | (
            other_starts - starts + 8 * shift
        ) // 16 + 2**30
        _, numbers = np.unique(cells, return_inverse=True)
        enough |= np.bincount(numbers, sizes)[numbers] >= 8
    return enough


def _chained(matches: list[Match]) -> tuple[list[float], list[int]]:
    """For each match, the score of the best chain that ends with it, and the match before."""
    scores, before = list[float](), list[int]()
    leader = 0  # tried too, since chance matches may crowd it out of the last few
    for index, (start, other_start, size) in enumerate(matches):
        best, source = float(size), -1
        recent = range(index - 1, max(index - _LOOKBACK, 0) - 1, -1)
        for earlier in (*recent, leader) if index else ():
            if scores[earlier] + size <= best:
                continue
            first, other_first, length = matches[earlier]
            gap, other_gap = start - first - length, other_start - other_first - length
            fresh = size + min(gap, other_gap, 0)
            if fresh > 0 and start > first and other_start > other_first:
                cost = math.log2(1 + abs(gap - other_gap)) + 0.02 * max(min(gap, other_gap), 0)
                if (score := scores[earlier] + fresh - cost) > best:
                    best, source = score, earlier
        scores.append(best)
        before.append(source)
        if best >= scores[leader]:
            leader = index
    return scores, before
