"""The OCR engines that read the pages."""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from ...formats import read_lattices
from ...lattice import Lattice, Layout
from ...text.errors import OcrfixError
from .typeset import Scan

Engine = Callable[[Scan], Lattice | None]
_LINE_HEIGHT = 48


def engine_of(description: str) -> Engine:
    """`tesseract:LANGUAGE[:FOLDER]`, `legacy:LANGUAGE:FOLDER` or `ppocr:MODEL[:DICTIONARY]`."""
    kind, *files = description.split(":")
    if kind == "ppocr" and files:
        return _Paddle(*files)
    if kind in ("tesseract", "legacy") and files:
        return partial(_tesseract, kind == "legacy", files[0], files[1:])
    raise OcrfixError(f"{description}: an engine is {engine_of.__doc__}")


def _tesseract(legacy: bool, language: str, folder: list[str], scan: Scan) -> Lattice | None:
    """Its own plain text, which is spaced differently, goes under "plain"."""
    if scan.vertical and folder:
        return None
    options = ["-l", f"{language}_vert", "--psm", "5"]
    options = options if scan.vertical else ["-l", language, "--psm", "6"]
    settings = ["tessedit_create_txt=1"]
    if not legacy:
        settings += ["tessedit_create_hocr=1", "lstm_choice_mode=2", "hocr_char_boxes=1"]
    options += ["--oem", "0" if legacy else "1"]
    options += [word for setting in settings for word in ("-c", setting)]
    options += ["--tessdata-dir", *folder] if folder else []
    with tempfile.TemporaryDirectory() as scratch:
        scan.picture.save(picture := Path(scratch, "page.png"), compress_level=1)
        subprocess.run(
            ["tesseract", str(picture), str(picture.with_suffix("")), *options],
            env=os.environ | {"OMP_THREAD_LIMIT": "1"},
            capture_output=True,
            check=True,
        )
        plain = picture.with_suffix(".txt").read_text("utf-8")
        if legacy:
            return Lattice.from_text(plain, engine="tesseract")
        lattice = next(read_lattices(picture.with_suffix(".hocr")))
    lattice.meta = {"plain": plain}
    return lattice


class _Paddle:
    """A PP-OCR line recogniser, as ONNX."""

    def __init__(self, model: str, dictionary: str | None = None) -> None:
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # it is read at the import
        import onnxruntime

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, 3
        self._session = onnxruntime.InferenceSession(model, options)
        if dictionary:
            labels = Path(dictionary).read_text("utf-8")
        else:
            labels = self._session.get_modelmeta().custom_metadata_map["character"]
        self._alphabet = ["", *labels.rstrip("\n").split("\n"), " ", " "]

    def __call__(self, scan: Scan) -> Lattice:
        matrices = [self._read(scan.picture.crop(box), scan.vertical) for box in scan.boxes]
        layouts = [Layout(box, vertical=scan.vertical) for box in scan.boxes]
        # Of many thousand labels, a page gives a chance to few.
        peaks = np.max([matrix.max(axis=0) for matrix in matrices], axis=0)
        used = np.union1d(np.flatnonzero(peaks >= 1e-4), [0])
        matrices, alphabet = [one[:, used] for one in matrices], [self._alphabet[n] for n in used]
        return Lattice.from_ctc(matrices, alphabet, layouts=layouts, engine="ppocr")

    def _read(self, line: Image.Image, vertical: bool) -> np.ndarray:
        line = line.transpose(Image.Transpose.ROTATE_90) if vertical else line
        size = max(round(line.width * _LINE_HEIGHT / line.height), _LINE_HEIGHT), _LINE_HEIGHT
        pixels = np.asarray(line.resize(size, Image.Resampling.BILINEAR), np.float32) / 127.5 - 1
        return self._session.run(None, {"x": np.tile(pixels, (1, 3, 1, 1))})[0][0]
