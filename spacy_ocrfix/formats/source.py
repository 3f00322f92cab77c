"""One input, parsed at most once in each way that a reader asks for."""

from __future__ import annotations

import hashlib
import io
import json
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree

from ..lattice import Lattice
from ..text.decoding import decode
from ..text.errors import OcrfixError
from .compression import Input, open_input, unpacked_name
from .faults import cause_of

MAX_FILE_BYTES = 2**30  # unpacked; in a file of records, for each
MAX_LINE_CHARACTERS = 4_000_000
MAX_NESTING = 256  # libxml2's own limit, to which JSON is held too
RUBY = ("keep", "drop", "aozora")

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_ROOT = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^>\[]|\[.*?\])*>)", re.S | re.I)
_TAG = re.compile(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)[\s>/]")
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*(?:[\[{"]|\]\s*$|null\b))')
_VALUE = re.compile(r"\S")
_TOO_DEEP = f"nested more than {MAX_NESTING} deep"


class Record(NamedTuple):
    line: int
    number: int  # among the records of its file, from 1
    size: int  # in bytes; 0 if it was over the limit, and is left out
    counts: bool  # a blank line or a header takes no number


class Heading(NamedTuple):
    """What the start of a table says of all its batches."""

    delimiter: str
    lines: int  # up to the end of the header
    titles: list[str]
    columns: list[int]  # to correct
    width: int


class Batch(NamedTuple):
    """Where some records stand in their file."""

    records: list[Record]
    heading: Heading | None
    position: int  # how much of the stored file had been read
    is_whole_file: bool


class Partner(NamedTuple):
    """Another reading of a source's pages or records, or an opinion on them."""

    name: str
    parts: Sequence[Source]  # files, or batches of one
    is_opinion: bool
    in_step: bool  # its records pair by number, and only those near the source's are here


@dataclass
class Source:
    """What a reader is given: a file, or a batch of its records."""

    name: str
    content: bytes
    format: str | None = None
    encoding: str | None = None
    column: str | Sequence[str] | None = None
    keep_encoding: bool = False  # when text or CSV is written back
    each: str = "file"  # what one document of plain text is
    join_lines: bool = False  # this and the next three are for the writers
    ruby: str | None = None  # one of `RUBY`, or None if the user did not say
    book: bool = False
    address_columns: bool = False
    warnings: list[str] = field(default_factory=list)
    batch: Batch | None = None
    counts: Counter[str] = field(default_factory=Counter)  # of what a writer left out, by kind
    reader: Callable[[Source], Iterable[Lattice]] | None = None  # in place of its format's own
    leaves: Sequence[Source] = ()  # the files of a book that has one for each page
    partners: Sequence[Partner] = ()

    @classmethod
    def of_file(cls, path: Path, *options: Any, **named: Any) -> Source:
        """`-` is standard input. The options are the fields from `format` on."""
        with open_input(path) as (stream, stored):
            content = read_whole(path, stream, packed=stream is not stored)
        return cls(name_of(path), content, *options, **named)

    def warn(self, message: str) -> None:
        """Of something that the user should look at, though the file was read."""
        if (named := f"{self.name}: {message}") not in self.warnings:
            self.warnings.append(named)

    @property
    def columns(self) -> list[str]:
        return [self.column] if isinstance(self.column, str) else list(self.column or ())

    @property
    def suffix(self) -> str:
        return unpacked_name(Path(self.name)).suffix.lower()

    @property
    def opens_file(self) -> bool:
        return self.batch is None or self.batch.records[0].line == 1

    @property
    def first_number(self) -> int:
        return self.batch.records[0].number if self.batch else 1

    @cached_property
    def digest(self) -> str:
        """By which saved decisions know the file."""
        return hashlib.sha256(self.content).hexdigest()[:24]

    @cached_property
    def text(self) -> str:
        return decode(self.content, self.encoding)

    @cached_property
    def root_name(self) -> str | None:
        """The local name of the first element, if the text starts as markup does."""
        head, at = self.text[:20_000], 0
        while prologue := _ROOT.match(head, at):
            at = prologue.end()
        tag = _TAG.match(head, at)
        return tag[1] if tag else None

    @cached_property
    def xml(self) -> Any:
        return parse_xml(self.text)

    @cached_property
    def json(self) -> Any:
        """The first JSON value, or None if the text does not start as OCR engines' JSON does."""
        start = _JSON_START.match(self.text)
        if not start and not (self.suffix in (".json", ".jsonl") and self.text.strip()):
            return None
        try:
            return parse_json(self.text, len(self.text) - len(self.text.lstrip()))[0]
        except OcrfixError:
            if self.suffix == ".txt" and not (start and start[1].endswith('"')):
                return None  # prose may start with brackets
            raise

    def json_values(self) -> Iterator[tuple[Any, int]]:
        """Every JSON value in the file, one after another, and the offset at which it starts."""
        at = 0
        while start := _VALUE.search(self.text, at):
            value, at = parse_json(self.text, start.start())
            yield value, start.start()

    def has_keys(self, *keys: str) -> bool:
        """Whether the first JSON object has one of these."""
        first = self.json[0] if isinstance(self.json, list) and self.json else self.json
        return isinstance(first, dict) and any(key in first for key in keys)

    def json_objects(self) -> Iterator[Any]:
        for value, _ in self.json_values():
            yield from value if isinstance(value, list) else [value]


def name_of(path: Path) -> str:
    return os.fsencode(path).decode("utf-8", "replace")


def too_large() -> str:
    return f"larger than the limit of {MAX_FILE_BYTES >> 20:,} MiB"


def read_whole(path: Path, stream: Input, packed: bool) -> bytes:
    size = path.stat().st_size if not packed and str(path) != "-" else 0
    if size <= MAX_FILE_BYTES:
        content = io.BytesIO()
        while content.tell() <= MAX_FILE_BYTES and (more := stream.read(2**20)):
            content.write(more)
        if content.tell() <= MAX_FILE_BYTES:
            return content.getvalue()
    raise OcrfixError(f"{path}: {'unpacked, it is ' * packed}{too_large()}")


def parse_xml(text: str) -> Any:
    """The root element. No DTD is loaded, and entities that it declares are refused."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    declaration = _DECLARATION.match(text)
    try:
        root = etree.fromstring(text[declaration.end() if declaration else 0 :].encode(), parser)
    except etree.XMLSyntaxError as error:
        if "depth" in error.msg:
            raise OcrfixError(f"line {error.lineno}: {_TOO_DEEP}") from None
        raise OcrfixError(f"not well-formed XML: {' '.join(error.msg.split())}") from None
    declared: Any = root.getroottree().docinfo.internalDTD
    if declared is not None and declared.entities():
        raise OcrfixError("the DOCTYPE declares entities, which are not expanded: remove them")
    return root


def parse_json(text: str, start: int = 0) -> tuple[Any, int]:
    """The value at `start`, and where it ends."""

    def refuse(constant: str) -> None:
        line = text.count("\n", 0, text.find(constant, start)) + 1
        raise OcrfixError(f"line {line}: {constant} is not a number that JSON allows")

    try:
        return json.JSONDecoder(parse_constant=refuse).raw_decode(text, start)
    except json.JSONDecodeError as error:
        found = json.JSONDecodeError("", text, min(error.pos, len(text.rstrip())))
        place = f"line {found.lineno}, column {found.colno}"
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            cause = "the file ends too soon"
        else:
            cause = f"{text[error.pos]!r} cannot stand here"
        raise OcrfixError(f"{place}: not valid JSON ({cause})") from None
    except ValueError as error:  # such as a number of thousands of digits
        raise OcrfixError(cause_of(error)) from None
    except RecursionError:
        raise OcrfixError(f"line {text.count(chr(10), 0, start) + 1}: {_TOO_DEEP}") from None


def check_nesting(value: Any) -> None:
    level = [value]
    for _ in range(MAX_NESTING + 1):
        level = [
            child
            for parent in level
            if isinstance(parent, dict | list)
            for child in (parent.values() if isinstance(parent, dict) else parent)
        ]
        if not level:
            return
    raise OcrfixError(_TOO_DEEP)
