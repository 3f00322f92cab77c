"""Finds by its ink what the detector passed over: the ends of lines, ruby and lone characters."""

from __future__ import annotations

from collections.abc import Iterator

import cv2
import numpy as np

from .marks import Marks
from .ruby import bases_of
from .strips import Strip, runs_down, usual_size

_MOST_STRAYS = 100  # more are the litter of a picture


def completed(strips: list[Strip], marks: Marks) -> tuple[list[Strip], list[Strip]]:
    """The lines out to the ends of their ink, and further strips that may hold text."""
    if not strips:
        return [], []
    size = usual_size(strips)
    strips = [_without_ruby(strip, size) for strip in _without_overlaps(strips)]
    boxes = marks.boxes[marks.areas > 0.01 * size**2]
    free = np.ones(len(boxes), bool)
    # A scrap of ruby leaves its marks free, so that they are found with the rest of their word.
    beside = [strips[index] for index in bases_of(strips, strips)]
    scraps = [one for one in beside if one.size < 0.65 * size and one.length < 1.5 * size]
    strips = [strip for strip in strips if strip not in scraps]
    _claim(strips, boxes, free)
    strips = _joined([_lengthened(strip, boxes, free) for strip in strips])
    ruby = [one for strip in strips for one in _ruby(strip, boxes, free)]
    _claim(scraps, boxes, free)
    strips += scraps
    strays = list(_strays(strips[0].page, boxes[free], size, runs_down(strips)))
    if ruby:  # the detector may have seen a part of it
        inks = np.array([strip.ink_box() for strip in strips])
        seen = np.any([_lie_in(one, inks) for one in ruby], axis=0)
        strips = [strip for strip, again in zip(strips, seen, strict=True) if not again]
    return strips, ruby + (strays if len(strays) <= _MOST_STRAYS else [])


def _lie_in(strip: Strip, boxes: np.ndarray) -> np.ndarray:
    start, top, end, bottom = strip.locate(boxes).T
    slack = 0.3 * strip.thickness
    along = (start > -slack) & (end < strip.length + slack)
    return along & (top > -slack) & (bottom < strip.thickness + slack)


def _without_overlaps(strips: list[Strip]) -> list[Strip]:
    """Ruby may be found together with a part of its base, which is then cut off."""
    inks, cut = np.array([strip.ink_box() for strip in strips]), list(strips)
    for strip in strips:
        (start, top, end, bottom), edge, size = strip.locate(inks).T, strip.band[0], strip.size
        astride = (bottom > edge + 0.15 * size) & (abs(edge - 0.8 * size - top) < 0.5 * size)
        astride &= (start < strip.runs[-1][1] - size) & (end > strip.runs[0][0] + 0.5 * size)
        for index in np.flatnonzero(astride & (end - start < min(8 * size, 0.5 * strip.length))):
            part = strip.part(start[index] - 0.15 * size, end[index] + 0.15 * size)
            cut[index] = part.between(top[index] - 0.1 * size, edge - 0.05 * size)
    return cut


def _claim(strips: list[Strip], boxes: np.ndarray, free: np.ndarray) -> None:
    """The marks in those strips are no longer free."""
    for strip in strips:
        start, top, end, bottom = strip.locate(boxes).T
        along, across, slack = (start + end) / 2, (top + bottom) / 2, 0.1 * strip.size
        level = (across > strip.band[0] - slack) & (across < strip.band[1] + 2 * slack)
        free &= ~(level & (along > 0) & (along < strip.length))


def _without_ruby(strip: Strip, usual: float) -> Strip:
    """Ruby that touches its line makes the band too wide, but little ink lies between the two."""
    top, bottom = strip.band
    if not 1.2 * usual < strip.size < 1.9 * usual:
        return strip
    rows = strip.ink.sum(axis=1)
    first, last = round(bottom - 1.15 * usual), round(bottom - 0.88 * usual)
    cut = first + int(rows[first : last + 1].argmin())
    clear = rows[cut] < 0.3 * rows[cut:bottom].mean() and rows[cut] < 0.6 * rows[top:cut].max(
        initial=0
    )
    return strip.between(cut, strip.thickness) if clear else strip


