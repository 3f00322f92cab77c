"""Tells which way up a page is, by which way its longest lines read best."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..lattice.ctc import Peak
from .strips import Strip, runs_down

_LINES, _LENGTH = 3, 10  # of the sample, the latter in thicknesses
_CLEARLY = 1.15  # times better than as it lies


def is_plainly_upright(strips: list[Strip], recognise: Callable[[np.ndarray], list[Peak]]) -> bool:
    """Most pages show it by a part of one line, which takes a quarter of the time."""
    vertical = runs_down(strips)
    own = [strip for strip in strips if strip.vertical == vertical]
    if not own:
        return False
    longest = max(own, key=lambda strip: strip.length)
    crop = longest.pixels[:, : _LENGTH * longest.thickness]
    read = [peak for peak in recognise(crop) if peak.text.strip()]
    sure = _sureness([[peak for peak in read if not peak.text.isascii()]])
    if sure < max(0.65 * len(read), 7):
        return False
    stood = _sureness([recognise(_stood_up(crop, read))])
    return stood > 0.6 * sure if vertical else stood < 0.3 * sure


def quarter_turns(strips: list[Strip], recognise: Callable[[np.ndarray], list[Peak]]) -> int:
    """How often the page must be turned anticlockwise."""
    if not strips:
        return 0
    vertical = runs_down(strips)
    own = sorted((s for s in strips if s.vertical == vertical), key=lambda s: -s.length)
    crops = [strip.pixels[:, : _LENGTH * strip.thickness] for strip in own[:_LINES]]
    reversed_crops = [np.ascontiguousarray(crop[::-1, ::-1]) for crop in crops]
    read, reversed_read = list(map(recognise, crops)), list(map(recognise, reversed_crops))
    backwards = _sureness(reversed_read) > _CLEARLY * _sureness(read)
    if backwards:
        crops, read = reversed_crops, reversed_read
    # The recogniser takes characters that stand, and those that lie as a vertical line's do. A
    # turn to the right makes the latter stand, and the former lie in a way that it does not know.
    stood = _sureness([recognise(_stood_up(*both)) for both in zip(crops, read, strict=True)])
    lying = stood > 0.5 * _sureness(read)
    if vertical:
        return 2 * backwards + (not lying)
    return (2 * backwards - lying) % 4


def _sureness(lines: list[list[Peak]]) -> float:
    """About how many letters were read with confidence."""
    return sum(peak.candidates[0][1] ** 4 for line in lines for peak in line if peak.text.isalnum())


def _stood_up(crop: np.ndarray, peaks: list[Peak]) -> np.ndarray:
    """The line with each character turned a quarter clockwise."""
    places = [peak.place for peak in peaks if peak.text.strip()]
    cuts = [round((one + other) / 2) for one, other in pairwise(places)]
    thickness, paper, cells = len(crop), np.median(crop, axis=(0, 1)).astype(np.uint8), []
    for start, end in pairwise(cuts):
        length = min(end - start, thickness)
        start, margin = (start + end - length) // 2, (thickness - length) // 2
        cell = np.full((thickness, length, 3), paper)
        square = crop[margin : margin + length, start : start + length]
        cell[margin : margin + length] = np.rot90(square, -1)
        cells.append(cell)
    return np.hstack([np.full((thickness, thickness // 4 + 1, 3), paper), *cells])
