"""Finds a page's lines. The detector sees the inked part, and no larger than its print needs."""

from __future__ import annotations

import numpy as np

from . import engine
from .marks import Marks
from .strips import Strip, runs_down, skew_of, stretches, usual_size

_CHARACTER = 14  # pixels that are enough for the detector
_THINNEST = 9  # pixels of a line that it has found, under which it looks again
_SIDES = 640, 4000  # the least and the most that it sees of a page's longer side


def find_lines(page: np.ndarray, marks: Marks) -> list[Strip]:
    left, top, right, bottom = marks.extent
    if right <= left:
        return []
    size, side = marks.size or _CHARACTER, max(page.shape)
    margin = round(2 * size)
    left, top = max(left - margin, 0), max(top - margin, 0)
    inked = page[top : bottom + margin, left : right + margin]
    most = min(_SIDES[1] / side, 1.5)
    # Dust and the dots of a photograph pass for tiny print, so the first look is a modest one.
    scale = min(max(_CHARACTER / size, min(_SIDES[0] / side, 1)), most, 2000 / side)
    for _ in range(2):
        quads = [quad + (left, top) for quad in engine.detect(inked, scale)]
        strips = [Strip.of(page, quad) for quad in quads]
        found = usual_size(strips) if strips else size
        if found * scale >= _THINNEST or most < 1.3 * scale:
            break
        scale = min(_CHARACTER / found, most)
    if not strips:
        return []
    vertical = runs_down(strips)
    usual = usual_size(strips)
    for index, (strip, quad) in enumerate(zip(strips, quads, strict=True)):
        if strip.length <= 2.2 * usual:  # too short to show its direction
            lone = strip.runs[-1][1] - strip.runs[0][0] < 1.2 * usual and strip.size > 0.6 * usual
            digit = strip.vertical and len(strip.runs) == 1 and strip.size > 0.35 * usual
            lone = lone or (digit and 0.7 * usual < np.ptp(strip.runs[0]) < 1.2 * usual)
            strips[index] = Strip.of(page, quad, 1.15 if vertical and not lone else np.inf)
    strips = [part for strip in strips for part in _parted(strip, usual)]
    if vertical:
        return _without_margins(strips, usual)
    rows = np.array([strip.ink_box() for strip in strips if not strip.vertical]).reshape(-1, 4)
    return [part for strip in strips for part in _in_rows(strip, rows, usual)]


def _without_margins(strips: list[Strip], usual: float) -> list[Strip]:
    """A page number may be found as a part of the vertical line under it, or over it."""
    skew = skew_of(strips)
    lines = [strip for strip in strips if strip.vertical and strip.length > 8 * usual]
    if len(lines) < 4:
        return strips
    boxes = np.array([line.ink_box(skew) for line in lines])
    top, bottom = np.sort(boxes[:, 1])[1] - 0.9 * usual, np.sort(boxes[:, 3])[-2] + 0.9 * usual
    strips = list(strips)
    for line, box in zip(lines, boxes, strict=True):
        runs = np.array(line.runs)
        starts, ends = (runs + box[1] - runs[0, 0]).T
        inside = (ends > top) & (starts < bottom)
        outside, own = runs[~inside], runs[inside]
        if not len(outside) or not len(own) or np.ptp(outside) > 1.3 * usual:
            continue
        if max(own.min() - outside.max(), outside.min() - own.max()) > 0.9 * usual:
            strips[strips.index(line)] = line.part(own.min() - 0.2 * usual, own.max() + 0.2 * usual)
            number = np.array(line.box(outside.min(), outside.max()))
            strips.append(Strip.around(line.page, number, np.ptp(outside)))
    return strips


def _in_rows(strip: Strip, rows: np.ndarray, usual: float) -> list[Strip]:
    """In a table, lone digits and spaced-out characters under each other pass for a column."""
    if not strip.vertical:
        return [strip]
    runs = np.array(strip.runs)
    groups = np.split(runs, np.flatnonzero(runs[1:, 0] - runs[:-1, 1] > 0.45 * usual) + 1)
    boxes = np.array([strip.box(group[0, 0], group[-1, 1]) for group in groups])
    middles, levels = (boxes[:, :2] + boxes[:, 2:]) / 2, (rows[:, 1] + rows[:, 3]) / 2
    apart = np.abs(middles[:, 1:] - levels).min(axis=1, initial=np.inf)
    if (
        len(groups) < 2
        or apart.max() > 0.3 * usual
        or (boxes[:, 3] - boxes[:, 1]).max() > 1.3 * usual
    ):
        return [strip]
    return [Strip.around(strip.page, box, usual) for box in boxes]


def _parted(strip: Strip, usual: float) -> list[Strip]:
    """Lines that stand close may be found as one. Next to no ink lies between them."""
    if strip.size < 1.9 * usual or strip.length < 1.5 * strip.size:
        return [strip]
    rows = strip.ink.sum(axis=1)
    bands = [own for own in stretches(rows > 0.3 * rows.mean()) if np.ptp(own) > 0.3 * usual]
    if len(bands) < 2 or any(not 0.7 * usual < np.ptp(own) < 1.3 * usual for own in bands):
        return [strip]
    return [strip.between(top - 0.25 * usual, bottom + 0.25 * usual) for top, bottom in bands]
