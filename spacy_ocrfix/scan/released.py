"""A picture's text as version 1 of the reading gave it, to the character.

Decisions that were saved then hold offsets into that text and a digest of it, and nothing else.
"""

from __future__ import annotations

from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from ..lattice.ctc import Peak
from ..layout.page import needs_space
from ..layout.released import released_orders
from . import engine
from .gutters import split_at_gutters
from .stops import with_stops
from .strips import Strip, skew_of
from .turning import quarter_turns

_DETECTED_SIDE, _THINNEST = 2000, 14  # pixels of a page and of its lines, as the detector saw them


def released_texts(picture: Any) -> list[str]:
    """The likeliest first. They differ only in the order of the lines."""
    pixels = np.ascontiguousarray(np.asarray(picture)[:, :, ::-1])
    strips = _strips(pixels)
    if turns := quarter_turns(strips, _recognise):
        strips = _strips(np.ascontiguousarray(np.rot90(pixels, turns)))
    skew, boxes, texts = skew_of(strips), [], []
    for strip in split_at_gutters(strips, skew, released=True):
        peaks = _recognise(strip.pixels)
        if any(peak.text.strip() for peak in peaks):
            peaks = with_stops(strip, peaks) if strip.vertical else peaks
            boxes.append(strip.ink_box(skew))
            texts.append("".join(peak.text for peak in peaks))
    variants = []
    for order in released_orders(boxes, texts) if boxes else [[]]:
        lines = ([texts[index] for index in own] for own in order)
        variants.append("\n".join(map(_joined, lines)))
    return list(dict.fromkeys(variants))


def _joined(pieces: list[str]) -> str:
    return pieces[0] + "".join(" " * needs_space(*pair) + pair[1] for pair in pairwise(pieces))


@cache
def _detector() -> Any:
    engine.runtime()
    from rapidocr import RapidOCR

    settings = {
        "Global.log_level": "critical",
        "Det.max_candidates": 10_000,
        "Det.model_path": str(engine.network_file(engine.DETECTOR)),
        "EngineConfig.onnxruntime.intra_op_num_threads": 1,
    }
    return RapidOCR(params=settings)


def _strips(pixels: np.ndarray) -> list[Strip]:
    detector, side = _detector(), max(pixels.shape)
    for detector.max_side_len in (_DETECTED_SIDE, 2 * _DETECTED_SIDE):
        found = detector(pixels, use_det=True, use_cls=False, use_rec=False).boxes
        quads = np.asarray([] if found is None else found, np.float32).reshape(-1, 4, 2)
        thickness = np.linalg.norm(quads[:, 1:3] - quads[:, :2], axis=2).min(axis=1)
        if side <= _DETECTED_SIDE or not len(quads):
            break
        if np.median(thickness) * _DETECTED_SIDE / side >= _THINNEST:
            break
    return [Strip.of(pixels, quad) for quad in quads]


def _recognise(crop: np.ndarray) -> list[Peak]:
    from PIL import Image

    height = engine.LINE_HEIGHT
    width = max(round(crop.shape[1] * height / crop.shape[0]), height)
    scaled = Image.fromarray(crop).resize((width, height), Image.Resampling.BILINEAR)
    return engine.peaks_in(np.asarray(scaled), crop.shape[1])
