"""One column of a CSV or TSV file: a row a document."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..lattice import Lattice
from ..text.characters import compose_voicing
from ..text.decoding import decode_exactly
from ..text.edits import Edit, apply_edits
from ..text.errors import OcrfixError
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
    return source.suffix in (".csv", ".tsv") or source.column is not None


def read(source: Source) -> Iterator[Lattice]:
    for number, (name, cell) in enumerate(_column(source, _text(source))[0], 1):
        text = compose_voicing(cell.value.replace("\r\n", "\n")) if cell else ""
        yield Lattice.from_text(text, meta={"id": name or str(number)})


def write_back(source: Source, edits: Sequence[Sequence[Edit]]) -> bytes:
    """As UTF-8. A file that was not plain UTF-8 gets a byte-order mark, for spreadsheets."""
    text, encoding = decode_exactly(source.content, source.encoding)
    cells, delimiter = _column(source, text)
    changes = []
    for (_, cell), lattice, own in zip(cells, read(source), edits, strict=True):
        if cell and own:
            value = apply_edits(lattice.text, own)
            if _FORMULA.match(value) and not _FORMULA.match(cell.value):
                value = "'" + value
            if "\r\n" in cell.value:
                value = value.replace("\n", "\r\n")
            if cell.quoted or re.search(f'^"|[{delimiter}\r\n]', value):
                value = '"' + value.replace('"', '""') + '"'
            changes.append(Edit(cell.start, cell.end, "", value, 1))
    return apply_edits(text, changes).encode("utf-8" if encoding == "utf-8" else "utf-8-sig")


def _text(source: Source) -> str:
    return decode_exactly(source.content, source.encoding)[0]


def _column(source: Source, text: str) -> tuple[list[tuple[str, _Cell | None]], str]:
    """Each row's id and chosen cell, and the delimiter."""
    declared = _SEPARATOR_LINE.match(text)
    first_row = re.sub('"[^"]*"', "", text.lstrip()[:100_000]).partition("\n")[0]
    delimiters = "\t,;" if source.suffix == ".tsv" else ",\t;"
    delimiter = declared[1] if declared else max(delimiters, key=first_row.count)
    rows = _rows(text, declared.end() if declared else 0, re.escape(delimiter))
    header = [cell.value.strip() for cell in next(rows, [])]
    if not header:
        return [], delimiter
    names, wanted = [name.lower() for name in header], source.column or "text"
    if wanted in header or wanted.lower() in names:
        index = header.index(wanted) if wanted in header else names.index(wanted.lower())
    elif wanted.isdecimal() and 0 < int(wanted) <= len(header):
        index = int(wanted) - 1
    elif source.column is None and len(header) == 1 and not re.search("[,\t]", text):
        index = 0
    else:
        choices = ", ".join(header)[:200].replace("\n", " ")
        raise OcrfixError(
            f"line 1: no column is named {wanted}: choose with --column from {choices}"
        )
    key = names.index("id") if "id" in names else None
    return [
        (
            row[key].value if key is not None and key < len(row) else "",
            next(iter(row[index:]), None),
        )
        for row in rows
    ], re.escape(delimiter)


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
