"""`--to pdf`: the scan as it is, with the corrected text lying invisibly on it."""

from __future__ import annotations

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

from spacy.tokens import Doc

from ..formats import image
from ..formats.source import Source
from ..pdf import pages as pdf
from ..pdf.placing import runs_of
from ..scan.pictures import frames
from ..text.errors import OcrfixError

_ORIENTATION = 274  # Exif's tag


def check_installed() -> None:
    if not all(map(find_spec, ("pikepdf", "img2pdf", "fontTools"))):
        raise OcrfixError("--to pdf needs the extra: pip install 'spacy_ocrfix[pdf]'")


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    check_installed()
    import pikepdf

    if not image.recognise(source):
        raise OcrfixError("--to pdf takes a scan: a PDF, TIFF, PNG or JPEG file")
    try:
        return _with_layers(source, docs)
    except (pikepdf.PdfError, pikepdf.PasswordError):
        raise OcrfixError("the PDF is too damaged to be written: use --to text") from None


def _with_layers(source: Source, docs: Iterator[Doc]) -> bytes:
    import pikepdf

    from ..pdf.blank_font import descriptor
    from ..pdf.text_layer import add_text, remove_text

    is_pdf = pdf.recognise(source.content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Pillow's, of odd tags and large pictures
        content = source.content if is_pdf else _wrapped(source.content)
    with pikepdf.open(io.BytesIO(content)) as file:
        font, changed = descriptor(file), not is_pdf
        for number, (doc, sheet, page) in enumerate(
            zip(docs, pdf.pages(content), file.pages, strict=True), 1
        ):
            lattice, edits = doc._.ocr_lattice, doc._.ocr_edits
            lines = len(lattice.layouts) - lattice.meta.get("visible_lines", 0)
            if any(lattice.text.count("\n", 0, edit.start) >= lines for edit in edits[-1:]):
                source.warn(f"page {number}: text that can be seen is not corrected in a PDF")
            if not lines:
                continue
            if sheet.hidden_text and not remove_text(file, page, sheet.hides_all_text):
                source.warn(f"page {number}: its old text layer could not be removed")
            if turned := lattice.meta.get("turned"):
                page.rotate(-turned, relative=True)
            add_text(file, page, font, runs_of(lattice, edits, lines), lattice.meta["page_size"])
            changed = True
        if not changed:
            return content
        form: Any = file.Root.get("/AcroForm", {})
        if form.get("/SigFlags", 0) & 1:
            source.warn("its digital signature does not hold for the new file")
        file.save(
            written := io.BytesIO(),
            stream_decode_level=pikepdf.StreamDecodeLevel.none,
            encryption=file.is_encrypted or None,
            deterministic_id=not file.is_encrypted,
        )
    return written.getvalue()


def _wrapped(content: bytes) -> bytes:
    """A picture file as a PDF. Its compressed data is copied wherever PDF can hold it."""
    import img2pdf
    import pikepdf
    from PIL import Image

    logging.getLogger("img2pdf").setLevel(logging.ERROR)
    settings = {"engine": img2pdf.Engine.internal, "nodate": True}
    next(frames(content), None)  # names what is wrong with a bad file
    file, whole = Image.open(io.BytesIO(content)), None
    with suppress(Exception):  # its errors have no common class, and the pixels below always do
        only_first = file.format != "TIFF"
        copied = img2pdf.convert(
            content, first_frame_only=only_first, include_thumbnails=True, **settings
        )
        whole = pikepdf.open(io.BytesIO(copied))
    result, parts = pikepdf.new(), []
    for number, picture in frames(content):
        file.seek(number)
        if whole is None or not _is_shown_as_read(file):
            picture.save(lossless := io.BytesIO(), "PNG", dpi=file.info.get("dpi"))
            parts.append(pikepdf.open(io.BytesIO(img2pdf.convert(lossless.getvalue(), **settings))))
            result.pages.append(parts[-1].pages[0])
        else:
            result.pages.append(whole.pages[number])
    result.save(written := io.BytesIO(), min_version="1.5", deterministic_id=True)
    return written.getvalue()


def _is_shown_as_read(frame: Any) -> bool:
    """Not so if its samples have 32 bits, or if a tag mirrors it or turns a TIFF."""
    upright = (1, 3, 6, 8) if frame.format in ("JPEG", "MPO") else (1,)
    return frame.mode not in ("I", "F") and (frame.getexif().get(_ORIENTATION) or 1) in upright
