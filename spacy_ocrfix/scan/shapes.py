"""What the size and the outline of a vertical line's ink say about a character."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..lattice.ctc import Peak
from ..text.characters import KANJI, SMALL_KANA
from .pooling import peak_of
from .strips import Strip, stretches

_SIZES = [sorted(pair) for pair in SMALL_KANA.split() if not set(pair) & set("ヵヶゕゖ")]
_WIDE_KANA = "つやゆあお"
_KANJI = re.compile(f"[{KANJI}]")


class Shape(NamedTuple):
    """In characters. The column runs from 0 at its left to 1 at its right."""

    left: float
    right: float
    length: float
    parts: int  # one after another, along the line
    is_bracket: bool

    @classmethod
    def of(cls, strip: Strip, start: int, end: int, pitch: float) -> Shape:
        (top, bottom), size = strip.reach, strip.size
        ink = strip.strokes[top:bottom, start:end]
        rows = np.flatnonzero(ink.any(axis=1))
        first, last = rows[0], rows[-1] + 1
        left, right = ((strip.band[1] - top - row) / size for row in (last, first))
        length = (end - start) / min(size, pitch)
        thin = 0.13 < length < 0.55 and right - left > 0.45 and len(rows) > 0.9 * (last - first)
        own = ink[rows]
        bracket = thin and (
            _opens(own, left, right, size) or _opens(own[::-1, ::-1], 1 - right, 1 - left, size)
        )
        return cls(left, right, length, len(stretches(ink.any(axis=0))), bracket)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def extent(self) -> float:
        return max(self.width, self.length)

    @property
    def offset(self) -> float:
        """To the right of the column's middle."""
        return (self.left + self.right) / 2 - 0.5

    @property
    def is_bar(self) -> bool:
        """ー, a dash or a row of dots. A 1 is shorter, and a ! has two parts."""
        return self.width < 0.33 and (self.parts > 2 or (self.parts == 1 and self.length > 0.88))

    @property
    def is_stop(self) -> bool:
        return 0.15 < self.extent < 0.55 and self.offset > 0.17


def weighed(peak: Peak, shape: Shape) -> Peak:
    """The recogniser is nearly blind to size, which is all that tells っ from つ, or ニ from 二."""
    chances = dict(peak.candidates)
    for small, large in _SIZES:
        if (both := chances.get(large, 0) + chances.get(small, 0)) > 0.01:
            usual = 0.9 if large in _WIDE_KANA else 0.82  # between the two sizes
            evidence = (shape.offset - 0.07) / 0.025 + (usual - shape.extent) / 0.05
            share = np.clip(chances.get(small, 0) / both, 0.002, 0.998)
            odds = share / (1 - share) * np.exp(np.clip(evidence, -5, 5))
            chances[small], chances[large] = both * odds / (1 + odds), both / (1 + odds)
    too_small = min(0.88 - shape.extent, (1.6 - shape.width - shape.length) / 2) / 0.03
    for text in chances:
        if too_small > 0 and _KANJI.match(text):
            chances[text] *= np.exp(-min(too_small, 3))
    return peak_of(chances, peak.place, sum(chance for _, chance in peak.candidates))


def _opens(ink: np.ndarray, left: float, right: float, size: int) -> bool:
    """Whether it is like 「 or （. Those reach the column's edge, unlike the strokes of こ or へ."""
    if len(ink) < 6:
        return False
    # Where the ink of each of the strip's rows starts and ends.
    starts, ends = ink.argmax(axis=1) / size, (ink.shape[1] - ink[:, ::-1].argmax(axis=1)) / size
    fifth = len(ink) // 5
    arm, stem = ends[:fifth].max(), ends[2 * fifth :].max()
    straight = np.ptp(starts[1:-1]) < 0.07 + 1 / size
    if right > 0.85 and straight and arm - stem > 0.08 and stem < 0.3:
        return True
    middles, tip = (starts + ends) / 2, fifth // 2 + 1
    bow = min(middles[:tip].mean(), middles[-tip:].mean()) - middles[2 * fifth : -2 * fifth].mean()
    even = np.abs(middles - middles[::-1]).mean() < 0.5 * bow
    return bool(
        right > 0.88 and left < 0.12 and bow > 0.06 and even and np.median(ends - starts) < 0.2
    )
