"""Scans, read with RapidOCR: its detector finds the lines, and its recogniser's whole matrix of
probabilities becomes the lattice. Needs the extra `image`."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from ..lattice import Lattice, Layout, Line
from ..text.errors import OcrfixError
from .geometry import find_blocks_and_ruby, is_tall, lines_in_order, union
from .page import box_of
from .source import Source

SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pdf")
MAX_PIXELS = 150_000_000
_SIGNATURES = re.compile(rb"\x89PNG|\xff\xd8\xff|II[*+]\x00|MM\x00[*+]|%PDF-\d")
_MISSING = "reading scans needs the extra: pip install 'spacy_ocrfix[image]'"
_PDF_DPI, _LINE_HEIGHT = 200, 48


def recognise(source: Source) -> bool:
    return bool(_SIGNATURES.match(source.content))


def read(source: Source) -> Iterator[Lattice]:
    return map(_recognise_page, pictures(source.content))


def pictures(content: bytes) -> Iterator[Any]:
    """Each page as a Pillow image, upright and on white."""
    try:
        from PIL import Image, ImageOps, ImageSequence
    except ImportError:
        raise OcrfixError(_MISSING) from None
    try:
        if content.startswith(b"%PDF"):
            yield from _pdf_pages(content)
            return
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frames = ImageSequence.Iterator(Image.open(io.BytesIO(content)))
        for frame in frames:
            _check_size(*frame.size)
            frame = ImageOps.exif_transpose(frame)
            if frame.mode.startswith("I"):  # 16 bits a pixel, which Pillow would clip
                frame = Image.fromarray((np.asarray(frame) >> 8).astype(np.uint8))
            paper = Image.new("RGBA", frame.size, "white")
            yield Image.alpha_composite(paper, frame.convert("RGBA")).convert("RGB")
    except (OSError, RuntimeError, SyntaxError, EOFError, Image.DecompressionBombError) as error:
        cause = re.sub(" ?<.*>", "", str(error))
        raise OcrfixError(f"the picture cannot be read ({cause})") from None


def _check_size(width: float, height: float) -> None:
    if width * height > MAX_PIXELS:
        raise OcrfixError(f"a page has more than {MAX_PIXELS:,} pixels")


def _pdf_pages(content: bytes) -> Iterator[Any]:
    try:
        import pypdfium2
    except ImportError:
        raise OcrfixError(_MISSING) from None
    for page in pypdfium2.PdfDocument(content):
        _check_size(*(side * _PDF_DPI / 72 for side in page.get_size()))
        yield page.render(scale=_PDF_DPI / 72).to_pil().convert("RGB")


@cache
def _engine() -> Any:
    try:
        import onnxruntime  # noqa: F401
        from rapidocr import RapidOCR
    except ImportError:
        raise OcrfixError(_MISSING) from None
    settings = {"Global.log_level": "critical", "EngineConfig.onnxruntime.intra_op_num_threads": 1}
    engine = RapidOCR(params=settings)
    engine(np.full((_LINE_HEIGHT, 99, 3), 255, np.uint8), use_det=False, use_cls=False)  # loads it
    return engine


def _recognise_page(picture: Any) -> Lattice:
    engine = _engine()
    pixels = np.ascontiguousarray(np.asarray(picture)[:, :, ::-1])
    found = engine(pixels, use_det=True, use_cls=False, use_rec=False).boxes
    quads = np.asarray([] if found is None else found, np.float32)
    boxes = [box_of(quad.ravel()) or (0, 0, 0, 0) for quad in quads]
    recogniser, lines = engine.text_rec, []
    for group in lines_in_order(boxes):
        crops = engine.crop_text_regions(pixels, quads[group])
        matrices = [recogniser.session(_as_input(crop))[0] for crop in crops]
        read = Lattice.from_ctc(matrices, recogniser.postprocess_op.character)
        if read.text.strip():
            box = union(boxes[index] for index in group)
            segments = [
                segment._replace(start=None) for line in read.lines() for segment in line.segments
            ]
            lines.append(Line(segments, Layout(box, vertical=is_tall(box))))
    return Lattice.from_lines(find_blocks_and_ruby(lines), engine="ppocr")


def _as_input(crop: np.ndarray) -> np.ndarray:
    from PIL import Image

    width = max(round(crop.shape[1] * _LINE_HEIGHT / crop.shape[0]), _LINE_HEIGHT)
    scaled = Image.fromarray(crop).resize((width, _LINE_HEIGHT), Image.Resampling.BILINEAR)
    return (np.asarray(scaled, np.float32) / 127.5 - 1).transpose(2, 0, 1)[None]