def _lengthened(strip: Strip, boxes: np.ndarray, free: np.ndarray) -> Strip:
    """Takes the marks that go on from either end, such as a stop or a bracket."""
    (start, top, end, bottom), size = strip.locate(boxes).T, strip.size
    level = (top > strip.band[0] - 0.25 * size) & (bottom < strip.band[1] + 0.25 * size)
    level &= (end - start < 2.2 * size) & (end - start > 0.1 * size)
    first, last = strip.runs[0][0], strip.runs[-1][1]
    near = level & (start < last) & (end > first)
    while near.any():
        free &= ~near
        first, last = min(first, start[near].min()), max(last, end[near].max())
        near = level & free & (start < last + 0.8 * size) & (end > first - 0.8 * size)
    return strip.spanning(first, last)


def _joined(strips: list[Strip]) -> list[Strip]:
    """Pieces of a line that share a character become one, or it would be read twice.

    In very large print, the detector may also take parts of the characters for a line.
    """
    joined: list[Strip] = []
    waiting = sorted(strips, key=lambda strip: strip.length)
    inks = np.array([strip.ink_box() for strip in waiting])
    free = np.ones(len(waiting), bool)
    for index, strip in reversed(list(enumerate(waiting))):
        if not free[index]:
            continue
        free[index] = False
        (start, top, end, bottom), (upper, lower) = strip.locate(inks).T, strip.band
        level = abs(top + bottom - upper - lower) < 0.5 * strip.size
        level &= (bottom - top < 1.5 * strip.size) & (bottom - top > 0.65 * strip.size)
        first, last = strip.runs[0][0], strip.runs[-1][1]
        while (near := free & level & (start < last - 1) & (end > first + 1)).any():
            free &= ~near
            first, last = min(first, start[near].min()), max(last, end[near].max())
        slack = 0.1 * strip.size
        inside = (top > upper - slack) & (bottom < lower + slack)
        free &= ~(inside & (start > first - slack) & (end < last + 6 * slack) & (start < last))
        joined.append(strip.spanning(first, last))
    return joined


def _ruby(strip: Strip, boxes: np.ndarray, free: np.ndarray) -> Iterator[Strip]:
    (start, top, end, bottom), size, edge = strip.locate(boxes).T, strip.size, strip.band[0]
    beside = free & (top > edge - 0.85 * size) & (bottom < edge + 0.15 * size)
    beside &= (start > -2 * size) & (end < strip.length + 2 * size) & (end - start < 2 * size)
    own = np.flatnonzero(beside)
    own = own[start[own].argsort()]
    gaps = start[own][1:] - np.maximum.accumulate(end[own])[:-1]
    for word in np.split(own, np.flatnonzero(gaps > 0.9 * size) + 1) if len(own) else ():
        sides = start[word].min(), top[word].min(), end[word].max(), bottom[word].max()
        if sides[3] - sides[1] > 0.27 * size and sides[2] - sides[0] > 0.2 * size:
            free[word] = False
            middle, reach = (sides[1] + sides[3]) / 2, max(sides[3] - sides[1], 0.45 * size) / 2
            part = strip.part(sides[0] - 0.15 * size, sides[2] + 0.15 * size)
            yield part.between(middle - reach - 1, middle + reach + 1)


def _strays(page: np.ndarray, boxes: np.ndarray, size: float, vertical: bool) -> Iterator[Strip]:
    """Marks that lie together and are as large as text, such as a table's lone digit."""
    boxes = boxes[(boxes[:, 2:] - boxes[:, :2]).max(axis=1) < 2 * size]
    step = max(size / 8, 1)
    canvas = np.zeros([int(side / step) + 1 for side in page.shape[:2]], np.uint8)
    for left, top, right, bottom in (boxes / step).astype(int).tolist():
        canvas[top : bottom + 1, left : right + 1] = 1
    labels = cv2.connectedComponents(cv2.dilate(canvas, np.ones((4, 4), np.uint8)))[1]
    homes = labels[(boxes[:, 1] / step).astype(int), (boxes[:, 0] / step).astype(int)]
    for home in np.unique(homes):
        own = boxes[homes == home]
        corner, opposite = own[:, :2].min(axis=0), own[:, 2:].max(axis=0)
        sides = opposite - corner
        if sides.max() > 0.5 * size and 0.12 * size < sides.min() < 1.8 * size:
            yield Strip.around(page, np.append(corner, opposite), size, 1.15 if vertical else 1.8)
