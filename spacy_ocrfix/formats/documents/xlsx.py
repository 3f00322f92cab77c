"""Columns of an Excel workbook: a cell a document. Needs the extra `xlsx`."""

from __future__ import annotations

import copy
import io
import posixpath
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

from lxml import etree

from ...lattice import Lattice
from ...text.edits import Edit, apply_edits, pieces_after
from ...text.errors import MALFORMED, OcrfixError
from ..source import MAX_FILE_BYTES, Source, parse_xml
from ..xml import aligned_pieces, local_name
from .columns import Chosen, chosen_cells

_WORKBOOK = "xl/workbook.xml"
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"


def recognise(source: Source) -> bool:
    return source.content.startswith(b"PK\3\4") and _WORKBOOK.encode() in source.content


def read(source: Source) -> Iterator[Lattice]:
    return (cell.lattice for _, cell in _cells(source))


def _cells(source: Source) -> list[tuple[str, Chosen]]:
    """Each chosen cell with its sheet's name. A sheet without the columns is passed over."""
    found: dict[str, list[Chosen]] = {}
    lacking: dict[str, OcrfixError] = {}
    for name, rows in _sheets(source).items():
        try:
            found[name] = [one for one in chosen_cells(rows, source.columns) if any(rows[one.row])]
        except OcrfixError as error:
            lacking[name] = error
    found = {name: cells for name, cells in found.items() if cells}
    for name, cause in lacking.items():
        if not found:
            raise OcrfixError(f"sheet {name}, {cause}")
        source.warn(f"sheet {name} lacks a column that was asked for, and is passed over")
    for name, cells in found.items() if len(found) > 1 else ():
        for cell in cells:
            cell.lattice.meta["id"] = f"{name}!{cell.lattice.meta['id']}"
    return [(name, cell) for name, cells in found.items() for cell in cells]


def _sheets(source: Source) -> dict[str, list[list[str]]]:
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise OcrfixError("xlsx needs the extra: pip install 'spacy_ocrfix[xlsx]'") from None
    sheets, file = {}, io.BytesIO(source.content)
    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()) > MAX_FILE_BYTES:
            raise OcrfixError(f"it unpacks to more than the limit of {MAX_FILE_BYTES >> 20:,} MiB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of what it would lose if it wrote the file
            for sheet in load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs declare too few rows
                rows = (["" if cell is None else str(cell) for cell in row] for row in sheet.values)
                sheets[sheet.title] = list(rows)
    except OcrfixError:
        raise
    except (*MALFORMED, OSError, EOFError, SyntaxError, zipfile.BadZipFile, zlib.error):
        raise OcrfixError("the workbook is damaged or cut short, or it is not xlsx") from None
    return sheets


def write_back(source: Source, edits: Sequence[Sequence[Edit]]) -> bytes:
    """Only the edited cells change. openpyxl is not used here, as it drops charts and shapes."""
    changes: dict[str, dict[tuple[int, int], tuple[str, Sequence[Edit]]]] = {}
    for (name, cell), own in zip(_cells(source), edits, strict=True):
        if own:
            changes.setdefault(name, {})[cell.row, cell.column] = cell.lattice.text, own
    if not changes:
        return source.content
    book, written, parts = zipfile.ZipFile(io.BytesIO(source.content)), io.BytesIO(), {}
    paths, strings = _parts(book)
    for name, cells in changes.items():
        root = _parse(book, paths[name])
        for place, element in _elements(root):
            if place in cells and element.find("{*}f") is not None:
                source.warn(f"sheet {name}, row {place[0] + 1}: a formula is left as it is")
            elif place in cells:
                _rewrite(element, strings, *cells[place])
        parts[paths[name]] = etree.tostring(root, encoding="UTF-8", standalone=True)
    with zipfile.ZipFile(written, "w") as result:
        for entry in book.infolist():
            result.writestr(copy.copy(entry), parts.get(entry.filename) or book.read(entry))
    return written.getvalue()


def _parse(book: zipfile.ZipFile, path: str) -> Any:
    return parse_xml(Source(path, book.read(path)).text)


def _parts(book: zipfile.ZipFile) -> tuple[dict[str, str], list[Any]]:
    """The path of each sheet by its name, and the strings that cells share."""
    targets, strings = {}, []
    for link in _parse(book, "xl/_rels/workbook.xml.rels").iter("{*}Relationship"):
        path = posixpath.normpath(posixpath.join("/xl", link.get("Target")))[1:]
        targets[link.get("Id")] = path
        if link.get("Type", "").endswith("/sharedStrings"):
            strings = _parse(book, path).findall("{*}si")
    sheets = _parse(book, _WORKBOOK).iter("{*}sheet")
    return {e.get("name"): targets[e.xpath("@*[local-name()='id']")[0]] for e in sheets}, strings


def _elements(sheet: Any) -> Iterator[tuple[tuple[int, int], Any]]:
    """Each cell by row and column. One that does not say where it is follows the one before."""
    from openpyxl.utils import coordinate_to_tuple

    number = 0
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        number, column = int(row.get("r", number + 1)), 0
        for cell in row.iterfind("{*}c"):
            column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
            yield (number - 1, column - 1), cell


def _rewrite(cell: Any, strings: list[Any], text: str, edits: Sequence[Edit]) -> None:
    """The cell gets a string of its own, which is never a formula, and keeps its runs' fonts."""
    namespace = cell.tag.removesuffix("c")
    old = strings[int(cell.findtext("{*}v"))] if cell.get("t") == "s" else cell.find("{*}is")
    new = etree.Element(namespace + "is")
    # Phonetic runs point at characters by offsets, which no longer hold.
    new.extend(copy.deepcopy(e) for e in (() if old is None else old) if local_name(e) != "rPh")
    runs = list(new.iter("{*}t"))
    held = "".join(run.text or "" for run in runs)
    pieces = iter(aligned_pieces(held, text, pieces_after(text, edits)))
    for run in runs:
        run.text = "".join(next(pieces) for _ in run.text or "")
        run.set(_SPACE, "preserve")
    if not runs:  # it was a number
        etree.SubElement(new, namespace + "t").text = apply_edits(text, edits)
    cell[:] = [new]
    cell.set("t", "inlineStr")
