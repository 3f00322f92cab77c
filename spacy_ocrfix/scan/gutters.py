"""Splits lines that the detector joined across the gutter between two tiers or columns."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from ..layout.geometry import upright
from .strips import Strip

# Lengths are in characters.
_NARROWEST = 0.35  # by which a gutter exceeds the gaps between a line's characters
_HAIRLINE = 0.15  # what is left of a rule does not close a gutter
_SHORTEST_LINE = 5  # of a tier; what is shorter is a list's label or a table's cell
_FEWEST_LINES = 5  # that end or start at a gutter


class _Line(NamedTuple):
    """On the page, straightened and turned so that lines run rightwards."""

    runs: np.ndarray  # the start and end of each stretch of ink
    middle: float
    size: int


def split_at_gutters(strips: list[Strip], skew: float, *, released: bool = False) -> list[Strip]:
    pieces = []
    for vertical in (False, True):
        own = [(_line(strip, skew), strip) for strip in strips if strip.vertical == vertical]
        own.sort(key=lambda pair: pair[0].middle)
        lines = [line for line, _ in own]
        for index, (_, strip) in enumerate(own):
            start = 0.0
            offset = lines[index].runs[0, 0] - strip.runs[0][0]
            for before, after in _gutters(lines, index, released):
                margin = 0.4 * (after - before)  # the middle may hold a rule
                pieces.append(strip.part(start, before + margin - offset))
                start = after - margin - offset
            pieces.append(strip.part(start, strip.length) if start else strip)
    return pieces


def _line(strip: Strip, skew: float) -> _Line:
    start, top, _, bottom = upright(strip.box(0, strip.length, skew), strip.vertical)
    return _Line(np.array(strip.runs) + start, (top + bottom) / 2, strip.size)


def _gutters(lines: list[_Line], index: int, released: bool) -> Iterator[tuple[float, float]]:
    """The gaps of a line that the lines beside it leave open too."""
    line = lines[index]
    usual = median((line.runs[1:, 0] - line.runs[:-1, 1]).tolist() or [0])
    least = _NARROWEST * line.size + usual
    solid = [run for run in line.runs.tolist() if run[1] - run[0] > _HAIRLINE * line.size]
    for (_, start), (end, _) in pairwise(solid):
        if end - start >= least:
            gap = start, end
            beside = [line]
            for others in (lines[index + 1 :], lines[:index][::-1]):
                gap = _follow(gap, least, line, others, beside)
            if _divides_tiers(gap, line, beside, released):
                yield gap


def _follow(
    gap: tuple[float, float], least: float, line: _Line, others: list[_Line], beside: list[_Line]
) -> tuple[float, float]:
    """What stays open of the gap, until a line crosses it. The lines passed go into `beside`."""
    reached, near = line.middle, 2 * line.size
    for other in others:
        if abs(other.middle - reached) > 8 * line.size or len(beside) > 4 * _FEWEST_LINES:
            break
        if other.runs[0, 0] > gap[1] + near or other.runs[-1, 1] < gap[0] - near:
            continue
        starts = np.append(gap[0], other.runs[:, 1]).clip(*gap)
        ends = np.append(other.runs[:, 0], gap[1]).clip(*gap)
        widest = int((ends - starts).argmax())
        if ends[widest] - starts[widest] < least:
            break
        gap, reached = (starts[widest], ends[widest]), other.middle
        beside.append(other)
    return gap


def _divides_tiers(
    gap: tuple[float, float], line: _Line, beside: list[_Line], released: bool
) -> bool:
    size = median(other.size for other in beside)
    before = sum(gap[0] - other.runs[0, 0] > _SHORTEST_LINE * size for other in beside)
    after = sum(other.runs[-1, 1] - gap[1] > _SHORTEST_LINE * size for other in beside)
    headline = line.size > 1.4 * size
    # One line on the other side is enough where many stop at a wide gutter.
    plain = max(before, after) > _FEWEST_LINES and gap[1] - gap[0] > size and not released
    return len(beside) >= _FEWEST_LINES and min(before, after) >= 2 - plain and not headline
