"""Reads an input's files into sources, each with its share of the files that accompany it."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

from ..formats import format_of
from ..formats.batches import STREAMED, sources_of
from ..formats.faults import blamed_on
from ..formats.source import Partner, Source, name_of
from ..text.errors import MALFORMED, OcrfixError
from .inputs import Companion, Input


class Feeder:
    def __init__(self, options: Mapping[str, Any], streamed: Collection[str] = STREAMED) -> None:
        self._options, self._streamed = options, streamed
        self._common: dict[tuple[Path, bool], list[Source]] = {}

    def sources(self, input: Input, after_line: int = 0) -> Iterator[Source]:
        with blamed_on(name_of(input.file)):
            feeds = [_Feed(one, self._parts(one)) for one in input.companions]
            streamed = self._streamed if all(feed.is_streamed for feed in feeds) else ()
            for source in self._own(input, streamed, after_line):
                source.partners = [feed.partner_of(source) for feed in feeds]
                yield source
            for feed in feeds:
                feed.check_is_spent()

    def whole_partners(self, input: Input) -> list[Partner]:
        return [
            Partner(name_of(one.path), list(self._parts(one)), one.is_opinion, False)
            for one in input.companions
        ]

    def keeps(self, part: Source) -> bool:
        """Whether other inputs get the very same."""
        return any(part is one for parts in self._common.values() for one in parts)

    def _own(self, input: Input, streamed: Collection[str], after_line: int) -> Iterator[Source]:
        if not input.leaves:
            return sources_of(input.file, streamed, after_line, **self._options)
        book = Source(name_of(input.file), b"", **self._options)
        book.leaves = [
            Source.of_file(leaf, warnings=book.warnings, **self._options)
            for leaf in input.own_files
        ]
        return iter([book])

    def _parts(self, companion: Companion) -> Iterator[Source]:
        parts = chain.from_iterable(self._read(file, companion) for file in companion.files)
        if not companion.is_common:
            return parts
        if (key := (companion.path, companion.is_opinion)) not in self._common:
            self._common[key] = list(parts)
        return iter(self._common[key])

    def _read(self, file: Path, companion: Companion) -> Iterator[Source]:
        """Its format and its encoding are its own. So is its column, if it lacks the input's."""
        column, each = self._options.get("column"), self._options.get("each", "file")
        column = column if column and _has_columns(file, column, companion.format) else None
        return sources_of(file, format=companion.format, column=column, each=each)


def _has_columns(file: Path, column: Any, format: str | None) -> bool:
    if not file.is_file():  # it cannot be read twice
        return True
    with suppress(*MALFORMED, StopIteration):
        first = next(sources_of(file, format=format, column=column))
        name = format_of(first)
        if name == "jsonl":
            return first.has_keys(*first.columns)
        return name == "xlsx" or bool(first.batch and first.batch.heading)
    return False


def _numbers(source: Source) -> range:
    """Of the records of a batch, in their file."""
    assert source.batch
    first, last = source.batch.records[0], source.batch.records[-1]
    return range(first.number, last.number + last.counts)


def _is_all_of_file(source: Source) -> bool:
    return source.batch is None or source.batch.is_whole_file


class _Feed:
    """Two streamed files are read side by side, so that neither is ever held whole."""

    def __init__(self, companion: Companion, parts: Iterator[Source]) -> None:
        self._companion, self._parts, self._name = companion, parts, name_of(companion.path)
        self._held, self._used = deque[Source](), 0
        self._held.extend(filter(None, [next(parts, None)]))
        alone = len(companion.files) == 1 and not companion.is_common
        self.is_streamed = alone and bool(self._held and self._held[0].batch)

    def partner_of(self, source: Source) -> Partner:
        if not self._is_in_step(source):
            self._held.extend(self._parts)
            return Partner(self._name, list(self._held), self._companion.is_opinion, False)
        wanted = _numbers(source)
        while _numbers(self._held[-1]).stop < wanted.stop:
            if (more := next(self._parts, None)) is None:
                count = _numbers(self._held[-1]).stop - 1
                raise OcrfixError(
                    f"it has more records than the {count:,} of {self._name}, "
                    "so they cannot be paired in order"
                )
            self._held.append(more)
            self._drop_before(wanted.start)
        self._drop_before(wanted.start)
        self._used = wanted.stop
        if _is_all_of_file(source):
            self.check_is_spent()
        return Partner(self._name, list(self._held), self._companion.is_opinion, True)

    def _is_in_step(self, source: Source) -> bool:
        """Not if either is one long text, or if two short texts break their lines otherwise."""
        if self._used or not (self.is_streamed and source.batch):
            return bool(self._used)
        pair = [one for one in (source, self._held[0]) if _is_all_of_file(one)]
        if len(pair) == 2 and self._held[0].format == "text":
            return _numbers(source) == _numbers(self._held[0])
        return all(len(_numbers(one)) != 1 for one in pair)

    def _drop_before(self, number: int) -> None:
        while len(self._held) > 1 and _numbers(self._held[0]).stop <= number:
            self._held.popleft()

    def check_is_spent(self) -> None:
        rest = chain(self._held, self._parts) if self._used else ()
        if any(_numbers(part).stop > self._used for part in rest):
            raise OcrfixError(
                f"{self._name} has more records than its {self._used - 1:,}, "
                "so they cannot be paired in order"
            )
