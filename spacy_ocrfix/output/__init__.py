"""What `--to` writes. A writer makes a part of each input, and joins parts into one output."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from spacy.tokens import Doc, DocBin

from ..formats.source import Source
from . import diff, prose, records, review, same, searchable


class Writer(NamedTuple):
    suffix: str | None  # None: the input's own
    part: Callable[[Source, Iterator[Doc]], bytes]
    join: Callable[[Iterable[bytes]], Iterable[bytes]] = iter


def _docbin(source: Source, docs: Iterator[Doc]) -> bytes:
    return DocBin(store_user_data=True, docs=docs).to_bytes()


def _join_docbins(parts: Iterable[bytes]) -> Iterator[bytes]:
    whole = DocBin(store_user_data=True)
    for part in parts:
        whole.merge(DocBin(store_user_data=True).from_bytes(part))
    yield whole.to_bytes()


WRITERS = {
    "text": Writer(".txt", prose.part),
    "jsonl": Writer(".jsonl", records.part),
    "same": Writer(None, same.part),
    "pdf": Writer(".pdf", searchable.part),
    "docbin": Writer(".spacy", _docbin, _join_docbins),
    "diff": Writer(".diff", diff.part),
    "html": Writer(".html", review.part, review.join),
}
