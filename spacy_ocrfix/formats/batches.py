"""Reads a file of records a batch at a time, and any other file whole."""

from __future__ import annotations

import codecs
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, dropwhile, islice
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from ..lattice import Lattice
from ..text.decoding import encoding_of, without_controls
from ..text.errors import MALFORMED, OcrfixError, naming
from . import format_of, read_source
from .compression import Input, open_input
from .documents import table
from .source import Batch, Record, Source, name_of, read_whole, too_large
from .splitting import Piece, json_records, lines_of, table_rows

STREAMED = ("jsonl", "csv", "text")
_BATCH_BYTES, _BATCH_RECORDS = 2**17, 256
_HEAD_BYTES = 2**20  # from which the format, the encoding and a table's header are told
_FIRST_RECORDS = 20  # among which one must be sound
_LINE = re.compile(r"^(record at )?line (\d+)")
_T = TypeVar("_T")


def sources_of(
    path: Path, streamed: Collection[str] = STREAMED, after_line: int = 0, **options: Any
) -> Iterator[Source]:
    """Batches, if the file has one of the `streamed` formats. The options are `Source`'s."""
    with open_input(path) as (stream, stored):
        blank = Source(name_of(path), b"", **options)
        kind = _kind_of(blank, stream)
        if kind is None or kind[0] not in streamed:
            yield replace(blank, content=read_whole(path, stream, packed=stream is not stored))
            return
        format, encoding, sample = kind
        pieces, heading = lines_of(stream, encoding), None
        if format == "jsonl":
            pieces = json_records(pieces, encoding)
        elif format == "csv":
            with naming(blank.name):
                heading = table.heading_of(blank, sample)
            pieces = table_rows(pieces, encoding, heading.delimiter, heading.lines)
        # ASCII says nothing of the encoding, which the first other batch must then tell.
        known = encoding if blank.encoding or not sample.isascii() else None
        groups = _grouped(dropwhile(lambda one: one[0].line <= after_line, _numbered(pieces)))
        try:
            for records, content, is_last in groups:
                if not known and not content.isascii():
                    with suppress(OcrfixError):
                        known = encoding_of(content)
                whole = is_last and records[0].line == 1
                batch = Batch(records, heading, stored.position(), whole)
                named = known or (encoding if encoding != "utf-8" else None)
                yield replace(
                    blank, content=content, format=format, encoding=named, batch=batch, warnings=[]
                )
        except UnicodeError:
            raise OcrfixError(f"{blank.name}: not valid {encoding}, or cut short") from None


def _kind_of(blank: Source, stream: Input) -> tuple[str, str, str] | None:
    """The format, the encoding and the first text of a file that may hold records."""
    as_json = blank.format == "jsonl" or blank.suffix in (".jsonl", ".ndjson")
    braced = stream.head(64).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
    as_lines = blank.each == "line" or blank.format == "csv" or table.recognise(blank)
    if not (as_json or braced or as_lines):
        return None
    head = stream.head(_HEAD_BYTES)
    try:
        encoding = _exact_encoding(head, blank.encoding)
        sample = without_controls(head.decode(encoding, "replace")).lstrip("\ufeff")
    except (*MALFORMED, LookupError):
        return None  # read whole, it is named for what it is

    def format_with(content: bytes, encoding: str | None = "utf-8") -> str | None:
        with suppress(*MALFORMED):
            return format_of(replace(blank, content=content, encoding=encoding, warnings=[]))
        return None

    lines = [line[0] for line in islice(re.finditer(r"\S[^\r\n]*", sample), _FIRST_RECORDS)]
    if (as_json or braced) and lines and not lines[0].startswith("["):
        if len(lines) == 1 and as_json and len(head) == _HEAD_BYTES:  # the first is a long one
            if blank.columns or re.match(r'\{.{0,2000}?"(?:text|lines)" *:', lines[0]):
                return "jsonl", encoding, sample
        elif len(lines) > 1 and lines[0].strip() != "{":
            tried = (one for one in lines[: None if as_json else 1] if one.rstrip().endswith("}"))
            if next(filter(None, (format_with(one.encode()) for one in tried)), None) == "jsonl":
                return "jsonl", encoding, sample
    if as_lines and lines:
        format = format_with(head, blank.encoding) or format_with(sample.encode())
        if (format, blank.each) == ("text", "line") or (
            format == "csv" and sample.strip(',;"\t\r\n ')
        ):
            return str(format), encoding, sample
    return None


