"""Tells which of a page's strips are ruby, and which line each belongs to."""

from __future__ import annotations

import re
from dataclasses import replace
from statistics import fmean

import numpy as np

from ..lattice.ctc import Peak
from .looks import read_lines
from .pooling import peak_of
from .strips import Strip

_KANA = re.compile("[ぁ-ゖァ-ヺー]")
_LIKELIER = 20  # times that a kana is, where ruby stands
_SAMPLE, _SURE = 10, 0.9


def bases_of(strips: list[Strip], lines: list[Strip]) -> dict[int, int]:
    """For each of `strips` that is small and stands where ruby does, its line."""
    bases: dict[int, int] = {}
    boxes = np.array([strip.ink_box() for strip in strips]).reshape(-1, 4)
    sizes = np.array([strip.size for strip in strips])
    vertical = np.array([strip.vertical for strip in strips])
    for number, line in enumerate(lines):
        (start, top, end, bottom), size = line.locate(boxes).T, line.size
        gap = line.band[0] - bottom
        # A short strip's slant is uncertain, and makes its box too wide.
        widths = np.where(vertical == line.vertical, sizes, bottom - top)
        beside = (
            (np.minimum(widths, bottom - top) < 0.7 * size)
            & (gap > -0.25 * size)
            & (gap < 0.4 * size)
        )
        beside &= (start > line.runs[0][0] - 2 * size) & (end < line.runs[-1][1] + 2 * size)
        bases |= dict.fromkeys(np.flatnonzero(beside).tolist(), number)
    return bases


def beside(strip: Strip, base: Strip) -> Strip:
    """Cut anew along its line, and as wide as ruby is, however narrow its own kana are."""
    start, top, end, bottom = base.locate(np.array([strip.ink_box()]))[0]
    size = round(max(bottom - top, 0.48 * base.size))
    margin = max(size // 6, 1)
    top = (top + bottom - size) / 2 - margin
    cut = base.part(start - 2 * margin, end + 2 * margin).between(top, top + size + 2 * margin)
    return replace(cut, known_band=(margin, margin + size))


def is_legible(words: list[Strip]) -> bool:
    """Nothing corrects ruby, so where a sample of it reads badly, it would only litter the text."""
    sample = read_lines(words[:: max(len(words) // _SAMPLE, 1)])
    return 2 * sum(sureness(as_ruby(peaks)) > _SURE for peaks in sample) >= len(sample)


def sureness(peaks: list[Peak]) -> float:
    """The mean chance of the characters that were read."""
    return fmean([peak.candidates[0][1] for peak in peaks if peak.text.strip()] or [0])


def as_ruby(peaks: list[Peak]) -> list[Peak]:
    """Read as kana, or nothing if it is something else, such as dots for emphasis."""
    read = [
        peak_of({t: p * (_LIKELIER if _KANA.match(t) else 1) for t, p in own}, place)
        for own, place in peaks
        if own[0][0].strip()
    ]
    read = [peak for peak in read if peak.text.isalnum()]
    kana = sum(peak.candidates[0][1] for peak in read if _KANA.match(peak.text))
    return read if kana > 0.55 * len(read) and any(peak.text != "ー" for peak in read) else []
