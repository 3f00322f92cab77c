"""Finds where the records of a file begin and end, without reading them."""

from __future__ import annotations

import io
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from . import source as limits
from .compression import Input
from .documents.table import quoting_of

_SKIPPED_AT_ONCE = 2**20


class Piece(NamedTuple):
    """One or more whole lines."""

    line: int  # the first, counted from 1
    content: bytes | None  # None if it is over the limit
    counts: bool = True  # a blank line or a header is no record


def lines_of(stream: Input, encoding: str) -> Iterator[Piece]:
    # Latin-1 keeps every byte, and the narrow encodings use a line end's bytes for nothing else.
    codec = encoding if encoding.startswith(("utf-16", "utf-32")) else "latin-1"
    text = io.TextIOWrapper(io.BufferedReader(stream), codec, "surrogatepass", newline="")
    for number, line in enumerate(iter(lambda: text.readline(limits.MAX_FILE_BYTES + 1), ""), 1):
        if len(line) <= limits.MAX_FILE_BYTES:
            yield Piece(number, line.encode(codec, "surrogatepass"))
            continue
        while line and line[-1] not in "\r\n":
            line = text.readline(_SKIPPED_AT_ONCE)
        yield Piece(number, None)


def _text(piece: Piece, encoding: str) -> str:
    return "\ufffd" if piece.content is None else piece.content.decode(encoding, "replace")


def _joined(pieces: list[Piece], counts: bool = True) -> Piece:
    content = b"".join(piece.content or b"" for piece in pieces)
    return Piece(pieces[0].line, content if pieces[-1].content is not None else None, counts)


def json_records(lines: Iterator[Piece], encoding: str) -> Iterator[Piece]:
    """A record is a line, or an object that was printed over several with indents."""
    held: list[Piece] = []
    size = 0
    for piece in lines:
        text = _text(piece, encoding).lstrip("\ufeff")
        size += len(piece.content or b"")
        if held and text[:1] in ' \t\r\n"}]' and size <= limits.MAX_FILE_BYTES:
            held.append(piece)
            continue
        if held:
            yield _joined(held)
        inked, held, size = text.strip(), [], len(piece.content or b"")
        if inked.startswith("{") and not inked.endswith("}"):
            held = [piece]
        else:
            yield piece._replace(counts=bool(inked))
    if held:
        yield _joined(held)


def table_rows(
    lines: Iterator[Piece], encoding: str, delimiter: str, header_lines: int
) -> Iterator[Piece]:
    """A quotation mark that is not rightly closed takes no line but its own with it."""
    yield _joined(list(islice(lines, header_lines)), counts=False)
    again: deque[Piece] = deque()

    def following() -> Piece | None:
        return again.popleft() if again else next(lines, None)

    while piece := following():
        text, held, size = _text(piece, encoding), [piece], 0
        state = quoting_of(text, delimiter)
        while state == "open" and size <= limits.MAX_FILE_BYTES and (more := following()):
            held.append(more)
            size += len(more.content or b"")
            inside = '"' + _text(more, encoding)
            state = "broken" if more.content is None else quoting_of(inside, delimiter)
        if state != "closed":
            again.extendleft(reversed(held[1:]))
            held = held[:1]
        yield _joined(held, counts=bool(text.strip()) or delimiter in text)
