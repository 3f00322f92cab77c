"""What `--to` writes. A writer makes a part of each input, and joins parts into one output."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from spacy.tokens import Doc

from ..formats.batches import STREAMED
from ..formats.source import Source
from . import diff, docbin, epub, prose, records, review, same, searchable


class Writer(NamedTuple):
    suffix: str | None  # None: the input's own
    part: Callable[[Source, Iterator[Doc]], bytes]
    join: Callable[[Iterable[bytes]], Iterable[bytes]] = iter
    for_bad_record: Callable[[Source], bytes] = lambda source: b""
    reads_suspicion: bool = False


WRITERS = {
    "text": Writer(".txt", prose.part, for_bad_record=prose.left_blank),
    "jsonl": Writer(".jsonl", records.part, reads_suspicion=True),
    "same": Writer(None, same.part, for_bad_record=same.unchanged),
    "pdf": Writer(".pdf", searchable.part),
    "epub": Writer(".epub", epub.part),
    "docbin": Writer(".spacy", docbin.part, docbin.join, reads_suspicion=True),
    "diff": Writer(".diff", diff.part),
    "html": Writer(".html", review.part, review.join, reads_suspicion=True),
}


def streamed_formats(writer: str, address_columns: bool) -> tuple[str, ...]:
    """Those that the writer can take. It refuses any other as a whole, not record by record."""
    if writer == "same":
        return ("csv",) if address_columns else ("csv", "text")
    return () if writer in ("pdf", "epub") else STREAMED


def merged(writer: str, parts: list[bytes]) -> bytes:
    """One part that stands for several."""
    return b"".join(docbin.join(filter(None, parts)) if writer == "docbin" else parts)
