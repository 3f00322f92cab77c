"""Finds a table's header and the columns that were asked for, in CSV and in a spreadsheet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...lattice import Lattice
from ...text.characters import compose_voicing
from ...text.errors import OcrfixError

HEADER_ROWS = 20  # among which the header is sought
Rows = Sequence[Sequence[str]]


class Chosen(NamedTuple):
    """A cell to correct. A short row may end before it."""

    row: int
    column: int
    lattice: Lattice


def chosen_cells(rows: Rows, wanted: Sequence[str]) -> Iterator[Chosen]:
    """Row by row, the cells of the wanted columns, or else of `text` or of the only one."""
    if not any(map(any, rows[:HEADER_ROWS])):
        return
    yield from cells_below(rows, *find_header(rows[:HEADER_ROWS], wanted))


def cells_below(rows: Rows, top: int, columns: Sequence[int], first: int = 1) -> Iterator[Chosen]:
    """`top` is the header's row, and `first` the number of the row after it."""
    key = _named(rows[top], "id")
    for number, row in enumerate(rows[top + 1 :], 1):
        name = (key is not None and _cell(row, key)) or str(number + first - 1)
        for column in columns:
            meta = {"id": name}
            if len(columns) > 1:
                title = rows[top][column].strip() or str(column + 1)
                meta = {"id": f"{name}:{title}", "column": title}
            text = compose_voicing(_cell(row, column).replace("\r\n", "\n"))
            yield Chosen(top + number, column, Lattice.from_text(text, meta=meta))


def _cell(row: Sequence[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _named(row: Sequence[str], name: str) -> int | None:
    names = [compose_voicing(cell.strip()) for cell in row]
    if name in names:
        return names.index(name)
    return next((n for n, own in enumerate(names) if own.lower() == name.lower()), None)


def find_header(rows: Rows, wanted: Sequence[str]) -> tuple[int, list[int]]:
    """The header's row and the wanted columns. A title fills few of the table's columns."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = sorted(count for count in filled if count)[sum(map(bool, filled)) // 2 :] or [0]
    likely = next(n for n, count in enumerate(filled) if 2 * count > usual[0] or not usual[0])
    names = [name for name in wanted or ["text"] if not name.isdecimal()]
    tops = (n for n in (likely, *range(len(rows))) if _names_all(rows[n], names))
    top = next(tops, likely)
    columns = []
    for name in wanted or ["text"]:
        column = _named(rows[top], name)
        if column is None and name.isdecimal() and 0 < int(name) <= len(rows[top]):
            column = int(name) - 1
        if column is None and not wanted and all(len(row) <= 1 for row in rows):
            column = 0
        if column is None:
            choices = ", ".join(cell.strip() for cell in rows[top])[:200].replace("\n", " ")
            raise OcrfixError(
                f"row {top + 1}: no column is named {name}: choose with --column from {choices}"
            )
        columns.append(column)
    return top, list(dict.fromkeys(columns))


def _names_all(row: Sequence[str], names: Sequence[str]) -> bool:
    return all(_named(row, name) is not None for name in names)
