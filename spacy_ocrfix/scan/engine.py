"""The two networks that come with RapidOCR: one finds the lines, and one reads a line."""

from __future__ import annotations

import os
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from ..lattice.ctc import Peak, peaks_of
from ..text.errors import OcrfixError

LINE_HEIGHT = 48  # that the recogniser takes
DETECTOR, RECOGNISER = "det", "rec"
_TILE = 32  # the detector takes sides that are multiples of this
_IN_A_LINE, _A_LINE = 0.3, 0.5  # the detector's least score for a pixel, and for a line's mean
_GROWTH = 1.6  # it marks only a line's core, and was trained to have it grown by this ratio
_SLENDER = 4  # times as long as it is thick; a shorter core does not show its slant
_NEGLIGIBLE = 1e-4


def is_installed() -> bool:
    return all(map(find_spec, ("rapidocr", "onnxruntime", "PIL")))


@cache
def runtime() -> Any:
    """ONNX Runtime, which would send its maker reports of its use unless it is told not to."""
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    return onnxruntime


def network_file(network: str) -> Path:
    package = find_spec("rapidocr")
    folder = Path((package and package.origin) or "rapidocr").with_name("models")
    if not (files := sorted(folder.glob(f"*_{network}_*.onnx"))):
        raise OcrfixError(f"{folder} lacks RapidOCR's networks: pip install 'rapidocr==3.10.*'")
    usual = folder / f"PP-OCRv6_{network}_small.onnx"
    return usual if usual in files else files[-1]


def detect(pixels: np.ndarray, scale: float) -> list[np.ndarray]:
    """Each line's corners, clockwise from the top left. The time goes with `scale` squared."""
    import cv2

    height, width = pixels.shape[:2]
    small = resized(pixels, width * scale, height * scale)
    padding = [(0, -side % _TILE) for side in small.shape[:2]]
    scores = _run(DETECTOR, np.pad(small, [*padding, (0, 0)], "edge"))[0]
    scores = scores[: small.shape[0], : small.shape[1]]
    count, labels, boxes, _ = cv2.connectedComponentsWithStats((scores > _IN_A_LINE).view(np.uint8))
    quads = []
    for label in range(1, count):
        left, top, across, down, _ = boxes[label]
        window = np.s_[top : top + down, left : left + across]
        down_at, across_at = np.nonzero(labels[window] == label)
        own = scores[window][down_at, across_at]
        if min(across, down) >= 2 and own.mean() >= _A_LINE:
            corners = _around(np.column_stack([left + across_at, top + down_at]), own) + 0.5
            quads.append(corners * (width, height) / small.shape[1::-1] - 0.5)
    return quads


def recognise(crop: np.ndarray, width: float) -> list[Peak]:
    """The characters of a line that runs rightwards. Their places are in the crop's pixels.

    The network sees the line `width` pixels long, and the time goes with that.
    """
    return peaks_in(resized(crop, max(8 * round(width / 8), 24), LINE_HEIGHT), crop.shape[1])


def peaks_in(line: np.ndarray, length: int) -> list[Peak]:
    """Of a picture that is as high as the recogniser wants. Places run from 0 to `length`."""
    matrix = _run(RECOGNISER, line)
    seen = matrix.max(axis=0) >= _NEGLIGIBLE  # a few hundred of 18,000 labels
    seen[0] = True
    peaks = peaks_of(matrix[:, seen], _alphabet()[seen].tolist(), 0)
    return [peak._replace(place=peak.place * (length / len(matrix))) for peak in peaks]


def resized(pixels: np.ndarray, width: float, height: float) -> np.ndarray:
    from PIL import Image

    size = max(round(width), 1), max(round(height), 1)
    return np.asarray(Image.fromarray(pixels).resize(size, Image.Resampling.BICUBIC))


def _around(core: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The line that has those pixels as its core. Their scores give its slant to within a pixel."""
    (xx, xy), (_, yy) = np.cov(core.T, aweights=scores - _IN_A_LINE + 1e-3)
    angle = (np.arctan2(2 * xy, xx - yy) / 2 + np.pi / 4) % (np.pi / 2) - np.pi / 4
    spread = np.hypot(xx - yy, 2 * xy)
    if xx + yy + spread < _SLENDER**2 * (xx + yy - spread):
        angle = 0
    axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    places = core @ axes.T
    low, high = places.min(axis=0), places.max(axis=0)
    sides = high - low + 1
    reach = (sides + _GROWTH * sides.prod() / sides.sum()) / 2
    return ((low + high) / 2 + reach * [(-1, -1), (1, -1), (1, 1), (-1, 1)]) @ axes


def _run(network: str, pixels: np.ndarray) -> np.ndarray:
    """`pixels` are grey, or blue, green and red."""
    planes = pixels.transpose(2, 0, 1) if pixels.ndim == 3 else np.stack([pixels] * 3)
    batch = np.ascontiguousarray(planes, np.float32)[None] / 127.5 - 1
    session = _session(network)
    return session.run(None, {session.get_inputs()[0].name: batch})[0][0]


@cache
def _alphabet() -> np.ndarray:
    listed = _session(RECOGNISER).get_modelmeta().custom_metadata_map["character"]
    return np.array(["", *listed.splitlines(), " "], object)


@cache
def _session(network: str) -> Any:
    """RapidOCR's own loader takes a second to import, and downloads what it does not find."""
    options = runtime().SessionOptions()
    options.intra_op_num_threads = 1  # pages are shared among processes instead
    options.log_severity_level = 4
    # Either would keep memory for the largest picture that was met, and a line's is small.
    options.enable_mem_pattern, options.enable_cpu_mem_arena = False, network == RECOGNISER
    return runtime().InferenceSession(str(network_file(network)), options, ["CPUExecutionProvider"])
