"""Scans and PDFs. Each page gives its own text if it has any, and is read by OCR if not."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

from ..lattice import Lattice, Line
from ..layout.geometry import find_blocks_and_ruby
from ..layout.page import Page
from ..pdf import pages as pdf
from ..pdf import text as pdf_text
from ..scan import engine
from ..scan.pictures import MISSING, frame_count, frames
from ..text.errors import OcrfixError
from .source import Source

SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pdf")
_SIGNATURES = re.compile(rb"\x89PNG|\xff\xd8\xff|II[*+]\x00|MM\x00[*+]")
_STAMP = 150  # characters; a scan may bear so many as a header, a number or a watermark
_UNREAD_INK = "unread_ink"

Ocr = Callable[[Any], Lattice]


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
        meta[_UNREAD_INK] = True
    return Lattice.from_lines(find_blocks_and_ruby(lines), engine="ppocr", meta=meta)


def read(source: Source, pages: range | None = None, ocr: Ocr = lattice_of) -> Iterator[Lattice]:
    """A lattice for each of `pages`, counted from 1, or for all. No page depends on another."""
    if not engine.is_installed() and not _has_own_text(source.content):
        layer = ", or correct a text layer with --from pdf-text" * pdf.recognise(source.content)
        raise OcrfixError(MISSING + layer)
    if pdf.recognise(source.content):
        for sheet in pdf.pages(source.content, pages):
            yield _read_sheet(source, sheet, ocr)
    else:
        first = pages.start if pages else 1
        for number, (_, picture) in enumerate(frames(source.content, pages), first):
            yield _read_scan(source, number, picture, [], ocr)


def read_layers(source: Source, pages: range | None = None) -> Iterator[Lattice]:
    """`--from pdf-text`: whatever text the pages hold is taken for an engine's reading."""
    if not pdf.recognise(source.content):
        raise OcrfixError("this is not a PDF, so it has no text layer: leave out --from pdf-text")
    for sheet in pdf.pages(source.content, pages):
        number, text = sheet.number, pdf_text.text_of(sheet)
        if not (text.hidden or text.visible) and (sheet.is_drawn_on or text.unmapped):
            source.warn(f"page {number} has no text layer: leave out --from pdf-text to read it")
        yield _text_page(sheet, text, "layer")


def pictures(content: bytes) -> Iterator[Any]:
    """Each page as a Pillow image, before it is righted."""
    if pdf.recognise(content):
        return (sheet.picture() for sheet in pdf.pages(content))
    return (picture for _, picture in frames(content))


def _has_own_text(content: bytes) -> bool:
    sheets = pdf.pages(content) if pdf.recognise(content) else ()
    return any(pdf_text.text_of(sheet).visible for sheet in sheets)


def _text_page(sheet: pdf.PdfPage, text: pdf_text.PageText, read_as: str) -> Lattice:
    page = Page(read_as=read_as, page_size=[round(side, 2) for side in sheet.size])
    pdf_text.add_rows(page, text.hidden, from_ocr=True)
    pdf_text.add_rows(page, text.visible, from_ocr=False)
    page.meta["visible_lines"] = len(text.visible)
    return page.lattice()


def _read_sheet(source: Source, sheet: pdf.PdfPage, ocr: Ocr) -> Lattice:
    number, text = sheet.number, pdf_text.text_of(sheet)
    own = _text_page(sheet, text._replace(hidden=[]), "text")
    garbled = text.unmapped > len(own.text) / 4  # the text can be seen but not copied
    if text.unmapped and not garbled:
        source.warn(f"page {number}: its fonts do not name {text.unmapped} of its characters")
    if not (garbled or _is_scan(sheet, text)):
        return _text_page(sheet, text, "layer") if text.hidden and not text.visible else own
    if not engine.is_installed():
        source.warn(f"page {number}: its picture was not read, since {MISSING}")
        return own
    if garbled:
        return _read_scan(source, number, sheet.picture(), [], ocr, read_as="ocr")
    picture = sheet.picture(with_text=not text.visible)
    stamps = _scaled(own, picture.width / sheet.size[0]) if text.visible else []
    read = _read_scan(source, number, picture, stamps, ocr, read_as="ocr")
    return own if stamps and len(read.layouts) == len(stamps) else read


def _is_scan(sheet: pdf.PdfPage, text: pdf_text.PageText) -> bool:
    typeset = sum(len(letter.text) == 1 for row in text.visible for letter in row)  # not in fields
    if not typeset:
        return sheet.pictured_share > 0 or (sheet.is_drawn_on and not text.visible)
    layered = sum(map(len, text.hidden)) > typeset and sheet.pictured_share > 0
    return layered or (sheet.pictured_share > 0.5 and typeset < _STAMP)


def _scaled(lattice: Lattice, scale: float) -> list[Line]:
    def scaled(part: Any) -> Any:
        return part._replace(box=part.box and tuple(side * scale for side in part.box))

    return [
        Line(list(map(scaled, segments)), scaled(layout)) for segments, layout in lattice.lines()
    ]


def _read_scan(
    source: Source, number: int, picture: Any, stamps: list[Line], ocr: Ocr, **meta: Any
) -> Lattice:
    """`stamps` are lines of real text on the scan. They follow what was read."""
    read = ocr(picture)
    meta |= read.meta
    if meta.pop(_UNREAD_INK, False) and not stamps:
        source.warn(f"page {number} has ink on it, but next to no text was read")
    if not stamps:
        read.meta = meta
        return read
    meta["visible_lines"] = len(stamps)
    lines = [*read.lines(), *stamps] if read.text else stamps
    return Lattice.from_lines(find_blocks_and_ruby(lines), engine=read.engine, meta=meta)
