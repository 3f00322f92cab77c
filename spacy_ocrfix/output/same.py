"""`--to same`: the input's own format, with the corrections in place."""

from __future__ import annotations

from collections.abc import Iterator

from spacy.tokens import Doc

from ..formats import format_of, has_pages, xml
from ..formats.documents import converters, marked_text, plain, table, tree, xlsx
from ..formats.documents.columns import NewColumns
from ..formats.engines import alto, hocr, ndlocr, pagexml
from ..formats.source import Source
from ..text.edits import apply_edits
from ..text.errors import OcrfixError
from . import address_columns

_XML = {"hocr": hocr.pages, "alto": alto.pages, "page": pagexml.pages, "ndlocr": ndlocr.pages}
_SETTLE = {"alto": alto.settle, "page": pagexml.settle}
_TABLES = {"csv": table.write_back, "xlsx": xlsx.write_back}
_IN_PLACE = {
    **dict.fromkeys(tree.KINDS, tree.write_back),
    **dict.fromkeys((*converters.TOOLS, "mokuro"), converters.write_back),
}
_WRITTEN = (*_XML, *_IN_PLACE, *_TABLES, *marked_text.SUFFIXES, "text")


def unchanged(source: Source) -> bytes:
    """A bad record, so that the output does not lose it."""
    if source.keep_encoding or source.encoding in (None, "utf-8"):
        return source.content
    return source.content.decode(source.encoding, "replace").encode()


def check(source: Source) -> None:
    """Refuses what cannot be written back, before any work is spent on it."""
    if not source.content:
        return
    name = format_of(source)
    if source.address_columns and name not in _TABLES:
        raise OcrfixError(
            f"--address-columns adds to CSV and workbooks, and this is {name}: use --to jsonl"
        )
    if name not in _WRITTEN:
        raise OcrfixError(
            f"{source.name}: {name} cannot be written back, only {', '.join(_WRITTEN)}: use --to "
            + ("pdf" if name in ("image", "pdf-text") else "jsonl")
        )
    if source.each == "line" and has_pages(name):
        raise OcrfixError(f"with --each line, {name} cannot be written back: use --to text")


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    check(source)
    edits, added = [], []
    for doc in docs:
        edits.append(doc._.ocr_edits)
        added += [address_columns.cells_of(doc)] if source.address_columns else []
    if not source.content:
        return b""
    name = format_of(source)
    if name in _XML:
        return xml.write_back(source, _XML[name](source), edits, _SETTLE.get(name))
    if name in _IN_PLACE:
        return _IN_PLACE[name](name, source, edits)
    if name in _TABLES:
        new = NewColumns(address_columns.TITLES, added) if source.address_columns else None
        return _TABLES[name](source, edits, new)
    if name == "text":
        edits = [plain.in_whole_text(source, edits)]
    if name in marked_text.SUFFIXES or source.keep_encoding:
        return marked_text.write_back(source, edits[0])
    text = apply_edits(source.text, edits[0])
    return (text.replace("\n", "\r\n") if b"\r\n" in source.content else text).encode()
