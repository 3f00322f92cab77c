"""Finds the sheets that hold the table, and their chosen cells."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from ....lattice import Lattice
from ....text.errors import MALFORMED, OcrfixError
from ...source import Source
from ..archive import Archive, holds
from ..columns import HEADER_ROWS, Chosen, cells_below, find_header, likely_header

WORKBOOK = "xl/workbook.xml"
# Excel spells so what XML cannot hold.
ESCAPE = re.compile("_x000[dD]_\n?|\r\n?|_x00[01][0-9A-Fa-f]_")


class Sheet(NamedTuple):
    name: str
    top: int  # the header's row
    header: list[str]
    columns: list[int]
    cells: list[Chosen]
    opens_with_header: bool  # or else the names were found further down

    @property
    def titles(self) -> set[str]:
        return {self.header[column] for column in self.columns}

    @property
    def width(self) -> int:
        return sum(map(bool, self.header))


def recognise(source: Source) -> bool:
    return holds(source.content, WORKBOOK)


def read(source: Source) -> Iterator[Lattice]:
    return (cell.lattice for sheet in tables(source) for cell in sheet.cells)


def unescaped(text: str) -> str:
    def meaning(escape: re.Match[str]) -> str:
        code = 13 if escape[0][0] == "\r" else int(escape[0][2:6], 16)
        return {9: "\t", 10: "\n", 13: "\n"}.get(code, " ")

    return ESCAPE.sub(meaning, text)


def tables(source: Source) -> list[Sheet]:
    """The sheets to correct. Any other is passed over with a warning."""
    values = _values(source)
    found, lacking = list[Sheet](), dict[str, OcrfixError]()
    for name, rows in values.items():
        try:
            top, columns = find_header(rows[:HEADER_ROWS], source.columns)
        except OcrfixError as error:
            lacking[name] = error
            continue
        cells = [one for one in cells_below(rows, top, columns) if any(rows[one.row])]
        header = [title.strip() for title in rows[top]]
        header += [""] * (max(columns) + 1 - len(header))
        if cells:
            usual = top == likely_header(rows[:HEADER_ROWS])
            found.append(Sheet(name, top, header, columns, cells, usual))
    # With no column named, a lone column beside a real table is a sheet of notes.
    names = {name.lower() for name in source.columns or ["text"]}
    named = [one for one in found if names & {title.lower() for title in one.titles}]
    if lacking and not named and not any(one.width > 1 for one in found):
        name = max(lacking, key=lambda one: sum(map(len, values[one])))
        if not found or sum(sum(map(bool, row)) > 1 for row in values[name]) > 1:
            raise OcrfixError(f"sheet {name}, {lacking[name]}")
    for name in lacking:
        source.warn(f"sheet {name} lacks a column that was asked for, and is passed over")
    kept = _alike(named or found, bool(named))
    for name in (one.name for one in found if not any(one is other for other in kept)):
        source.warn(f"sheet {name} does not look like the table, and is passed over")
    for sheet in kept if len(kept) > 1 else ():
        for cell in sheet.cells:
            cell.lattice.meta["id"] = f"{sheet.name}!{cell.lattice.meta['id']}"
    return kept


def _alike(sheets: list[Sheet], named: bool) -> list[Sheet]:
    """Those like the largest table. Notes may name a column too, but not in a header."""
    if not sheets:
        return []
    main = max(sheets, key=lambda one: (named and one.opens_with_header, one.width, len(one.cells)))
    if named:
        return [one for one in sheets if one.opens_with_header or 2 * one.width > main.width]
    return [one for one in sheets if one.titles == main.titles or one.width == main.width > 1]


def _values(source: Source) -> dict[str, list[list[str]]]:
    """The rows of each sheet that holds anything."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise OcrfixError("xlsx needs the extra: pip install 'spacy_ocrfix[xlsx]'") from None
    Archive(source.content, "workbook")  # it refuses one that unpacks to too much
    sheets, file = {}, io.BytesIO(source.content)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of what it would lose if it wrote the file
            for sheet in load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs declare too few rows
                sheets[sheet.title] = [
                    ["" if cell is None else unescaped(str(cell)) for cell in row]
                    for row in sheet.values
                ]
    except (*MALFORMED, OSError, EOFError, SyntaxError, zipfile.BadZipFile, zlib.error):
        raise OcrfixError("the workbook is damaged or cut short, or it is not xlsx") from None
    return {name: rows for name, rows in sheets.items() if any(map(any, rows))}
