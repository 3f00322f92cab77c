"""Puts other readings of a page, and an opinion on it, into the first reading's lattice."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from copy import copy
from itertools import accumulate

import numpy as np

from ..text.errors import OcrfixError
from .alignment import Alignment, align
from .anchors import chains
from .cutting import end_to_end, part_of
from .ink import Ink
from .lattice import Lattice
from .linking import links_of
from .others import Other

_LEAST_SHARED = 0.35  # of the shorter reading
_FEW = 8  # characters; two readings of twice as many may share none
_MOST_OF_A_PAGE = 0.7
_SOUGHT_BY_LINE = 2000  # characters, among which a page with no long match may still be found


class Unrelated(OcrfixError):
    """A reading of some other page."""


class Book:
    """The pages of another reading, or of an opinion, indexed once for many merges."""

    def __init__(self, pages: Iterable[Lattice], is_opinion: bool = False) -> None:
        self.pages, self.is_opinion = list(pages) or [Lattice.from_text("")], is_opinion
        self._text = "\n".join(page.text for page in self.pages)
        self._starts = np.array([0, *accumulate(len(page.text) + 1 for page in self.pages)])
        feeds = [feed.end() for feed in re.finditer("\f", self._text)]
        self._page_starts = np.union1d(self._starts, feeds).astype(int)
        self._ink = Ink(self._text)

    def __len__(self) -> int:
        """In characters, without white space."""
        return len(self._ink)

    def beside(self, first: Lattice, ink: Ink) -> list[Other]:
        """Its part that reads `first`, and any readings that were merged into that part."""
        start, end, is_whole = self._range_of(ink)
        numbers = range(*self._starts.searchsorted([start + 1, end + 1]) - [1, 0])
        parts = [self._part(number, start, end) for number in numbers]
        own, found = _with_others(end_to_end(parts), ()), []
        alignment = align(ink, Ink(own.text), first.layouts, own.layouts)
        if not _is_related(alignment):
            what = "an opinion on" if self.is_opinion else "a reading of"
            raise Unrelated(
                f"{_name(self.pages[0], 'source', 'the other text')} is not {what} "
                f"{_name(first, 'id', 'this page')}: they have too little text in common"
            )
        found.append(Other(own, links_of(alignment, own.layouts, is_whole), self.is_opinion))
        for is_opinion in (False, True):
            inner = [
                [one.lattice for one in part.others if one.is_opinion == is_opinion]
                for part in parts
            ]
            for rank in range(max(map(len, inner))):
                whole = end_to_end([held[rank] for held in inner if rank < len(held)])
                found.append(_aligned(first, ink, whole, is_opinion, is_whole))
        return found

    def _part(self, number: int, start: int, end: int) -> Lattice:
        page, offset = self.pages[number], self._starts.item(number)
        start, end = max(start - offset, 0), min(end - offset, len(page.text))
        return page if end - start == len(page.text) else part_of(page, start, end)

    def _range_of(self, ink: Ink) -> tuple[int, int, bool]:
        """The range of the text that holds the page, and whether it holds nothing else."""
        own = self._ink
        if len(own) <= len(ink) * 1.1 + _FEW and len(self._page_starts) == 2:
            return 0, len(self._text), True
        found = Alignment(ink, own)
        found.take_chains(chains(ink, own))
        places = np.sort(found.partners[found.partners >= 0])
        if not len(places):
            return 0, min(len(self._text), _SOUGHT_BY_LINE), False
        # The window of twice the page's length that holds most of them.
        ends = places.searchsorted(places + 2 * len(ink) + 200)
        best = int((ends - np.arange(len(places))).argmax())
        low, high = places.item(best), places.item(ends[best] - 1)
        pages = self._page_starts.searchsorted(own.offsets[[low, high]], "right")
        start, end = self._page_starts.item(pages[0] - 1), self._page_starts.item(pages[1]) - 1
        first, last = own.offsets.searchsorted([start, end]).tolist()
        if min(high - low, len(ink)) >= _MOST_OF_A_PAGE * (last - first):
            return start, end, True
        # As far as the page goes on beyond its outermost matches.
        rows = found.backwards[low : high + 1]
        rows = rows[rows >= 0]
        low = max(low - rows.min() - _FEW, first)
        high = min(high + len(ink) - rows.max() + _FEW, last - 1)
        return own.offsets.item(low), own.offsets.item(high) + 1, False


def merge(first: Lattice, *others: Lattice | Book) -> Lattice:
    """A copy of `first` that also holds the other readings of its page, as evidence.

    Its text, offsets and boxes stay. Another reading may hold more pages than this one. Raises
    OcrfixError, naming it, if it is of some other page.
    """
    for reading in (first, *others):
        if not isinstance(reading, Lattice | Book):
            raise OcrfixError(
                f"merge takes lattices, not {type(reading).__name__}: use doc._.ocr_lattice, "
                "or Lattice.from_text(text)"
            )
    ink, held = Ink(first.text), list(first.others)
    for reading in others if len(ink) else ():
        book = reading if isinstance(reading, Book) else Book([reading])
        for other in book.beside(first, ink) if book else ():
            held = [one for one in held if not (one.is_opinion and other.is_opinion)] + [other]
    return _with_others(first, held)


def with_opinion(
    first: Lattice, text: str | None, scope: Iterable[tuple[int, int]] | None = None
) -> Lattice:
    """In place of any that it had. It is silent outside `scope`, which has ranges of the text."""
    held = [other for other in first.others if not other.is_opinion]
    if text is not None:
        opinion = _aligned(first, Ink(first.text), Lattice.from_text(text), True, True)
        if scope is not None:
            links = dict.fromkeys(link for one in sorted(scope) for link in opinion.within(*one))
            opinion = Other(opinion.lattice, np.array([*links], np.int32).reshape(-1, 4), True)
        held.append(opinion)
    return _with_others(first, held)


def _aligned(first: Lattice, ink: Ink, own: Lattice, is_opinion: bool, edges: bool) -> Other:
    """Silent, if it is unrelated."""
    alignment = align(ink, Ink(own.text), first.layouts, own.layouts)
    links = links_of(alignment, own.layouts, edges)
    return Other(own, links if _is_related(alignment) else links[:0], is_opinion)


def _is_related(alignment: Alignment) -> bool:
    """Any two pages share single characters, so only those count that have a like neighbour."""
    sizes, same = (len(alignment.one), len(alignment.other)), alignment.is_same()
    if not min(sizes) or max(sizes) <= 2 * _FEW:
        return True
    in_a_row = same[1:] & same[:-1] & (abs(np.diff(alignment.partners)) <= 2)
    shared = np.count_nonzero(np.r_[in_a_row, False] | np.r_[False, in_a_row])
    return int(same.sum() if min(sizes) <= _FEW else shared) >= _LEAST_SHARED * min(sizes)


def _with_others(lattice: Lattice, others: Sequence[Other]) -> Lattice:
    merged = copy(lattice)
    merged.meta, merged.others = dict(lattice.meta), tuple(others)
    return merged


def _name(lattice: Lattice, key: str, otherwise: str) -> str:
    return str(lattice.meta.get(key) or lattice.meta.get("id") or lattice.engine or otherwise)
