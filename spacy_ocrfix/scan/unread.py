"""Gives a character to ink that the recogniser passed over, as it does most ※ and many brackets."""

from __future__ import annotations

import re

import numpy as np

from ..lattice.ctc import Peak
from .cells import Cell
from .pooling import peak_of
from .stops import stop_at
from .strips import Strip

_SYMBOL = re.compile("[※①-➿]")
_FAINTEST = 0.02  # chance of a near miss that the ink can bear out
_BLOT = 0.2  # chance that such ink is no character after all


def with_unread_ink(strip: Strip, peaks: list[Peak]) -> list[Peak]:
    """In a horizontal line, a near miss is taken if a character's worth of ink is its alone."""
    size, places = strip.size, [peak.place for peak in peaks if peak.text.strip()]
    if len(places) < 2:
        return peaks
    peaks = [Peak([(" ", 1.0)], one.place) if _is_blank(strip, one) else one for one in peaks]
    for index, peak in enumerate(peaks):
        if peak.text or not (taken := _taken(peak)):
            continue
        # A stroke of a neighbour may look like a letter or a bracket, but not like a symbol.
        room, filled = (0.55, 0.35) if _SYMBOL.match(taken.text) else (0.85, 0.55)
        if np.abs(np.subtract(places, peak.place)).min() < room * size:
            continue
        start = max(round(peak.place - 0.4 * size), 0)
        ink = strip.ink[slice(*strip.band), start : round(peak.place + 0.4 * size)]
        if min(ink.any(axis=0).mean(), ink.any(axis=1).mean()) > filled:
            peaks[index] = taken
            places.append(peak.place)
    return peaks


def _is_blank(strip: Strip, peak: Peak) -> bool:
    """The recogniser also does the opposite, and reads a space as ー."""
    start, end = (max(round(peak.place + side * 0.3 * strip.size), 0) for side in (-1, 1))
    return peak.text == "ー" and strip.strokes[:, start:end].any(axis=0).sum() < 0.15 * strip.size


def with_unread_cells(
    strip: Strip, cells: list[Cell], peaks: list[Peak], pitch: float
) -> list[Peak]:
    """In a vertical line, the outline of a cell that gave nothing may also say what it is."""
    for index, cell in enumerate(cells):
        # A bracket may be squeezed in, close to its neighbours.
        reach = (0.1 if cell.shape.bracket else 0.25) * pitch
        near = [peak for peak in peaks if cell.start - reach <= peak.place <= cell.end + reach]
        if any(peak.text.strip() for peak in near):
            continue
        found = None
        if _is_stop(cells, index, pitch):
            found = stop_at(strip, cell.start, cell.end)
        elif mark := cell.shape.mark:
            found = Peak([(mark, 1 - _BLOT), ("", _BLOT)], cell.middle)
        elif cell.shape.extent > 0.55:
            taken = filter(None, map(_taken, near))
            found = next((peak for peak in taken if peak.text.isalnum()), None)
        if found:
            peaks = [*(peak for peak in peaks if peak not in near), found]
    return sorted(peaks, key=lambda peak: peak.place)


def _is_stop(cells: list[Cell], index: int, pitch: float) -> bool:
    """A dot that follows its character closely, and stands to the right or leaves room below."""
    start, end, shape = cells[index]
    before = start - cells[index - 1].end
    sides = sorted([shape.width, shape.length])
    if not index or before > 0.7 * pitch or sides[0] < max(0.17, 0.55 * sides[1]):
        return False
    after = cells[index + 1].start - end if index + 1 < len(cells) else 0
    return (shape.offset > 0.17 and shape.extent < 0.62) or (
        shape.extent < 0.45 and after > before + 0.3 * pitch
    )


def _taken(miss: Peak) -> Peak | None:
    chances = {text: chance for text, chance in miss.candidates if text.strip()}
    best = max(chances.values(), default=0)
    return peak_of({**chances, "": _BLOT * best}, miss.place) if best >= _FAINTEST else None
