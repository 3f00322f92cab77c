"""The aligner: which character of another reading stands for each character of the first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from rapidfuzz.distance import Levenshtein

from .anchors import Match, chains
from .boxes import Group, groups_by_boxes
from .ink import Ink
from .lines import Layout
from .pairing import LACKING, pair_up

_SLACK = 6  # characters by which two readings of a stretch may always differ in length
_LONGEST_GARBLED = 400  # characters between two matches that are still paired in order
_NEARBY = 40  # pieces, among which one that is left over seeks its like
_ALIKE = 0.5
_BOXES_TRUSTED = 0.9  # if they match this share of what the text alone matches


class Alignment:
    def __init__(self, one: Ink, other: Ink) -> None:
        self.one, self.other = one, other
        self.partners = np.full(len(one), LACKING)  # indexes into the other
        self.backwards = np.full(len(other), LACKING)

    def is_same(self) -> np.ndarray:
        same = self.partners >= 0
        same[same] = self.one.codes[same] == self.other.codes[self.partners[same]]
        return same

    def pair(self, own: Sequence[int], theirs: Sequence[int]) -> None:
        """Two series of characters that are free, and that run in the same order."""
        texts = (
            "".join(map(ink.text.__getitem__, at))
            for ink, at in ((self.one, own), (self.other, theirs))
        )
        for row, column in pair_up(*texts):
            if row >= 0 and column >= 0:
                self.partners[own[row]], self.backwards[theirs[column]] = theirs[column], own[row]

    def take_lines(self, groups: Iterable[Group]) -> None:
        for rows, columns in groups:
            own, theirs = _characters(self.one, rows), _characters(self.other, columns)
            if _is_even(len(own), len(theirs)):  # or else the text knows better which part it is
                self.pair(own, theirs)

    def take_text(self, found: Sequence[Sequence[Match]]) -> None:
        """Pairs what is still free."""
        self.take_chains(found)
        self._take_gaps()
        self._take_like_pieces()
        self._take_gaps()
        self._take_line_ends()

    def take_chains(self, found: Sequence[Sequence[Match]]) -> None:
        for chain in found:
            self._take_chain(chain)

    def _take_chain(self, chain: Sequence[Match]) -> None:
        sizes = [match.size for match in chain]
        own, theirs = (
            np.concatenate([np.arange(match[side], match[side] + match.size) for match in chain])
            for side in range(2)
        )
        free = (self.partners[own] < 0) & (self.backwards[theirs] < 0)
        for side in (own, theirs):  # matches may overlap
            free[1:] &= side[1:] > np.maximum.accumulate(side)[:-1]
        if free.sum() >= min(sum(sizes) * 0.6, 5):
            self.partners[own[free]], self.backwards[theirs[free]] = theirs[free], own[free]

    def _take_gaps(self) -> None:
        """What lies between the same two pairs in both."""
        paired = np.flatnonzero(self.partners >= 0)
        own, theirs = (
            np.r_[-1, paired, len(self.one)],
            np.r_[-1, self.partners[paired], len(self.other)],
        )
        for at in np.flatnonzero((np.diff(own) > 1) & (np.diff(theirs) > 1)).tolist():
            rows, columns = (range(side[at] + 1, side[at + 1]) for side in (own, theirs))
            if (
                len(rows) <= _LONGEST_GARBLED
                and _is_even(len(rows), len(columns))
                and (self.backwards[columns.start : columns.stop] < 0).all()
            ):
                self.pair(rows, columns)

    def _take_like_pieces(self) -> None:
        """Lines that are too short or too garbled to hold a match, such as a table's cells."""
        theirs = list(free_pieces(self.other, self.backwards))
        starts, options = np.array([piece.start for piece in theirs]), []
        expected = np.maximum.accumulate(np.where(self.partners >= 0, np.arange(len(self.one)), 0))
        for rows in free_pieces(self.one, self.partners):
            is_line = self.one.line_around(rows.start) == (rows.start, rows.stop)
            last = expected.item(rows.start)
            place = max(self.partners.item(last), 0) + rows.start - last
            middle, text = starts.searchsorted(place), self.one.text[rows.start : rows.stop]
            for columns in theirs[max(middle - _NEARBY, 0) : middle + _NEARBY]:
                if len(rows) > 2 or (is_line and len(rows) == len(columns)):
                    own = self.other.text[columns.start : columns.stop]
                    likeness = Levenshtein.normalized_similarity(text, own, score_cutoff=_ALIKE)
                    if likeness > (len(rows) < 3) * _ALIKE:
                        options.append((-likeness, abs(columns.start - place), rows, columns))
        for *_, rows, columns in sorted(options, key=lambda option: option[:2]):
            if (self.partners[rows] < 0).all() and (self.backwards[columns] < 0).all():
                self.pair(rows, columns)

    def _take_line_ends(self) -> None:
        """From each pair outwards, as far as both are free and the line goes on in one of them."""
        for step in (1, -1):
            for piece in list(free_pieces(self.one, self.partners)):
                rows = piece[::step]
                last = rows[0] - step
                if not 0 <= last < len(self.one) or self.partners[last] < 0:
                    continue
                theirs = self.partners.item(last)
                columns, reach = list[int](), theirs + step
                while (
                    0 <= reach < len(self.other)
                    and self.backwards[reach] < 0
                    and self.other.lines[reach] == self.other.lines[theirs + step]
                    and len(columns) <= 2 * len(rows) + _SLACK
                ):
                    columns.append(reach)
                    reach += step
                goes_on = columns and self.other.lines[theirs] == self.other.lines[columns[0]]
                if goes_on and self.one.lines[last] == self.one.lines[rows[0]]:
                    size = (
                        None if _is_even(len(rows), len(columns)) else min(len(rows), len(columns))
                    )
                    self.pair(rows[:size][::step], columns[:size][::step])

    def same_lines(self) -> list[tuple[int, int]]:
        """Pairs of lines that have nearly all their characters in common."""
        paired = np.flatnonzero(self.is_same())
        both = np.column_stack([self.one.lines[paired], self.other.lines[self.partners[paired]]])
        pairs, counts = np.unique(both, axis=0, return_counts=True)
        sizes = np.maximum(
            np.diff(self.one.line_starts)[pairs[:, 0]], np.diff(self.other.line_starts)[pairs[:, 1]]
        )
        return list(map(tuple, pairs[(counts >= 0.8 * sizes) & (counts >= 4)].tolist()))


