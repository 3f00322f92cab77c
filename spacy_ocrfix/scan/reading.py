"""The steps from a page's picture to its lines. The recogniser's whole matrix is kept."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import cv2
import numpy as np

from ..lattice import Layout, Line, Segment
from ..lattice.ctc import Peak
from ..layout.geometry import union
from ..layout.order import lines_in_order
from ..layout.page import needs_space
from . import engine
from .gutters import split_at_gutters
from .stops import with_stops
from .strips import Strip, skew_of
from .turning import quarter_turns

_MARKS_A_CHARACTER = 30  # a page with more separate marks of ink has text that was not read


def read_picture(picture: Any) -> tuple[list[Line], int]:
    """The lines on the righted page, and the quarter turns anticlockwise that righted it."""
    pixels = np.ascontiguousarray(np.asarray(picture)[:, :, ::-1])
    strips = _strips(pixels)
    if turns := quarter_turns(strips):
        strips = _strips(np.ascontiguousarray(np.rot90(pixels, turns)))
    skew, read = skew_of(strips), []
    for strip in split_at_gutters(strips, skew):
        peaks = engine.recognise(strip.pixels)
        if any(peak.text.strip() for peak in peaks):
            read.append((strip, with_stops(strip, peaks) if strip.vertical else peaks))
    boxes = [strip.box(strip.runs[0][0], strip.runs[-1][1], skew) for strip, _ in read]
    texts = ["".join(peak.text for peak in peaks) for _, peaks in read]
    lines = []
    for group in lines_in_order(boxes, texts):
        segments = _segments(*read[group[0]])
        for last, index in pairwise(group):
            segments += [Segment([(" ", 1.0)])] * needs_space(texts[last], texts[index])
            segments += _segments(*read[index])
        own = [read[index][0] for index in group]
        box = union(strip.box(strip.runs[0][0], strip.runs[-1][1]) for strip in own)
        lines.append(Line(segments, Layout(box, vertical=any(strip.vertical for strip in own))))
    return lines, turns


def has_unread_ink(picture: Any, characters: int) -> bool:
    """Whether there is next to no text for so much ink. Dust and the scanner's shadow are none."""
    if characters >= 20:
        return False
    grey = np.asarray(picture.convert("L").reduce(max(max(picture.size) // 1500, 1)))
    ink = (cv2.absdiff(grey, np.full_like(grey, np.median(grey))) > 60).astype(np.uint8)
    sizes = cv2.connectedComponentsWithStats(ink)[2][1:, cv2.CC_STAT_AREA]
    margin = len(ink) // 10, ink.shape[1] // 10
    blotted = ink[margin[0] : -margin[0] or None, margin[1] : -margin[1] or None].mean() > 0.02
    blotted = blotted and characters < 3
    return bool(blotted or (sizes >= 8).sum() > _MARKS_A_CHARACTER * max(characters, 0.5))


def _strips(pixels: np.ndarray) -> list[Strip]:
    return [Strip.of(pixels, quad) for quad in engine.detect(pixels)]


def _segments(strip: Strip, peaks: list[Peak]) -> list[Segment]:
    """A character reaches halfway to its neighbours, unless they are far."""
    places = [peak.place for peak in peaks if peak.text]
    middles = [(one + other) / 2 for one, other in pairwise(places)]
    ends = min(strip.runs[0][0], places[0] - 1), max(strip.runs[-1][1], places[-1] + 1)
    spans, reach, segments = pairwise([ends[0], *middles, ends[1]]), 0.75 * strip.size, []
    for candidates, place in peaks:
        box = None
        if candidates[0][0]:
            start, end = next(spans)
            box = strip.box(max(start, place - reach), min(end, place + reach))
        segments.append(Segment(candidates, box=box))
    return segments
