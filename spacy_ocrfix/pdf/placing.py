"""Where on the page each character of the corrected text stands."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import Literal, NamedTuple

import numpy as np

from ..lattice import Lattice, Layout
from ..text.characters import JAPANESE
from ..text.edits import Edit, pieces_after

_SPACE_IN_JAPANESE = re.compile(rf"(?<=[{JAPANESE}])\s+(?=[{JAPANESE}])|^\s+|\s+$")
_APART = 5  # characters; a wider gap is not covered with text


class Run(NamedTuple):
    """Characters that follow each other without a gap, in the lattice's coordinates."""

    text: str
    edges: list[float]  # along the line: where each starts, and where the last ends; they may fall
    middle: float  # across the line
    size: float
    vertical: bool


class Layer(NamedTuple):
    """A page's new text, on the page after `turns` quarter turns anticlockwise."""

    runs: list[Run]
    size: Sequence[float]  # of that page, in the runs' coordinates
    turns: int = 0
    read_from: Literal["page", "pictures", "layer"] = "page"  # what was not read is not replaced


def runs_of(lattice: Lattice, edits: Sequence[Edit], lines: range | None = None) -> list[Run]:
    """Of the lines with these numbers, or of all."""
    boxes = np.full((len(lattice.text), 4), np.nan)
    for (start, end), box in zip(lattice.spans.tolist(), lattice.boxes, strict=True):
        boxes[start:end] = box
    pieces, start = pieces_after(lattice.text, edits), 0
    runs: list[Run] = []
    for number, line in enumerate(lattice.text.split("\n")):
        end = start + len(line)
        if line and (layout := lattice.layouts[number]).box and (lines is None or number in lines):
            runs += _line(pieces[start:end], boxes[start:end], layout)
        start = end + 1
    return _evened(runs) if runs[1:] else runs


def _evened(runs: list[Run]) -> list[Run]:
    """Viewers take lines that differ in size or lie far apart for paragraphs, and reorder those."""
    usual = median(run.size for run in runs)
    pitch = median(abs(one.middle - other.middle) for one, other in pairwise(runs))
    size = min(max(usual, pitch / 1.4), 1.6 * usual)
    return [run._replace(size=size) if 0.7 < run.size / usual < 1.4 else run for run in runs]


def _line(pieces: list[str], boxes: np.ndarray, layout: Layout) -> Iterator[Run]:
    along, across = (1, 0) if layout.vertical else (0, 1)
    outline = np.array(layout.box)
    known = np.flatnonzero(~np.isnan(boxes[:, 0]))
    steps = np.diff(boxes[known, along::2].mean(axis=1))
    sign = -1 if len(steps) and (steps < 0).mean() > 0.75 else 1  # it runs up or to the left
    first, last = sorted(sign * outline[along::2])
    size = max(float(np.ptp(outline[across::2])), 1.0)
    if len(known):  # the box of a slanting line is thicker than its characters
        size = max(min(size, float(np.ptp(boxes[known, across::2], axis=1).max())), size / 3)
    # An engine's boxes may overlap or be out of order, and some characters have none.
    known_centres = np.sort(sign * boxes[known, along::2].mean(axis=1)).clip(first, last)
    places = np.r_[-0.5, known, len(pieces) - 0.5]
    centres = np.interp(range(len(pieces)), places, np.r_[first, known_centres, last])
    chars, positions = list[str](), []
    for piece, centre in zip(pieces, centres.tolist(), strict=True):
        chars += piece
        positions += [centre + size * ((n + 0.5) / len(piece) - 0.5) for n in range(len(piece))]
    positions.sort()
    dropped = {n for s in _SPACE_IN_JAPANESE.finditer("".join(chars)) for n in range(*s.span())}
    kept = [n for n in range(len(chars)) if n not in dropped]
    gaps = [
        at
        for at, (a, b) in enumerate(pairwise(kept), 1)
        if positions[b] - positions[a] > _APART * size
    ]
    for start, end in pairwise([0, *gaps, len(kept)] if kept else ()):
        own = [positions[n] for n in kept[start:end]]
        edges = [(one + other) / 2 for one, other in pairwise(own)]
        edges = [max(own[0] - size / 2, first), *edges, min(own[-1] + size / 2, last)]
        text = "".join(chars[n] for n in kept[start:end])
        edges = [sign * edge for edge in edges]
        yield Run(text, edges, float(outline[across::2].mean()), size, layout.vertical)