def _exact_encoding(head: bytes, asked: str | None) -> str:
    """One that needs no mark, which only the first batch has."""
    if len(head) == _HEAD_BYTES and b"\0" not in head:
        head = head[: head.rfind(b"\n") + 1] or head  # not in the middle of a character
    name = codecs.lookup(encoding_of(head, asked)).name
    if name in ("utf-16", "utf-32"):
        return name + ("-be" if head.lstrip(b"\0").startswith(codecs.BOM_UTF16_BE) else "-le")
    return name.removesuffix("-sig")


def _numbered(pieces: Iterator[Piece]) -> Iterator[tuple[Record, bytes]]:
    number = 1
    for line, content, counts in pieces:
        yield Record(line, number, len(content or b""), counts), content or b""
        number += counts


def _grouped(records: Iterator[tuple[Record, bytes]]) -> Iterator[tuple[list[Record], bytes, bool]]:
    """Each with whether it is the last."""
    group: list[Record] = []
    content = bytearray()
    for record, own in records:
        if len(group) == _BATCH_RECORDS or len(content) >= _BATCH_BYTES:
            yield group, bytes(content), False
            group, content = [], bytearray()
        group.append(record)
        content += own
    if group:
        yield group, bytes(content), True


def lattices_of(source: Source) -> Iterable[Lattice]:
    """Those of a batch are all read before any is worked on."""
    if source.batch is None:
        return read_source(source)
    if not all(record.size for record in source.batch.records):
        raise OcrfixError(f"{source.name}: {too_large()}")
    return list(read_source(source))


def by_halves(
    source: Source, attempt: Callable[[Source], _T], for_bad_record: Callable[[Source, str], _T]
) -> Iterator[_T]:
    """A batch that fails is halved until its bad records stand alone, each with its error."""
    try:
        yield attempt(source)
        return
    except OcrfixError as error:
        if source.batch is None:
            raise
        cause = str(error)
    if middle := len(source.batch.records) // 2:
        for half in (slice(middle), slice(middle, None)):
            yield from by_halves(some_records(source, half), attempt, for_bad_record)
    else:
        yield for_bad_record(source, _placed(source, cause))


def some_records(source: Source, chosen: slice) -> Source:
    """A part of a batch, as a batch of its own."""
    assert source.batch
    records = source.batch.records
    start = sum(record.size for record in records[: chosen.start or 0])
    end = start + sum(record.size for record in records[chosen])
    batch = source.batch._replace(records=records[chosen], is_whole_file=False)
    return replace(source, content=source.content[start:end], batch=batch, warnings=[])


def _placed(source: Source, error: str) -> str:
    """An error in a batch of one record, by the line of the whole file."""
    assert source.batch
    cause, first = error.removeprefix(f"{source.name}: "), source.batch.records[0].line
    cause = cause.replace("the file ends too soon", "the record ends too soon")
    cause, found = _LINE.subn(lambda own: f"line {int(own[2]) + first - 1}", cause)
    return f"{source.name}: {cause if found else f'line {first}: {cause}'}"


def read_file(path: Path, **options: Any) -> Iterator[Lattice]:
    """Raises at a bad record, after it has given all those before it."""
    warned: set[str] = set()

    def refuse(record: Source, error: str) -> NoReturn:
        raise OcrfixError(error)

    for source in sources_of(path, **options):
        yield from chain.from_iterable(by_halves(source, lattices_of, refuse))
        for message in source.warnings:
            if message not in warned:
                warnings.warn(message, stacklevel=2)
        warned.update(source.warnings)
