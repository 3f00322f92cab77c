"""Sets a vertical line's characters upright in a row, which the recogniser knows far better."""

from __future__ import annotations

import cv2
import numpy as np

from ..lattice.ctc import Peak
from . import engine
from .cells import Cell
from .strips import Strip

_WIDE, _HIGH = 24, 32  # pixels of a character in the row
_MARGIN = 6


def read_upright(strip: Strip, cells: list[Cell], pitch: float) -> list[Peak]:
    """The places are in the strip."""
    tiles = [_tile(strip, cell, pitch) for cell in cells]
    row = 255 - np.pad(np.hstack(tiles), [(0, 0), (_MARGIN, _MARGIN)])
    edges = np.cumsum([_MARGIN, *(tile.shape[1] for tile in tiles)])
    in_row = np.column_stack([edges[:-1], edges[1:] - 0.01]).ravel()
    in_strip = [edge for cell in cells for edge in cell[:2]]
    peaks = engine.recognise(row, row.shape[1])
    return [peak._replace(place=float(np.interp(peak.place, in_row, in_strip))) for peak in peaks]


def _tile(strip: Strip, cell: Cell, pitch: float) -> np.ndarray:
    shape, size = cell.shape, strip.size
    glyph = strip.own_ink[slice(*strip.reach), max(cell.start - 1, 0) : cell.end + 1]
    if shape.bracket or shape.is_bar:  # vertical type turns these, so they are right as they lie
        tile = _scaled(glyph, _WIDE / pitch, _HIGH / size, 0)
        return np.pad(tile, [(0, 0), (5, 5) if shape.bracket else (2, 2)])
    # Stops and small kana stand to the right in a column, and low on the left in a row.
    shift = max(shape.offset, 0) * (shape.extent < 0.9)
    glyph = np.rot90(glyph, -1)
    glyph = np.roll(glyph, -round(shift * size * (1.6 if shape.is_stop else 1)), axis=1)
    flatness = min(pitch / size, 1)
    return _scaled(glyph, _WIDE / size, _HIGH / size / flatness**0.5, 1.2 * shift * _HIGH)


def _scaled(glyph: np.ndarray, wide: float, high: float, drop: float) -> np.ndarray:
    """In the middle of the row's height, or `drop` pixels below that."""
    scaled = engine.resized(np.ascontiguousarray(glyph), glyph.shape[1] * wide, len(glyph) * high)
    move = np.array([[1, 0, 0], [0, 1, round((engine.LINE_HEIGHT - len(scaled)) / 2 + drop)]], "f")
    return cv2.warpAffine(scaled, move, (scaled.shape[1], engine.LINE_HEIGHT))
