"""Finds a table's header and the columns that were asked for, in CSV and in a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...lattice import Lattice
from ...text.characters import compose_voicing
from ...text.errors import OcrfixError

HEADER_ROWS = 20  # among which the header is sought
Rows = Sequence[Sequence[str]]
_POSTAL_CODE = re.compile(r"郵便|〒|(?<![a-z])zip|post(?:al|[ _-]?code)", re.I)
_ADDRESS = re.compile(r"住所|所在地|(?<!mail)(?<!mail[ _])address", re.I)
_TITLE = re.compile(r"[^\d。、]{1,10}")  # of a column


class Chosen(NamedTuple):
    """A cell to correct. A short row may end before it."""

    row: int
    column: int
    lattice: Lattice


class NewColumns(NamedTuple):
    """To go at the right of the table, once for each column that was read."""

    titles: Sequence[str]
    cells: Sequence[Sequence[str]]  # for each document


def chosen_cells(rows: Rows, wanted: Sequence[str]) -> Iterator[Chosen]:
    """Row by row, the cells of the wanted columns, or else of `text` or of the only one."""
    if not any(map(any, rows[:HEADER_ROWS])):
        return
    yield from cells_below(rows, *find_header(rows[:HEADER_ROWS], wanted))


def cells_below(rows: Rows, top: int, columns: Sequence[int], first: int = 1) -> Iterator[Chosen]:
    """`top` is the header's row, and `first` the number of the row after it."""
    key = _named(rows[top], "id")
    postal = {column: _postal_column(rows[top], column) for column in columns}
    for number, row in enumerate(rows[top + 1 :], 1):
        name = (key is not None and _cell(row, key)) or str(number + first - 1)
        for column in columns:
            meta = {"id": name}
            if len(columns) > 1:
                title = rows[top][column].strip() or str(column + 1)
                meta = {"id": f"{name}:{title}", "column": title}
            if (beside := postal[column]) is not None and (code := _cell(row, beside).strip()):
                meta["postal_code"] = code
            text = compose_voicing(_cell(row, column).replace("\r\n", "\n"))
            yield Chosen(top + number, column, Lattice.from_text(text, meta=meta))


def new_titles(header: Sequence[str], columns: Sequence[int], new: NewColumns) -> list[str]:
    """They begin with their column's own where they would otherwise stand twice."""
    twice = len(columns) > 1 or not set(new.titles).isdisjoint(map(str.lower, header))
    return [f"{header[n]}_" * twice + title for n in columns for title in new.titles]


def new_rows(documents: Sequence[Chosen], new: NewColumns) -> dict[int, list[str]]:
    added: dict[int, list[str]] = {}
    for chosen, cells in zip(documents, new.cells, strict=True):
        added.setdefault(chosen.row, []).extend(cells)
    return added


def _postal_column(header: Sequence[str], column: int) -> int | None:
    """Where there are several addresses, a code belongs to one of them only."""
    codes = [n for n, title in enumerate(header) if _POSTAL_CODE.search(title) and n != column]
    addresses = [n for n, title in enumerate(header) if _ADDRESS.search(title) and n not in codes]
    addresses = sorted({*addresses, column})
    if len(codes) == len(addresses):
        return codes[addresses.index(column)]
    for code in sorted(codes, key=lambda n: (n > column, abs(n - column))):
        if not any(min(code, column) < n < max(code, column) for n in addresses):
            return code
    return None


def _cell(row: Sequence[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _named(row: Sequence[str], name: str) -> int | None:
    names = [compose_voicing(cell.strip()) for cell in row]
    if name in names:
        return names.index(name)
    return next((n for n, own in enumerate(names) if own.lower() == name.lower()), None)


def likely_header(rows: Rows) -> int:
    """A title fills few of the table's columns, or stands apart from a row of names below it."""
    filled = [[cell.strip() for cell in row if cell.strip()] for row in rows]
    counts = sorted(len(cells) for cells in filled if cells)
    usual = counts[len(counts) // 2] if counts else 0
    top = next(n for n, cells in enumerate(filled) if 2 * len(cells) > usual or not usual)
    for n in range(top + 1, min(top + 5, len(rows) - 1)):
        widest = max(map(len, filled[:n]))
        names = filled[n] and filled[n + 1] and all(map(_TITLE.fullmatch, filled[n]))
        apart = not filled[n - 1] and sum(map(bool, filled[:n])) < 3
        if names and (
            (len(filled[n]) == usual > widest and (apart or _has_date(filled[top])))
            or (apart and widest == usual == 1)
        ):
            return n
    return top


def find_header(rows: Rows, wanted: Sequence[str]) -> tuple[int, list[int]]:
    """The header's row and the wanted columns."""
    likely = likely_header(rows)
    used = {n for row in rows[likely:] for n, cell in enumerate(row) if cell.strip()}
    names = [name for name in wanted or ["text"] if not name.isdecimal()]
    tops = (n for n in (likely, *range(len(rows))) if _names_all(rows[n], names))
    top = next(tops, likely)
    columns = []
    for name in wanted or ["text"]:
        column = _named(rows[top], name)
        if column is None and name.isdecimal() and 0 < int(name) <= len(rows[top]):
            column = int(name) - 1
        if column is None and not wanted and len(used) <= 1:
            column = min(used, default=0)
        if column is None:
            choices = ", ".join(cell.strip() for cell in rows[top])[:200].replace("\n", " ")
            raise OcrfixError(
                f"row {top + 1}: no column is named {name}: choose with --column from {choices}"
            )
        columns.append(column)
    return top, list(dict.fromkeys(columns))


def _has_date(cells: Sequence[str]) -> bool:
    return any(re.search(r"\d[年/.-]\d|現在|単位", cell) for cell in cells)


def _names_all(row: Sequence[str], names: Sequence[str]) -> bool:
    return all(_named(row, name) is not None for name in names)
