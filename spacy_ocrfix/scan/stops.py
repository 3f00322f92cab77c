"""Finds the 、 and 。 of a vertical line by their ink, since the recogniser passes over many.

They are the only marks that stand small and alone in the upper right of their square.
"""

from __future__ import annotations

from collections.abc import Iterator

import cv2
import numpy as np

from ..lattice.ctc import Peak
from .strips import Strip

_READ_AS_STOP = set("、。，．,.°゜`丶")
_ROOM = 1.4  # steps between the characters on either side; a stop may be set half as wide
_LIKELIER, _OTHER, _NEITHER = 0.85, 0.1, 0.05  # stand-ins, which let the corrector overrule


def with_stops(strip: Strip, peaks: list[Peak]) -> list[Peak]:
    places = np.array([peak.place for peak in peaks if peak.text.strip()])
    pitch = np.median(np.diff(places)) if len(places) > 1 else strip.size
    for stop in _stops(strip):
        before, after = places[places <= stop.place], places[places > stop.place]
        if len(before) and len(after) and after[0] - before[-1] < _ROOM * pitch:
            continue  # a broken stroke of a character that was read
        near = [peak for peak in peaks if abs(peak.place - stop.place) < strip.size]
        if not any(peak.text in _READ_AS_STOP for peak in near):
            peaks = [peak for peak in peaks if peak.text.strip() or peak not in near] + [stop]
    return sorted(peaks, key=lambda peak: peak.place)


def _stops(strip: Strip) -> Iterator[Peak]:
    size, (top, bottom) = strip.size, strip.band
    top = max(top - size // 8, 0)
    following = [start for start, _ in strip.runs[1:]] + [strip.length + size]
    for (start, end), next_start in list(zip(strip.runs, following, strict=True))[1:]:
        rows = np.flatnonzero(strip.ink[top:bottom, start:end].any(axis=1)) + top
        if not len(rows):
            continue
        sides = end - start, rows[-1] + 1 - rows[0]
        small = 0.15 * size <= min(sides) and max(sides) <= 0.55 * size
        if small and bottom - rows[-1] > 0.45 * size and next_start - end > 0.3 * size:
            yield stop_at(strip, start, end)


def stop_at(strip: Strip, start: int, end: int) -> Peak:
    """Which of the two the ink there is."""
    top = max(strip.band[0] - strip.size // 8, 0)
    rows = np.flatnonzero(strip.ink[top : strip.band[1], start:end].any(axis=1)) + top
    ring = len(rows) and _is_ring(strip, start, end, rows[0], rows[-1] + 1)
    first, second = "。、" if ring else "、。"
    return Peak([(first, _LIKELIER), (second, _OTHER), ("", _NEITHER)], (start + end) / 2)


def _is_ring(strip: Strip, start: int, end: int, top: int, bottom: int) -> bool:
    """A ring is paler at its centre than around it, even when it is too small to have a hole."""
    mark = cv2.resize(strip.darkness[top:bottom, start:end], (7, 7), interpolation=cv2.INTER_AREA)
    around = [mark[3, :3].max(), mark[3, 4:].max(), mark[:3, 3].max(), mark[4:, 3].max()]
    return bool(mark[3, 3] < 0.9 * np.mean(around))
