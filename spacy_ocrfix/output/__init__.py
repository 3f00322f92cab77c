"""What `--to` writes. A writer makes a part of each input, and joins parts into one output."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from spacy.tokens import Doc, DocBin

from ..formats.batches import STREAMED
from ..formats.source import Source
from . import diff, prose, records, review, same, searchable


class Writer(NamedTuple):
    suffix: str | None  # None: the input's own
    part: Callable[[Source, Iterator[Doc]], bytes]
    join: Callable[[Iterable[bytes]], Iterable[bytes]] = iter
    for_bad_record: Callable[[Source], bytes] = lambda source: b""


def _docbin(source: Source, docs: Iterator[Doc]) -> bytes:
    return DocBin(store_user_data=True, docs=docs).to_bytes()


def _join_docbins(parts: Iterable[bytes]) -> Iterator[bytes]:
    whole = DocBin(store_user_data=True)
    for part in parts:
        whole.merge(DocBin(store_user_data=True).from_bytes(part))
    yield whole.to_bytes()


WRITERS = {
    "text": Writer(".txt", prose.part, for_bad_record=prose.left_blank),
    "jsonl": Writer(".jsonl", records.part),
    "same": Writer(None, same.part, for_bad_record=same.unchanged),
    "pdf": Writer(".pdf", searchable.part),
    "docbin": Writer(".spacy", _docbin, _join_docbins),
    "diff": Writer(".diff", diff.part),
    "html": Writer(".html", review.part, review.join),
}


def streamed_formats(writer: str, address_columns: bool) -> tuple[str, ...]:
    """Those that the writer can take. It refuses any other as a whole, not record by record."""
    if writer == "same":
        return ("csv",) if address_columns else ("csv", "text")
    return () if writer == "pdf" else STREAMED


def merged(writer: str, parts: list[bytes]) -> bytes:
    """One part that stands for several."""
    return b"".join(_join_docbins(filter(None, parts)) if writer == "docbin" else parts)