def align(
    one: Ink, other: Ink, layouts: Sequence[Layout] = (), other_layouts: Sequence[Layout] = ()
) -> Alignment:
    """By the text, unless lines in the same place, or with the same number, match as well."""
    found = chains(one, other)
    by_text = Alignment(one, other)
    by_text.take_text(found)
    matched = by_text.is_same().sum()
    ways = []
    if any(own.box for own in layouts) and any(own.box for own in other_layouts):
        groups = groups_by_boxes(layouts, other_layouts, by_text.same_lines())
        ways.append((groups, _BOXES_TRUSTED))
    if len(one.line_starts) == len(other.line_starts) > 2:
        ways.append(([([line], [line]) for line in range(len(one.line_starts) - 1)], 1))
    for groups, share in ways:
        by_lines = Alignment(one, other)
        by_lines.take_lines(groups)
        by_lines.take_text(found)
        if groups and by_lines.is_same().sum() >= share * matched:
            return by_lines
    return by_text


def _is_even(size: int, other_size: int) -> bool:
    return abs(size - other_size) <= max(_SLACK, min(size, other_size))


def _characters(ink: Ink, lines: Iterable[int]) -> list[int]:
    starts = ink.line_starts
    return [at for line in lines for at in range(starts[line], starts[line + 1])]


def free_pieces(ink: Ink, partners: np.ndarray) -> Iterator[range]:
    """The runs of characters with no partner, cut at the ends of lines."""
    free = np.flatnonzero(partners < 0)
    cuts = np.flatnonzero((np.diff(free) > 1) | (np.diff(ink.lines[free]) > 0)) + 1
    for first, last in pairwise([0, *cuts.tolist(), len(free)] if len(free) else ()):
        yield range(free.item(first), free.item(last - 1) + 1)
