"""RapidOCR's two networks: one finds the lines, and one reads a line."""

from __future__ import annotations

from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from ..lattice.ctc import Peak, peaks_of

_LINE_HEIGHT = 48  # that the recogniser takes
_DETECTED_SIDE, _THINNEST = 2000, 14  # pixels of a page and of its lines, as the detector sees them


def is_installed() -> bool:
    return all(map(find_spec, ("rapidocr", "onnxruntime", "PIL")))


@cache
def _engine() -> Any:
    from rapidocr import RapidOCR

    settings = {
        "Global.log_level": "critical",
        "Det.max_candidates": 10_000,
        "EngineConfig.onnxruntime.intra_op_num_threads": 1,
    }
    engine = RapidOCR(params=settings)
    engine(np.full((_LINE_HEIGHT, 99, 3), 255, np.uint8), use_det=False, use_cls=False)  # loads it
    return engine


def detect(pixels: np.ndarray) -> np.ndarray:
    """Each line's corners, clockwise from the top left. Small print gets a second, closer look."""
    engine, side = _engine(), max(pixels.shape)
    for engine.max_side_len in (_DETECTED_SIDE, 2 * _DETECTED_SIDE):
        found = engine(pixels, use_det=True, use_cls=False, use_rec=False).boxes
        quads = np.asarray([] if found is None else found, np.float32).reshape(-1, 4, 2)
        thickness = np.linalg.norm(quads[:, 1:3] - quads[:, :2], axis=2).min(axis=1)
        if side <= _DETECTED_SIDE or not len(quads):
            break
        if np.median(thickness) * _DETECTED_SIDE / side >= _THINNEST:
            break
    return quads


def recognise(crop: np.ndarray) -> list[Peak]:
    """The characters of a line that runs rightwards. Their places are in the crop's pixels."""
    from PIL import Image

    recogniser = _engine().text_rec
    width = max(round(crop.shape[1] * _LINE_HEIGHT / crop.shape[0]), _LINE_HEIGHT)
    scaled = Image.fromarray(crop).resize((width, _LINE_HEIGHT), Image.Resampling.BILINEAR)
    batch = (np.asarray(scaled, np.float32) / 127.5 - 1).transpose(2, 0, 1)[None]
    matrix = recogniser.session(batch)[0]
    peaks, step = (
        peaks_of(matrix, recogniser.postprocess_op.character, 0),
        crop.shape[1] / len(matrix),
    )
    return [peak._replace(place=peak.place * step) for peak in peaks]
