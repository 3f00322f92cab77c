"""Merges a source's partners into its lattices: `--with` and `--opinion`."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from ..formats import format_of
from ..formats.batches import by_halves, lattices_of, some_records
from ..formats.source import Partner, Source
from ..lattice import Lattice
from ..lattice.merging import Book, Unrelated, merge
from ..text.errors import OcrfixError

Report = Callable[[str], None]


def with_partners(source: Source, lattices: Iterable[Lattice], report: Report) -> Iterable[Lattice]:
    """`report` is told of each document that had to do without its partner."""
    for partner in source.partners:
        lattices = list(lattices)
        theirs = list(_lattices_of(partner, source, report))
        lattices = _merged(source, lattices, partner, _cut_to(len(lattices), theirs), report)
    return lattices


def _lattices_of(partner: Partner, source: Source, report: Report) -> Iterator[Lattice]:
    def blanks(record: Source, error: str) -> list[Lattice]:
        report(error)
        return [Lattice.from_text("")] * max(len(record.columns), 1)

    for part in partner.parts:
        own = _beside(part, source) if partner.in_step else replace(part, warnings=[])
        if own and own.each == "line" and not own.batch and format_of(own) != "text":
            own.each = "file"  # a line is sought among the pages
        if own:
            yield from chain.from_iterable(by_halves(own, lattices_of, blanks))
            source.warnings += [one for one in own.warnings if one not in source.warnings]


def _beside(part: Source, source: Source) -> Source | None:
    """Those of its records that have the numbers of the source's."""
    assert part.batch and source.batch
    numbers = [record.number for record in part.batch.records]
    first, last = source.batch.records[0], source.batch.records[-1]
    start, end = (bisect_left(numbers, one) for one in (first.number, last.number + last.counts))
    return some_records(part, slice(start, end)) if start < end else None


def _cut_to(count: int, theirs: list[Lattice]) -> list[Lattice]:
    """A plain text that has just a page or a line for each document pairs in order too."""
    if count > 1 and len(theirs) == 1 and not theirs[0].engine and not theirs[0].others:
        whole = theirs[0]
        for separator in "" if any(layout.box for layout in whole.layouts) else "\f\n":
            texts = whole.text.removesuffix("\n").removesuffix("\f").split(separator)
            if len(texts) == count:
                return [Lattice.from_text(text, meta=whole.meta) for text in texts]
    return theirs


def _merged(
    source: Source, lattices: list[Lattice], partner: Partner, theirs: list[Lattice], report: Report
) -> list[Lattice]:
    """In order if there are as many, and otherwise each is sought in the whole."""
    in_order, merged, lacking = len(lattices) == len(theirs), [], []
    book: Book | None = None
    for number, lattice in enumerate(lattices):
        if in_order:
            with suppress(Unrelated):
                merged.append(merge(lattice, Book([theirs[number]], partner.is_opinion)))
                continue
        if not (in_order and partner.in_step):
            book = Book(theirs, partner.is_opinion) if book is None else book
            with suppress(Unrelated):
                merged.append(merge(lattice, book))
                continue
        merged.append(lattice)
        lacking.append(lattice)
    what = "an opinion on" if partner.is_opinion else "a reading of"
    cause = "they have too little text in common"
    if lacking and not source.batch and len(lacking) == sum(bool(x.text.strip()) for x in lattices):
        raise OcrfixError(f"{source.name}: {partner.name} is not {what} it: {cause}")
    for lattice in lacking:
        alone = f"{lattice.meta['id']}, which is corrected without it"
        if in_order:
            report(f"{source.name}: what {partner.name} has in its place is not {what} {alone}")
        else:
            source.warn(f"{partner.name} does not seem to hold {alone}")
    return merged
