"""What the size and the outline of a vertical line's ink say about a character."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..lattice.ctc import Peak
from ..text.characters import KANJI, SMALL_KANA
from .pooling import peak_of
from .strips import Strip, stretches

_SIZES = [sorted(pair) for pair in SMALL_KANA.split() if not set(pair) & set("ヵヶゕゖ")]
_CLOSING = str.maketrans("「（", "」）")
_KATAKANA_LIKE = dict(zip("八二力卜千夕工口", "ハニカトチタエロ", strict=True))
_BARS = "一-—–_|丨"
_CLEAR = 15  # pixels of a character, under which a stroke cannot be told from a bracket
_WIDE_KANA = "つやゆあお"
_KANJI = re.compile(f"[{KANJI}]")


class Shape(NamedTuple):
    """In characters. The column runs from 0 at its left to 1 at its right."""

    left: float
    right: float
    length: float
    parts: int  # one after another, along the line
    bracket: str  # the one that it looks like, if any

    @classmethod
    def of(cls, strip: Strip, start: int, end: int, pitch: float) -> Shape:
        (top, bottom), size = strip.reach, strip.size
        ink = strip.strokes[top:bottom, start:end]
        rows = np.flatnonzero(ink.any(axis=1))
        first, last = rows[0], rows[-1] + 1
        left, right = ((strip.band[1] - top - row) / size for row in (last, first))
        length = (end - start) / min(size, pitch)
        thin = (
            size >= _CLEAR
            and 0.13 < length < 0.55
            and right - left > 0.45
            and len(rows) > 0.9 * (last - first)
        )
        own = ink[rows]
        bracket = _opening(own, left, right, size) if thin else ""
        if thin and not bracket:
            bracket = _opening(own[::-1, ::-1], 1 - right, 1 - left, size).translate(_CLOSING)
        return cls(left, right, length, len(stretches(ink.sum(axis=0) > 0)), bracket)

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
        return self.is_stroke or (self.width < 0.33 and self.parts > 2)

    @property
    def is_stroke(self) -> bool:
        """Down the column. A hairline may have come apart."""
        return self.length > 0.88 and self.width < (0.33 if self.parts == 1 else 0.11)

    @property
    def is_stop(self) -> bool:
        return 0.15 < self.extent < 0.55 and self.offset > 0.17

    @property
    def mark(self) -> str:
        """The character that its outline alone shows it to be, if any."""
        if self.is_stroke or (self.is_bar and abs(self.offset) < 0.2):
            return "ー" if self.is_stroke else "…"
        dot = 0.15 < self.extent < 0.4 and abs(self.width - self.length) < 0.08 and self.parts == 1
        return "・" if dot and abs(self.offset) < 0.1 else self.bracket


def weighed(peak: Peak, shape: Shape) -> Peak:
    """The recogniser is nearly blind to size, which is all that tells っ from つ, or ニ from 二."""
    chances: dict[str, float] = defaultdict(float)
    for text, chance in peak.candidates:
        chances[_as_it_stands(text, shape)] += chance
    for small, large in _SIZES:
        if (both := chances.get(large, 0) + chances.get(small, 0)) > 0.01:
            usual = 0.87 if large in _WIDE_KANA else 0.82  # between the two sizes
            # Most type sets small kana to the right, but not all.
            evidence = max((shape.offset - 0.06) / 0.025, -1.5) + (usual - shape.extent) / 0.04
            share = np.clip(chances.get(small, 0) / both, 0.002, 0.998)
            odds = share / (1 - share) * np.exp(np.clip(evidence, -5, 5))
            chances[small], chances[large] = both * odds / (1 + odds), both / (1 + odds)
    too_small = min(0.88 - shape.extent, (1.6 - shape.width - shape.length) / 2) / 0.03
    for text, chance in list(chances.items()):
        if too_small > 0 and _KANJI.match(text):
            chances[text] *= np.exp(-min(too_small, 3))
            if text in _KATAKANA_LIKE:
                chances[_KATAKANA_LIKE[text]] += 0.8 * (chance - chances[text])
    return peak_of(chances, peak.place, sum(chance for _, chance in peak.candidates))


def _as_it_stands(text: str, shape: Shape) -> str:
    """Vertical type turns ー and ＝, so what lies across the column is neither."""
    if text and shape.is_stroke and text in _BARS:
        return "ー"
    if shape.bracket and text in ("一", "ー", "_", "-"):
        return shape.bracket
    if shape.bracket == "（" and text == "く":
        return "〈"
    if text == "ー" and shape.width > 0.6 and shape.length < 0.4:
        return "一"
    return "二" if text in ("=", "＝") and shape.parts > 1 else text


def _opening(ink: np.ndarray, left: float, right: float, size: int) -> str:
    """「 and （ reach the column's edge, unlike the strokes of こ or へ."""
    if len(ink) < 6:
        return ""
    # Where the ink of each of the strip's rows starts and ends.
    starts, ends = ink.argmax(axis=1) / size, (ink.shape[1] - ink[:, ::-1].argmax(axis=1)) / size
    fifth = len(ink) // 5
    arm, stem = ends[:fifth].max(), ends[2 * fifth :].max()
    straight = np.ptp(starts[1:-1]) < 0.07 + 1 / size
    if (right > 0.85 or right - left > 0.8) and straight and arm - stem > 0.08 and stem < 0.3:
        return "「"
    middles, tip = (starts + ends) / 2, fifth // 2 + 1
    bow = min(middles[:tip].mean(), middles[-tip:].mean()) - middles[2 * fifth : -2 * fifth].mean()
    even = np.abs(middles - middles[::-1]).mean() < 0.5 * bow
    wide = right > 0.88 and left < 0.12
    return "（" if wide and bow > 0.06 and even and np.median(ends - starts) < 0.2 else ""
