"""Columns of a CSV or TSV file: a cell a document."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..lattice import Lattice
from ..text.decoding import decode_exactly
from ..text.edits import Edit, apply_edits
from ..text.errors import OcrfixError
from .columns import HEADER_ROWS, chosen_cells
from .marked_text import edit_bytes
from .source import Source

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_SEPARATOR_LINE = re.compile(r"sep=(.)\r?\n")


class _Cell(NamedTuple):
    """The csv module forgets how a cell was quoted, and writing back must not."""

    start: int
    end: int
    quoted: bool
    value: str


def recognise(source: Source) -> bool:
    return source.suffix in (".csv", ".tsv") or bool(source.columns)


def read(source: Source) -> Iterator[Lattice]:
    rows = _table(source, decode_exactly(source.content, source.encoding)[0])[0]
    return (cell.lattice for cell in chosen_cells(_values(rows), source.columns))


def write_back(source: Source, edits: Sequence[Sequence[Edit]]) -> bytes:
    """As it came, or as UTF-8. What was not plain UTF-8 then gets a mark, for spreadsheets."""
    text, encoding = decode_exactly(source.content, source.encoding)
    rows, delimiter = _table(source, text)
    changes = []
    for chosen, own in zip(chosen_cells(_values(rows), source.columns), edits, strict=True):
        if own:
            cell, value = rows[chosen.row][chosen.column], apply_edits(chosen.lattice.text, own)
            if _FORMULA.match(value) and not _FORMULA.match(cell.value):
                value = "'" + value
            if "\r\n" in cell.value:
                value = value.replace("\n", "\r\n")
            if cell.quoted or re.search(f'^"|[{delimiter}\r\n]', value):
                value = '"' + value.replace('"', '""') + '"'
            changes.append(Edit(cell.start, cell.end, "", value, 1))
    changes.sort()
    if source.keep_encoding:
        return edit_bytes(source, changes)
    return apply_edits(text, changes).encode("utf-8" if encoding == "utf-8" else "utf-8-sig")


def _values(rows: list[list[_Cell]]) -> list[list[str]]:
    return [[cell.value for cell in row] for row in rows]


def _table(source: Source, text: str) -> tuple[list[list[_Cell]], str]:
    """The rows that are not blank, and the delimiter as a pattern."""
    declared = _SEPARATOR_LINE.match(text)
    delimiter = re.escape(declared[1] if declared else _delimiter(source, text))
    return list(_rows(text, declared.end() if declared else 0, delimiter)), delimiter


def _delimiter(source: Source, text: str) -> str:
    """The one that most of the first lines have, since a title may have none or another."""
    unquoted = re.sub('"[^"]*"', "_", text[:100_000])
    lines = [line for line in re.split("[\r\n]", unquoted) if line.strip()][:HEADER_ROWS] or [""]
    delimiters = "\t,;" if source.suffix == ".tsv" else ",\t;"
    if lines[0].strip().lower() in (name.lower() for name in source.columns or ["text"]):
        return delimiters[0]  # the only column's name
    uses = {one: sum(one in line for line in lines) for one in delimiters}
    common = [one for one in delimiters if one in lines[0] or 2 * uses[one] > len(lines)]
    return max(common or delimiters[0], key=lambda one: (uses[one], lines[0].count(one)))


def _rows(text: str, at: int, delimiter: str) -> Iterator[list[_Cell]]:
    field = re.compile(
        f'(?: *"([^"]*(?:""[^"]*)*)" *|(?!")([^{delimiter}\r\n]*))({delimiter}|\r\n?|\n|\\Z)'
    )
    row: list[_Cell] = []
    while at < len(text) or row:
        if not (found := field.match(text, at)):
            line = text.count("\n", 0, at) + 1
            raise OcrfixError(f"line {line}: a quotation mark is not closed, or text follows it")
        quoted = found[1] is not None
        value = found[1].replace('""', '"') if quoted else found[2]
        row.append(_Cell(at, found.start(3), quoted, value))
        at = found.end()
        if found[3] in ("\r\n", "\r", "\n", ""):
            if len(row) > 1 or quoted or value.strip():
                yield row
            row = []
