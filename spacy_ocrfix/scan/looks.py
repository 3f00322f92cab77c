"""Reads each line, and takes a second look of another kind wherever the first leaves doubt."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from ..lattice.ctc import Peak
from ..text.characters import KANJI
from . import engine
from .cells import Cell, cells_of, pitches_of
from .pooling import peak_of, pooled
from .shapes import weighed
from .squeezing import BROAD, read_squeezed, widths_of
from .stops import with_stops
from .strips import Strip, stretches
from .unread import with_unread_cells, with_unread_ink
from .upright import read_upright

_DASH = re.compile(f"ー{{2,}}|(?<=[{KANJI}〇0-9、。」])ー(?![ァ-ヺ])")
_ODD = re.compile("[`'’,，·・→丶À-ɏ]")  # what stops and stray strokes are read as
_LYING = 26  # pixels for a character that lies on its side
_SURE_ACROSS, _SURE_DOWN = 0.7, 0.9
_CONTEXT, _EDGE = 3.2, 1.4  # characters that are seen around a doubt, and not trusted at a cut
_UNSQUEEZED = 1.5  # what a horizontal line's second look counts for, against the first's 1


def read_lines(strips: list[Strip]) -> list[list[Peak]]:
    """The places are in each strip."""
    pitches = iter(pitches_of([strip for strip in strips if strip.vertical]))
    return [_read_down(s, next(pitches)) if s.vertical else _read_across(s) for s in strips]


def _read_across(strip: Strip) -> list[Peak]:
    """First squeezed, and then in its own proportions."""
    widths, size = widths_of(strip), strip.size
    peaks = read_squeezed(strip, widths)
    scale = BROAD / max(size, 0.5 * strip.thickness)
    read = [peak for peak in peaks if peak.text.strip()]
    # A number that was squeezed may have lost a digit without a trace.
    doubts = [
        one.place
        for one, other in pairwise(read)
        if (one.text + other.text).isascii()
        and (one.text.isdecimal() or other.text.isdecimal())
        and widths[int(one.place) : int(other.place) + 1].max() < 0.9 * scale
    ]
    doubts += _unsure(peaks, _SURE_ACROSS)
    for second, start, end in _second_looks(strip.pixels, 1.1 * scale, doubts, size):
        peaks = pooled(peaks, second, 0.8 * size, (start, end), _UNSQUEEZED)
    return with_unread_ink(strip, peaks)


def _read_down(strip: Strip, pitch: float) -> list[Peak]:
    """First set upright, and then as it lies, where a wrong cut can do no harm."""
    if not (cells := cells_of(strip, pitch)):
        return []
    peaks = read_upright(strip, cells, pitch)
    homes = [(peak, _home(peak, cells)) for peak in peaks if peak.text.strip()]
    counts = Counter(cell for _, cell in homes)
    # Upright digits share a cell. Otherwise, a cell that gave no character or two was badly cut.
    shared = {cell for peak, cell in homes if peak.text.isdecimal()}
    doubts = [cell.middle for cell in cells if counts[cell] != 1 and cell not in shared]
    doubts += _unsure(peaks, _SURE_DOWN)
    margin, (top, bottom) = round(0.25 * strip.size), strip.band
    crop = 255 - np.pad(strip.own_ink, [(margin, margin), (0, 0)])[top : bottom + 2 * margin]
    for second, start, end in _second_looks(crop, _LYING / min(strip.size, pitch), doubts, pitch):
        for first, last in _lying_words(second, pitch):
            peaks = [peak for peak in peaks if not first < peak.place < last]
            peaks += [peak for peak in second if first < peak.place < last]
        peaks = pooled(sorted(peaks, key=lambda peak: peak.place), second, pitch, (start, end))
    homes = [(peak, _home(peak, cells)) for peak in peaks]
    counts = Counter(cell for peak, cell in homes if peak.text.strip())
    peaks = [
        weighed(peak, cell.shape) if peak.text.strip() and counts[cell] < 2 else peak
        for peak, cell in homes
        if not (
            _ODD.match(peak.text)
            and (cell.shape.is_stop or (counts[cell] > 1 and peak.text.isalpha()))
        )
    ]
    peaks = with_unread_cells(strip, cells, with_stops(strip, peaks), pitch)
    return _with_spaces(_with_dashes(peaks), cells)


def _with_spaces(peaks: list[Peak], cells: list[Cell]) -> list[Peak]:
    """An empty square, as after 第一章. Stops and brackets leave half of one by themselves."""
    steps = np.diff([cell.middle for cell in cells])
    usual = np.median(steps) if len(steps) else 0
    spaces = [
        Peak([("\u3000", 1.0)], (one.end + other.start) / 2)
        for (one, other), step in zip(pairwise(cells), steps, strict=True)
        if step > 1.8 * usual
        and all(cell.shape.extent > 0.55 and not cell.shape.bracket for cell in (one, other))
        and not any(one.end < peak.place < other.start and peak.text for peak in peaks)
    ]
    return sorted(peaks + spaces, key=lambda peak: peak.place)


def _with_dashes(peaks: list[Peak]) -> list[Peak]:
    """ー lengthens a kana. The same bar after a kanji or a digit, or twice, is a dash."""
    read = [index for index, peak in enumerate(peaks) if peak.text.strip()]
    for found in _DASH.finditer("".join(peaks[index].text[0] for index in read)):
        for index in read[found.start() : found.end()]:
            (_, chance), *others = peaks[index].candidates
            chances = {**dict(others), "―": 0.8 * chance, "ー": 0.2 * chance}
            peaks[index] = peak_of(chances, peaks[index].place)
    return peaks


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
