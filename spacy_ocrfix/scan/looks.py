"""Reads each line, and takes a second look of another kind wherever the first leaves doubt."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from ..lattice.ctc import Peak
from . import engine
from .cells import Cell, cells_of, pitches_of
from .pooling import pooled
from .shapes import weighed
from .stops import with_stops
from .strips import Strip, stretches
from .upright import read_upright

# Lines are squeezed, since narrow characters are read as well as square ones, and sooner.
_NARROW, _BROAD = 36, 52  # pixels for a length that equals a horizontal strip's thickness
_LYING = 26  # pixels for a character that lies on its side
_SURE_ACROSS, _SURE_DOWN = 0.7, 0.95
_CONTEXT, _EDGE = 3.5, 1.4  # characters that are seen around a doubt, and not trusted at a cut


def read_lines(strips: list[Strip]) -> list[list[Peak]]:
    """The places are in each strip."""
    pitches = iter(pitches_of([strip for strip in strips if strip.vertical]))
    return [_read_down(s, next(pitches)) if s.vertical else _read_across(s) for s in strips]


def glance(crop: np.ndarray) -> list[Peak]:
    """A character or two have no context to make up for being squeezed."""
    length = crop.shape[1] / len(crop)
    return engine.recognise(crop, length * (_NARROW if length > 2.5 else engine.LINE_HEIGHT))


def _read_across(strip: Strip) -> list[Peak]:
    peaks, scale = glance(strip.pixels), _BROAD / strip.thickness
    doubts = _unsure(peaks, _SURE_ACROSS)
    for second, start, end in _second_looks(strip.pixels, scale, doubts, strip.size):
        peaks = pooled(peaks, second, strip.size, start, end)
    return peaks


def _read_down(strip: Strip, pitch: float) -> list[Peak]:
    """First set upright, and then as it lies, where a wrong cut can do no harm."""
    if not (cells := cells_of(strip, pitch)):
        return []
    peaks = read_upright(strip, cells, pitch)
    counts = Counter(_home(peak, cells) for peak in peaks if peak.text.strip())
    # Upright digits share a cell. Otherwise, a cell that gave no character or two was badly cut.
    shared = {_home(peak, cells) for peak in peaks if peak.text.isdecimal()}
    doubts = [cell.middle for cell in cells if counts[cell] != 1 and cell not in shared]
    doubts += _unsure(peaks, _SURE_DOWN)
    margin, (top, bottom) = round(0.25 * strip.size), strip.band
    crop = 255 - np.pad(strip.own_ink, [(margin, margin), (0, 0)])[top : bottom + 2 * margin]
    for second, start, end in _second_looks(crop, _LYING / min(strip.size, pitch), doubts, pitch):
        for first, last in _lying_words(second, pitch):
            peaks = [peak for peak in peaks if not first < peak.place < last]
            peaks += [peak for peak in second if first < peak.place < last]
        peaks = pooled(sorted(peaks, key=lambda peak: peak.place), second, pitch, start, end)
    for index, peak in enumerate(peaks):
        if peak.text.strip() and counts[cell := _home(peak, cells)] < 2:
            peaks[index] = weighed(peak, cell.shape)
    return with_stops(strip, peaks)


def _home(peak: Peak, cells: list[Cell]) -> Cell:
    return min(cells, key=lambda cell: max(cell.start - peak.place, peak.place - cell.end))


def _unsure(peaks: list[Peak], sure: float) -> list[float]:
    return [peak.place for peak in peaks if peak.candidates[0][1] < sure and peak.text != " "]


def _second_looks(
    crop: np.ndarray, scale: float, doubts: list[float], pitch: float
) -> Iterator[tuple[list[Peak], float, float]]:
    """What is read of each stretch around the doubts, and from where to where that is sound."""
    near, reach = np.zeros(crop.shape[1], bool), _CONTEXT * pitch
    for place in doubts:
        near[max(round(place - reach), 0) : round(place + reach)] = True
    for start, end in stretches(near):
        peaks = engine.recognise(crop[:, start:end], (end - start) * scale)
        yield (
            [peak._replace(place=peak.place + start) for peak in peaks],
            start + _EDGE * pitch * (start > 0),
            end - _EDGE * pitch * (end < len(near)),
        )


def _lying_words(peaks: list[Peak], pitch: float) -> Iterator[tuple[float, float]]:
    """Latin letters and digits that lie on their sides are set closer than those that stand."""
    for latin, own in groupby((peak for peak in peaks if peak.text), lambda p: p.text.isascii()):
        run = [peak for peak in own if peak.text.strip()]
        sure = sum(peak.text.isalnum() and peak.candidates[0][1] > 0.8 for peak in run)
        if latin and sure >= 2 and run[-1].place - run[0].place < 0.75 * pitch * (len(run) - 1):
            yield run[0].place - 0.35 * pitch, run[-1].place + 0.35 * pitch
