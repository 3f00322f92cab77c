"""Where each character stands on the scan.

Many engines give only a line's box, and Tesseract's boxes can be more than a character out. So
the corrected text is laid along the line's ink, and the engine's boxes are one piece of evidence.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from unicodedata import east_asian_width

import numpy as np

from ...lattice import Lattice, Layout
from ...text.edits import Edit

_STEPS = 8  # places where a cut may fall, in the room of a kanji
_LENGTHS = np.arange(1, 2 * _STEPS)[:, None]
_LONGEST = 300  # characters; more are a paragraph in one box, and the work grows as their square
_STRAY = 0.3  # the room of a character that an edit removes
_TURNED = [1, 0, 3, 2]  # swaps a box's axes
_INK = [  # of a kind of character, where a kanji has 1
    (re.compile(r"\s"), 0),
    (re.compile("[、。，．,.・:;：；'\"-]"), 0.12),
    (re.compile("[ー一―…()（）「」『』]"), 0.25),
    (re.compile("[!-~ｦ-ﾟぁぃぅぇぉっゃゅょァィゥェォッャュョ]"), 0.4),
    (re.compile("[ぁ-ヿ！-～]"), 0.6),
]
# What a cell costs for a wrong length, a wrong amount of ink, ink on its edges, and missing the
# engine's box; and what passing over ink or paper costs.
_LENGTH, _AMOUNT, _EDGE, _OFF_BOX, _OFF_WILD_BOX = 8, 2, 0.4, 2, 0.1
_PASSED_INK, _PASSED_PAPER = 3, 0.4


def character_boxes(
    lattice: Lattice, edits: Sequence[Edit], gray: np.ndarray, scale: float
) -> np.ndarray:
    """A row for each character of the text, which is NaN if its line is not on the picture.

    `scale` takes the lattice's boxes to the picture's pixels.
    """
    text, start = lattice.text, 0
    given, boxes = np.full((2, 2 * len(text) + 1, 4), np.nan)  # by slot: gap, character, gap …
    single = lattice.spans[:, 1] - lattice.spans[:, 0] == 1
    given[2 * lattice.spans[single, 0] + 1] = lattice.boxes[single] * scale
    printed = _printed(text, edits)
    for line, layout in zip(text.split("\n"), lattice.layouts, strict=True):
        slots = start + np.flatnonzero(printed[start : start + 2 * len(line) + 1, 0])
        if 0 < len(slots) <= _LONGEST and layout.box:
            boxes[slots] = _on_line(layout, scale, gray, given[slots], *printed[slots].T)
        start += 2 * len(line) + 2
    return boxes[1::2]


def _printed(text: str, edits: Sequence[Edit]) -> np.ndarray:
    """The room and the ink that each slot had in print, going by the corrected text."""
    printed = np.zeros((2 * len(text) + 1, 2))
    printed[1::2] = np.reshape(list(map(_size, text)), (-1, 2))
    for start, end, before, after, _ in edits:
        stray = np.array([_STRAY, _STRAY / 2]) * bool(before.strip())
        size = np.sum(list(map(_size, after)), axis=0) if after else stray
        slots = slice(2 * start + 1, 2 * end, 2) if start < end else 2 * start
        printed[slots] = size / max(end - start, 1)
    return printed


def _size(character: str) -> tuple[float, float]:
    room = 0.5 if east_asian_width(character) in ("Na", "H", "N") else 1
    return room, next((ink for kind, ink in _INK if kind.match(character)), 1)


def _on_line(
    layout: Layout,
    scale: float,
    gray: np.ndarray,
    given: np.ndarray,
    rooms: np.ndarray,
    inks: np.ndarray,
) -> np.ndarray:
    """A vertical line is worked on as if it lay along x."""
    axes, gray = (_TURNED, gray.T) if layout.vertical else ([0, 1, 2, 3], gray)
    line = (np.array(layout.box)[axes] * scale).clip(0, gray.shape[::-1] * 2)
    left, top, right, bottom = line.round().astype(int).tolist()
    if left >= right or top >= bottom:
        return np.full_like(given, np.nan)
    given, thickness = given[:, axes], bottom - top
    pitch = min((right - left) / rooms.sum(), 1.3 * thickness)
    x, y = (given[:, :2] + given[:, 2:]).T / 2
    wild = (given[:, 2] - given[:, 0] > 1.5 * pitch * rooms.clip(1)).any()
    # A stop at the end of a line leaves most of its cell outside the line's box.
    cuts = np.arange(left - pitch, right + pitch, pitch / _STEPS)
    ink = np.interp(cuts, np.arange(left, right + 1), _ink_before(gray[top:bottom, left:right]))
    trust = _OFF_WILD_BOX if wild else _OFF_BOX
    cells = _cells(ink * inks.sum(), rooms, inks, (x - cuts[0]) / pitch, trust)
    known = ~np.isnan(y) & (not wild)  # they follow a line that is askew
    across = (
        np.interp(cuts[cells[:, 0]], x[known], y[known]) if known.any() else top + thickness / 2
    )
    reach = min(pitch, thickness) / 2
    sides = cuts[cells[:, 0]], across - reach, cuts[cells[:, 1]], across + reach
    return np.column_stack(np.broadcast_arrays(*sides))[:, axes]


def _ink_before(strip: np.ndarray) -> np.ndarray:
    """For each x, the share of the strip's ink that lies before it. Blank paper counts evenly."""
    darkest, paper = np.percentile(strip, [2, 70])
    profile = (paper - (paper - darkest) / 4 - strip).clip(0).sum(axis=0) + 1e-6
    return np.append(0, profile.cumsum() / profile.sum())


def _cells(
    ink: np.ndarray, rooms: np.ndarray, inks: np.ndarray, middles: np.ndarray, trust: float
) -> np.ndarray:
    """The cheapest first and last cut of each character. `ink` is all that lies before each cut."""
    ends = np.arange(len(ink))
    passing = _PASSED_INK * ink + _PASSED_PAPER * ends / _STEPS
    steps = np.diff(ink, prepend=0, append=ink[-1]) * _STEPS
    edges = _EDGE * np.minimum(steps[:-1], steps[1:])
    best, trail = passing, []
    for room, amount, middle in zip(rooms, inks, middles, strict=True):
        lengths = _LENGTHS + max(round((room - 1) * _STEPS), 0)
        starts = (ends - lengths).clip(0)
        costs = (best + edges)[starts] + _LENGTH * (lengths / _STEPS - room) ** 2
        costs += _AMOUNT * (ink - ink[starts] - amount) ** 2 / (amount + 0.5)
        if not np.isnan(middle):
            costs += trust * np.minimum(abs((starts + ends) / (2 * _STEPS) - middle), 2)
        ending = costs.min(axis=0) + edges - passing
        trail.append((ending, starts[costs.argmin(axis=0), ends]))
        best = np.minimum.accumulate(ending) + passing
    cells, start = [], len(ink) - 1
    for ending, firsts in reversed(trail):
        end = int(ending[: start + 1].argmin())
        cells.append((start := int(firsts[end]), end))
    return np.array(cells[::-1])
