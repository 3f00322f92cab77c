"""`--to same`: the input's own format, with the corrections in place."""

from __future__ import annotations

from collections.abc import Iterator

from spacy.tokens import Doc

from ..formats import format_of, xml
from ..formats.documents import marked_text, plain, table, xlsx
from ..formats.engines import alto, hocr, ndlocr, pagexml
from ..formats.source import Source
from ..text.edits import apply_edits
from ..text.errors import OcrfixError
from . import address_columns

_XML = {"hocr": hocr.pages, "alto": alto.pages, "page": pagexml.pages, "ndlocr": ndlocr.pages}
_SETTLE = {"alto": alto.settle, "page": pagexml.settle}


def unchanged(source: Source) -> bytes:
    """A bad record, so that the output does not lose it."""
    if source.keep_encoding or source.encoding in (None, "utf-8"):
        return source.content
    return source.content.decode(source.encoding, "replace").encode()


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    edits, added = [], []
    for doc in docs:
        edits.append(doc._.ocr_edits)
        added += [address_columns.cells_of(doc)] if source.address_columns else []
    if not source.content:
        return b""
    name = format_of(source)
    if source.address_columns and name != "csv":
        raise OcrfixError(f"--address-columns adds to CSV, and this is {name}: use --to jsonl")
    if name in _XML and source.each == "line":
        raise OcrfixError(f"with --each line, {name} cannot be written back: use --to text")
    if name in _XML:
        return xml.write_back(source, _XML[name](source), edits, _SETTLE.get(name))
    if name == "csv":
        new = table.NewColumns(address_columns.TITLES, added) if source.address_columns else None
        return table.write_back(source, edits, new)
    if name == "xlsx":
        return xlsx.write_back(source, edits)
    if name == "text":
        edits = [plain.in_whole_text(source, edits)]
    if name in marked_text.SUFFIXES or (name == "text" and source.keep_encoding):
        return marked_text.write_back(source, edits[0])
    if name == "text":
        text = apply_edits(source.text, edits[0])
        return (text.replace("\n", "\r\n") if b"\r\n" in source.content else text).encode()
    raise OcrfixError(
        f"{source.name}: {name} cannot be written back, only {', '.join(_XML)}, csv, xlsx, "
        "markdown, srt, vtt and text: use --to "
        + ("pdf" if name in ("image", "pdf-text") else "jsonl")
    )
