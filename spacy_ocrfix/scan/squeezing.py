"""Squeezes a horizontal line, since the recogniser's time goes with the length that it sees.

It reads narrow Japanese characters as well as square ones. It names at most one character for each
eight pixels, though, so digits and Latin letters keep their width.
"""

from __future__ import annotations

import cv2
import numpy as np

from ..lattice.ctc import Peak
from . import engine
from .strips import Strip, stretches

NARROW, BROAD = 20, 29  # pixels for a length that equals a character's height
_HALF_WIDTH = 0.68  # heights, from one half-width character to the next, at most
_WIDEST_GAP = 1.0  # heights of blank paper that are kept


def glance(crop: np.ndarray) -> list[Peak]:
    """A quick reading of a part of a strip."""
    return engine.recognise(crop, 0.75 * engine.LINE_HEIGHT * crop.shape[1] / len(crop))


def widths_of(strip: Strip) -> np.ndarray:
    """How wide the recogniser will see each of the strip's columns of pixels."""
    size, runs = max(strip.size, 0.5 * strip.thickness), np.array(strip.runs)
    if runs[-1, 1] - runs[0, 0] < 3 * size:  # it has no context to make up for being squeezed
        return np.full(strip.length, BROAD / size)
    widths = np.full(strip.length, NARROW / size)
    tall = [strip.ink[slice(*strip.band), slice(*run)].any(axis=1).mean() > 0.4 for run in runs]
    slim = (runs[:, 1] - runs[:, 0] < _HALF_WIDTH * size) & tall
    close = np.diff(runs.mean(axis=1)) < _HALF_WIDTH * size
    for first, last in stretches(close & slim[1:] & slim[:-1]):
        own = runs[first : last + 1]
        if len(own) > 2 and np.median(own[:, 1] - own[:, 0]) > 0.25 * size:  # not just に or 川
            start, end = own[0, 0] - round(0.2 * size), own[-1, 1] + round(0.2 * size)
            widths[max(start, 0) : end] = BROAD / size
    for start, end in zip(runs[:-1, 1], runs[1:, 0], strict=True):
        if end - start > (_WIDEST_GAP + 0.5) * size:
            start, end = start + round(0.25 * size), end - round(0.25 * size)
            widths[start:end] *= _WIDEST_GAP * size / (end - start)
    return widths


def read_squeezed(strip: Strip, widths: np.ndarray) -> list[Peak]:
    """The places are in the strip."""
    edges, columns = np.append(0, widths.cumsum()), np.arange(strip.length + 1)
    count = max(8 * round(edges[-1] / 8), 24)
    edges *= count / edges[-1]
    # Sampled at twice the width and then halved, so that no thin stroke falls between samples.
    fine = engine.resized(strip.pixels, 2 * widths.max() * strip.length, engine.LINE_HEIGHT)
    wanted = np.interp((np.arange(2 * count) + 0.5) / 2, edges, columns / strip.length)
    line = fine[:, (wanted * fine.shape[1]).astype(int)]
    line = cv2.resize(line, (count, engine.LINE_HEIGHT), interpolation=cv2.INTER_AREA)
    peaks = engine.peaks_in(line, count)
    return [peak._replace(place=float(np.interp(peak.place, edges, columns))) for peak in peaks]
