"""Columns of a CSV or TSV file: a cell a document."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from ...lattice import Lattice
from ...text.decoding import decode_exactly
from ...text.edits import Edit, apply_edits
from ...text.errors import OcrfixError
from ...text.patterns import SEPARATOR_LINE
from ..source import Heading, Source
from .columns import (
    HEADER_ROWS,
    Chosen,
    NewColumns,
    cells_below,
    chosen_cells,
    find_header,
    new_rows,
    new_titles,
)
from .marked_text import edit_bytes

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_LINE_END = re.compile("\r\n?|\n")
_OPEN_FIELD = re.compile(r' *"[^"]*(?:""[^"]*)*\Z')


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
    return (cell.lattice for cell in _chosen(source, rows))


def heading_of(source: Source, text: str) -> Heading:
    """From the start of a file, in which some rows may be bad."""
    start, delimiter = _start_and_delimiter(source, text)
    rows = list(_rows(text, start, delimiter, skip_bad=True)) or [[_Cell(0, 0, False, "")]]
    top, columns = find_header(_values(rows[:HEADER_ROWS]), source.columns)
    lines = len(_LINE_END.findall(text, 0, rows[top][-1].end)) + 1
    return Heading(delimiter, lines, _values(rows)[top], columns, max(map(len, rows[top:])))


def quoting_of(line: str, delimiter: str) -> str:
    """Whether a row is "closed" at the end of this line, "open" in a cell, or "broken"."""
    at = 0 if '"' in line else len(line)
    while at < len(line):
        if _OPEN_FIELD.match(line, at):
            return "open"
        if not (found := _field(delimiter).match(line, at)):
            return "broken"
        at = found.end()
    return "closed"


def _chosen(source: Source, rows: list[list[_Cell]]) -> Iterator[Chosen]:
    if heading := _heading(source):
        return cells_below(_values(rows), 0, heading.columns, source.first_number)
    return chosen_cells(_values(rows), source.columns)


def _heading(source: Source) -> Heading | None:
    return source.batch.heading if source.batch else None


def write_back(
    source: Source, edits: Sequence[Sequence[Edit]], new: NewColumns | None = None
) -> bytes:
    """As it came, or as UTF-8. What was not plain UTF-8 then gets a mark, for spreadsheets."""
    text, encoding = decode_exactly(source.content, source.encoding)
    rows, delimiter = _table(source, text)
    documents = list(_chosen(source, rows))
    changes = []
    for chosen, own in zip(documents, edits, strict=True):
        if own:
            if chosen.column >= len(rows[chosen.row]):
                raise OcrfixError(
                    f"{_row(source, chosen.row)} ends before the cell that was edited"
                )
            cell, value = rows[chosen.row][chosen.column], apply_edits(chosen.lattice.text, own)
            if _FORMULA.match(value) and not _FORMULA.match(cell.value):
                value = "'" + value
            if "\r\n" in cell.value:
                value = value.replace("\n", "\r\n")
            changes.append(
                Edit(cell.start, cell.end, "", _spelled(value, delimiter, cell.quoted), 1)
            )
    if new and (documents or source.batch):
        changes += _additions(source, rows, documents, new, delimiter)
    changes.sort(key=lambda change: change[:2])
    if source.keep_encoding:
        return edit_bytes(source, changes)
    marked = encoding != "utf-8" and source.opens_file
    return apply_edits(text, changes).encode("utf-8-sig" if marked else "utf-8")


def _row(source: Source, index: int) -> str:
    """A batch's errors get their line later."""
    return "the row" if source.batch else f"row {index + 1}: it"


def _spelled(value: str, delimiter: str, quoted: bool = False) -> str:
    if quoted or re.search(f'^"|[{re.escape(delimiter)}\r\n]', value):
        return '"' + value.replace('"', '""') + '"'
    return value


def _additions(
    source: Source,
    rows: list[list[_Cell]],
    documents: Sequence[Chosen],
    new: NewColumns,
    delimiter: str,
) -> Iterator[Edit]:
    heading = _heading(source)
    top = 0 if heading else documents[0].row - 1
    header = [cell.value.strip() for cell in rows[top]]
    columns = (
        heading.columns if heading else [one.column for one in documents if one.row == top + 1]
    )
    added = {top: new_titles(header, columns, new)} if source.opens_file else {}
    added |= new_rows(documents, new)
    width = heading.width if heading else max(map(len, rows[top:]))
    for number, values in added.items():
        if len(rows[number]) > width:
            raise OcrfixError("the row has more cells than the first rows, so none can be added")
        texts = [_spelled("'" * bool(_FORMULA.match(one)) + one, delimiter) for one in values]
        end, padding = rows[number][-1].end, width - len(rows[number]) + 1
        yield Edit(end, end, "", delimiter * padding + delimiter.join(texts), 1)


def _values(rows: list[list[_Cell]]) -> list[list[str]]:
    return [[cell.value for cell in row] for row in rows]


def _table(source: Source, text: str) -> tuple[list[list[_Cell]], str]:
    """The rows that are not blank, and the delimiter. A batch's rows begin with the header."""
    if not (heading := _heading(source)):
        start, delimiter = _start_and_delimiter(source, text)
        return list(_rows(text, start, delimiter)), delimiter
    end = start = 0
    if source.opens_file:
        ends = islice(_LINE_END.finditer(text), heading.lines - 1, None)
        end, start = next((found.span() for found in ends), (len(text), len(text)))
    header = [_Cell(end, end, False, title) for title in heading.titles]
    return [header, *_rows(text, start, heading.delimiter)], heading.delimiter


def _start_and_delimiter(source: Source, text: str) -> tuple[int, str]:
    declared = SEPARATOR_LINE.match(text)
    return (declared.end(), declared[1]) if declared else (0, _delimiter(source, text))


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


@cache
def _field(delimiter: str) -> re.Pattern[str]:
    mark = re.escape(delimiter)
    return re.compile(f'(?: *"([^"]*(?:""[^"]*)*)" *|(?!")([^{mark}\r\n]*))({mark}|\r\n?|\n|\\Z)')


def _rows(text: str, at: int, delimiter: str, skip_bad: bool = False) -> Iterator[list[_Cell]]:
    field = _field(delimiter)
    row: list[_Cell] = []
    while at < len(text) or row:
        if not (found := field.match(text, at)):
            if skip_bad:
                line_end = _LINE_END.search(text, at)
                at, row = line_end.end() if line_end else len(text), []
                continue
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
