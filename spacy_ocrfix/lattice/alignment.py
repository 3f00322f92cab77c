"""The aligner: which character of another reading stands for each character of the first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from rapidfuzz.distance import LCSseq, Levenshtein

from .anchors import Match, chains
from .boxes import Group, groups_by_boxes
from .ink import GRAM, Ink
from .lines import Layout
from .pairing import LACKING, pair_up

_SLACK = 6  # characters by which two readings of a stretch may always differ in length
_LONGEST_GARBLED = 400  # characters between two matches that are still paired in order
_NEARBY = 40  # pieces, among which one that is left over seeks its like
_ALIKE = 0.5
_STRONG = 16  # characters in a chain
_LINES_TRUSTED = 0.98  # if they match this share of what the text alone matches


class Alignment:
    def __init__(self, one: Ink, other: Ink) -> None:
        self.one, self.other = one, other
        self.partners = np.full(len(one), LACKING)  # indexes into the other
        self.backwards = np.full(len(other), LACKING)

    def is_same(self) -> np.ndarray:
        same = self.partners >= 0
        same[same] = self.one.codes[same] == self.other.codes[self.partners[same]]
        return same

    def _texts(self, own: Sequence[int], theirs: Sequence[int]) -> tuple[str, str]:
        one, other = self.one.text, self.other.text
        return "".join([one[at] for at in own]), "".join([other[at] for at in theirs])

    def pair(self, own: Sequence[int], theirs: Sequence[int]) -> None:
        """Two series of characters that are free, and that run in the same order."""
        for row, column in pair_up(*self._texts(own, theirs)):
            if row >= 0 and column >= 0:
                self.partners[own[row]], self.backwards[theirs[column]] = theirs[column], own[row]

    def take_lines(self, groups: Iterable[Group], rival: np.ndarray) -> None:
        """`rival` says which characters the text alone matches. Where it does far better, or the
        two differ in both length and text, the group is left to it."""
        for rows, columns in groups:
            own, theirs = _characters(self.one, rows), _characters(self.other, columns)
            shared = LCSseq.similarity(*self._texts(own, theirs))
            fits = _is_even(len(own), len(theirs)) or 2 * shared >= min(len(own), len(theirs))
            if fits and rival[own].sum() < 2 * shared + GRAM + 1:
                self.pair(own, theirs)

    def take_text(self, found: Sequence[Sequence[Match]]) -> None:
        """Pairs what is still free. A common phrase must not be drawn out of a garbled line."""
        strong = [chain for chain in found if sum(match.size for match in chain) >= _STRONG]
        self.take_chains(strong)
        self._take_gaps(within_lines=True)
        self.take_chains(found)
        self._take_gaps(within_lines=True)
        self._take_like_pieces()
        self._take_gaps(within_lines=False)
        self._take_line_ends()

    def take_chains(self, found: Sequence[Sequence[Match]]) -> None:
        for chain in found:
            if any(self.partners.item(start + size // 2) < 0 for start, _, size in chain):
                self._take_chain(chain)

    def _take_chain(self, chain: Sequence[Match]) -> None:
        starts, other_starts, sizes = np.array(chain).T
        steps = np.arange(sizes.sum()) - (sizes.cumsum() - sizes).repeat(sizes)
        own, theirs = starts.repeat(sizes) + steps, other_starts.repeat(sizes) + steps
        free = (self.partners[own] < 0) & (self.backwards[theirs] < 0)
        for side in (own, theirs):  # matches may overlap
            free[1:] &= side[1:] > np.maximum.accumulate(side)[:-1]
        # Where lines come in another order, a match may run on into one that ends alike by chance.
        lines = self.one.lines[own], self.other.lines[theirs]
        for end in (0, -1):
            overhang = (lines[0] == lines[0][end]) | (lines[1] == lines[1][end])
            if overhang.sum() < min(GRAM, len(own)):
                free &= ~overhang
        if free.sum() >= min(len(own) * 0.6, 5):
            self.partners[own[free]], self.backwards[theirs[free]] = theirs[free], own[free]

    def _take_gaps(self, within_lines: bool) -> None:
        """What lies between the same two pairs in both."""
        paired = np.flatnonzero(self.partners >= 0)
        own = np.concatenate([[-1], paired, [len(self.one)]])
        theirs = np.concatenate([[-1], self.partners[paired], [len(self.other)]])
        for at in np.flatnonzero((np.diff(own) > 1) & (np.diff(theirs) > 1)).tolist():
            rows, columns = (range(side[at] + 1, side[at + 1]) for side in (own, theirs))
            if within_lines and not (_is_inside(self.one, rows) or _is_inside(self.other, columns)):
                continue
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

    def keeps_to(self, groups: Sequence[Group]) -> bool:
        """Whether it pairs the lines of each group with one another, and with no others."""
        own, theirs = (np.full(len(ink.line_starts), -1) for ink in (self.one, self.other))
        for number, (rows, columns) in enumerate(groups):
            own[rows] = theirs[columns] = number
        paired = np.flatnonzero(self.partners >= 0)
        numbers = own[self.one.lines[paired]]
        is_kept = (numbers == theirs[self.other.lines[self.partners[paired]]]).all()
        return bool(groups and is_kept and np.isin(range(len(groups)), numbers).all())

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
    same = by_text.is_same()
    for groups in _ways_by_lines(by_text, layouts, other_layouts):
        if by_text.keeps_to(groups):
            break
        by_lines = Alignment(one, other)
        by_lines.take_lines(groups, same)
        by_lines.take_text(found)
        if groups and by_lines.is_same().sum() >= _LINES_TRUSTED * same.sum():
            return by_lines
    return by_text


def _ways_by_lines(
    by_text: Alignment, layouts: Sequence[Layout], other_layouts: Sequence[Layout]
) -> Iterator[list[Group]]:
    known = by_text.same_lines()
    if any(own.box for own in layouts) and any(own.box for own in other_layouts):
        groups = groups_by_boxes(layouts, other_layouts, known)
        if _bears_out(groups, known, by_text):
            yield groups
    rows, columns = (np.unique(ink.lines).tolist() for ink in (by_text.one, by_text.other))
    if len(rows) == len(columns) > 1:
        groups = [([row], [column]) for row, column in zip(rows, columns, strict=True)]
        if _bears_out(groups, known, by_text):
            yield groups


def _bears_out(groups: Sequence[Group], known: Sequence[tuple[int, int]], by: Alignment) -> bool:
    """Whether most of the lines that the text pairs are grouped, and few with another text."""

    def text(lines: Iterable[int]) -> str:
        return "".join([by.other.text[at] for at in _characters(by.other, lines)])

    theirs = {row: columns for rows, columns in groups for row in rows}
    astray = sum(
        Levenshtein.normalized_similarity(text(theirs[row]), text([column])) < _ALIKE
        for row, column in known
        if column not in theirs.get(row, [column])
    )
    placed = sum(row in theirs for row, _ in known)
    return astray <= placed // 10 and 2 * placed >= len(known)


def _is_inside(ink: Ink, gap: range) -> bool:
    """Whether one line holds it, and has more."""
    start, end = ink.line_around(gap.start)
    return gap.stop <= end and len(gap) < end - start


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
