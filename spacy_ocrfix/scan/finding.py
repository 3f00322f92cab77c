"""Finds a page's lines. The detector sees the inked part, and no larger than its print needs."""

from __future__ import annotations

import numpy as np

from . import engine
from .marks import Marks
from .strips import Strip, runs_down, usual_size

_CHARACTER = 13  # pixels that are enough for the detector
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
    return [
        strip if strip.length > 2.2 * usual else Strip.of(page, quad, 1.15 if vertical else np.inf)
        for strip, quad in zip(strips, quads, strict=True)
    ]
