"""Scans and PDFs. Each page gives its own text if it has any, and is read by OCR if not."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from ..lattice import Lattice
from ..layout.geometry import find_blocks_and_ruby
from ..pdf import pages as pdf
from ..pdf.reading import UNREAD_INK, Ocr, read_layer, read_page
from ..pdf.text import text_of
from ..scan import engine
from ..scan.pictures import MISSING, frame_count, frames
from ..text.errors import OcrfixError
from .source import Source

SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pdf")
_SIGNATURES = re.compile(rb"\x89PNG|\xff\xd8\xff|II[*+]\x00|MM\x00[*+]")


def recognise(source: Source) -> bool:
    return bool(_SIGNATURES.match(source.content)) or pdf.recognise(source.content)


def page_count(source: Source) -> int:
    """No page is drawn or decoded for this."""
    count = pdf.page_count if pdf.recognise(source.content) else frame_count
    return count(source.content)


def lattice_of(picture: Any) -> Lattice:
    """All OCR goes through here, and the result depends on nothing but the pixels."""
    from ..scan.reading import has_unread_ink, read_picture

    lines, turns = read_picture(picture)
    characters = sum(bool(one.candidates[0][0].strip()) for line in lines for one in line.segments)
    meta: dict[str, Any] = {"page_size": list(picture.size[:: -1 if turns % 2 else 1])}
    if turns:
        meta["turned"] = 90 * turns
    if has_unread_ink(picture, characters):
        meta[UNREAD_INK] = True
    return Lattice.from_lines(find_blocks_and_ruby(lines), engine="ppocr", meta=meta)


def read(source: Source, pages: range | None = None, ocr: Ocr = lattice_of) -> Iterator[Lattice]:
    """A lattice for each of `pages`, counted from 1, or for all. No page depends on another."""
    if not engine.is_installed() and not _has_own_text(source.content):
        layer = ", or correct a text layer with --from pdf-text" * pdf.recognise(source.content)
        raise OcrfixError(MISSING + layer)
    if pdf.recognise(source.content):
        sheets = pdf.pages(source.content, pages)
        lattices = (read_page(sheet, ocr, source.warn) for sheet in sheets)
    else:
        lattices = (ocr(picture) for _, picture in frames(source.content, pages))
    for number, lattice in enumerate(lattices, pages.start if pages else 1):
        if lattice.meta.pop(UNREAD_INK, False):
            source.warn(f"page {number} has ink on it, but next to no text was read")
        yield lattice


def read_layers(source: Source, pages: range | None = None) -> Iterator[Lattice]:
    """`--from pdf-text`: whatever text the pages hold is taken for an engine's reading."""
    if not pdf.recognise(source.content):
        raise OcrfixError("this is not a PDF, so it has no text layer: leave out --from pdf-text")
    for sheet in pdf.pages(source.content, pages):
        yield read_layer(sheet, source.warn)


def pictures(content: bytes) -> Iterator[Any]:
    """Each page as a Pillow image, before it is righted."""
    if pdf.recognise(content):
        return (sheet.picture() for sheet in pdf.pages(content))
    return (picture for _, picture in frames(content))


def _has_own_text(content: bytes) -> bool:
    sheets = pdf.pages(content) if pdf.recognise(content) else ()
    return any(text_of(sheet).visible for sheet in sheets)
