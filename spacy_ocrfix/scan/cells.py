"""Cuts a vertical line into its characters, by its ink."""

from __future__ import annotations

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .shapes import Shape
from .strips import Strip, stretches

_TOO_LONG, _THROUGH_INK, _UNEVEN = 25, 4, 2.5  # costs, where each further character costs 1
_PITCHES = 0.68, 1.65  # in widths, from a newspaper's flat type to a spaced heading


class Cell(NamedTuple):
    """The ink of one character, in its strip."""

    start: int
    end: int
    shape: Shape

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


def pitches_of(strips: list[Strip]) -> list[float]:
    """From one character to the next: the step at which the ink of lines of that size repeats."""
    sizes = np.array([strip.size for strip in strips])
    lags = np.arange(1, 2 * sizes.max(initial=0) + 2)
    echoes = np.zeros((len(strips), len(lags)))
    for echo, strip in zip(echoes, strips, strict=True):
        amounts = _amounts(strip)[strip.runs[0][0] : strip.runs[-1][1]] ** 0.5
        amounts -= amounts.mean()
        own = np.correlate(amounts, amounts, "full")[len(amounts) :][: len(lags)]
        echo[: len(own)] = own
    pitches = []
    for strip, size, own in zip(strips, sizes, echoes, strict=True):
        echo = own + 0.1 * echoes[abs(sizes - size) < 0.2 * size].sum(axis=0)
        possible = (lags >= _PITCHES[0] * size) & (lags <= _PITCHES[1] * size)
        tops = possible & (echo >= np.roll(echo, 1)) & (echo >= np.roll(echo, -1)) & (echo > 0)
        strong = lags[tops & (echo >= 0.6 * echo[tops].max(initial=0))]
        pitches.append(float(strong[0]) if len(strong) and not strip.known_band else 1.1 * size)
    return pitches


def cells_of(strip: Strip, pitch: float) -> list[Cell]:
    """The cheapest cutting: even, through little ink, and into nothing longer than a character."""
    amounts, longest = _amounts(strip), min(1.08 * strip.size, pitch) + 1
    pieces = _pieces(amounts, pitch, longest, 0.006 * strip.size)
    shape_of = cache(lambda start, end: Shape.of(strip, start, end, pitch))
    # For each count of pieces, the ways to use them up: the cost, the last middle, and the cuts.
    ways: list[list[tuple[float, float, list[tuple[int, int]]]]] = [[(0.0, np.nan, [])]]
    for last, (_, end) in enumerate(pieces):
        ways.append([])
        for first in range(last, -1, -1):
            start = pieces[first][0]
            excess, middle = (end - start) / longest - 1, (start + end) / 2
            if excess > 0.35 and first < last:
                break
            if excess < -0.45 and shape_of(start, end).is_stop:
                middle += 0.25 * pitch  # it stands at the top of its square
            cost = 1 + _TOO_LONG * max(excess, 0) ** 1.5
            if excess > 0.1 and first < last and pieces[last - 1][1] < pieces[last][0]:
                cost += shape_of(*pieces[last]).extent < 0.45  # a stop that follows closely
            touches = first > 0 and pieces[first - 1][1] == start
            cost += _THROUGH_INK * amounts[start] * touches
            if last == first + 1 and pieces[first][1] < pieces[last][0]:  # 。 and ） share a square
                cost += 2 * (
                    shape_of(*pieces[first]).is_stop and bool(shape_of(*pieces[last]).bracket)
                )
            steps = [
                (so_far + _unevenness(middle - at, pitch), cuts) for so_far, at, cuts in ways[first]
            ]
            before, cuts = min(steps)
            ways[-1].append((before + cost, middle, [*cuts, (start, end)]))
            if excess < -0.45 and not touches and shape_of(start, end).bracket:
                # It may be squeezed in between two characters, and then takes no step of its own.
                ways[-1] += [(c - 0.2, at, [*cuts, (start, end)]) for c, at, cuts in ways[first]]
        ways[-1] = sorted(ways[-1], key=lambda way: way[0])[:8]
    return [Cell(start, end, shape_of(start, end)) for start, end in ways[-1][0][2]]


def _amounts(strip: Strip) -> np.ndarray:
    return strip.strokes[slice(*strip.reach)].sum(axis=0) / strip.size


def _unevenness(step: float, pitch: float) -> float:
    return _UNEVEN * min(abs(step / pitch - 1), 0.5) if step > 0 else 0


def _pieces(
    amounts: np.ndarray, pitch: float, longest: float, speck: float
) -> list[tuple[int, int]]:
    """Stretches of ink. Where characters may touch, they are cut wherever the ink is least."""
    pieces: list[tuple[int, int]] = []
    for start, end in stretches(amounts > 0):
        if amounts[start:end].sum() < speck:
            continue
        cuts, reach = [start], max(round(longest / 7), 1)
        if end - start > 1.6 * pitch and np.percentile(amounts[start:end], 90) < 0.22:  # a dash
            cuts = np.linspace(start, end, round((end - start) / pitch) + 1, dtype=int).tolist()[
                :-1
            ]
        elif end - start > 0.9 * longest:
            for at in range(start + reach, end - reach):
                near = amounts[at - reach : at + reach + 1]
                if at - cuts[-1] >= reach and amounts[at] <= near.min() < near.max():
                    cuts.append(at)
        pieces += pairwise([*cuts, end])
    return pieces
