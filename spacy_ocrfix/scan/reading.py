"""The steps from a page's picture to its lines. The recogniser's whole matrix is kept."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise
from typing import Any

import cv2
import numpy as np

from ..lattice import Layout, Line, Segment
from ..lattice.ctc import Peak
from ..layout.geometry import union
from ..layout.order import lines_in_order
from ..layout.page import needs_space
from .completing import completed
from .finding import find_lines
from .gutters import split_at_gutters
from .looks import read_lines
from .marks import Marks
from .pooling import peak_of
from .ruby import as_ruby, bases_of, beside, is_legible, sureness
from .squeezing import glance
from .strips import Strip, runs_down, skew_of
from .turning import is_plainly_upright, quarter_turns

_MARKS_A_CHARACTER = 30  # a page with more separate marks of ink has text that was not read
_SURE = 0.9  # of a character that the detector did not see

Read = tuple[Strip, list[Peak]]


def read_picture(picture: Any) -> tuple[list[Line], int]:
    """The lines on the righted page, and the quarter turns anticlockwise that righted it."""
    pixels = np.ascontiguousarray(np.asarray(picture)[:, :, ::-1])
    strips = find_lines(pixels, marks := Marks.of(pixels))
    if turns := 0 if is_plainly_upright(strips, glance) else quarter_turns(strips, glance):
        pixels = np.ascontiguousarray(np.rot90(pixels, turns))
        strips = find_lines(pixels, marks := Marks.of(pixels))
    skew, vertical = skew_of(strips), runs_down(strips)
    strips, unseen = completed(strips, marks)
    read, ruby = _read(split_at_gutters(strips, skew), unseen)
    if vertical:
        read = [(strip, peaks if strip.vertical else _as_number(peaks)) for strip, peaks in read]
    boxes, lines = [strip.ink_box(skew) for strip, _ in read], []
    for group in lines_in_order(boxes, [_text(peaks) for _, peaks in read]):
        pieces = [read[index] for index in group]
        for base, _ in pieces:
            layout = Layout(vertical=base.vertical, ruby=True)
            words = sorted(ruby[base], key=lambda word: word[0].origin @ base.along)
            lines += [_line([word], layout) for word in words]
        text = _text(pieces[0][1]).strip()
        lone = vertical and len(text) == 1 and not text.isdecimal()  # has no direction of its own
        lines.append(_line(pieces, Layout(vertical=lone or any(s.vertical for s, _ in pieces))))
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


def _read(found: list[Strip], unseen: list[Strip]) -> tuple[list[Read], dict[Strip, list[Read]]]:
    """The strips that hold text, and each one's ruby. What only the ink showed must read well."""
    strips = found + unseen
    bases = {strips[small]: found[base] for small, base in bases_of(strips, found).items()}
    lines = [strip for strip in strips if strip not in bases]
    read = [
        (strip, peaks)
        for strip, peaks in zip(lines, read_lines(lines), strict=True)
        if _text(peaks).strip() and (strip in found or _is_sure(peaks))
    ]
    ruby, with_text = defaultdict(list), {strip for strip, _ in read}
    cuts = {small: beside(small, base) for small, base in bases.items() if base in with_text}
    legible = is_legible([cut for small, cut in cuts.items() if small not in found])
    for small, base in bases.items():
        peaks = (
            read_lines([cuts[small]])[0] if small in cuts and (legible or small in found) else []
        )
        if (kana := as_ruby(peaks)) and (legible or sureness(kana) > _SURE):
            ruby[base].append((cuts[small], kana))
        elif small in found and not kana:  # a small line beside a large one
            (peaks,) = read_lines([small])
            read += [(small, peaks)] * (sureness(peaks) > (0.75 if small in cuts else 0))
    return read, ruby


def _as_number(peaks: list[Peak]) -> list[Peak]:
    """Beside vertical text, a lone S or l is far likelier to be a page's number."""
    if not (_text(peaks).isascii() and len(_text(peaks)) <= 3):
        return peaks
    return [
        peak_of({text: chance * (1000 if text.isdecimal() else 1) for text, chance in own}, place)
        if own[0][0].isalpha() and own[0][0] not in "ivxIVX"
        else Peak(own, place)
        for own, place in peaks
    ]


def _is_sure(peaks: list[Peak]) -> bool:
    """A stroke or a blot is easily read as one of these."""
    chances = [peak.candidates[0][1] for peak in peaks if peak.text.strip()]
    return min(chances) > _SURE and any(c.isalnum() and c not in "一ー丨丶Il" for c in _text(peaks))


def _text(peaks: list[Peak]) -> str:
    return "".join(peak.text for peak in peaks)


def _line(pieces: list[Read], layout: Layout) -> Line:
    segments = _segments(*pieces[0])
    for (_, before), (strip, peaks) in pairwise(pieces):
        segments += [Segment([(" ", 1.0)])] * needs_space(_text(before), _text(peaks))
        segments += _segments(strip, peaks)
    return Line(segments, layout._replace(box=union(strip.ink_box() for strip, _ in pieces)))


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
