"""Finds two tables that stand side by side, such as the halves of a balance sheet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from statistics import mean
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from ..lattice import Box

Row = list[int]  # its cells, from the left
Gap = tuple[float, float]

_FEWEST_ROWS = 3
_BLANK = 6  # characters of blank paper, which end a table


class _Halves(NamedTuple):
    left: Row
    right: Row


def side_by_side(rows: list[Row], boxes: Sequence[Box], texts: Sequence[str]) -> list[list[int]]:
    """The cells above the first such pair, in each table, and below; nothing if there is none.

    Lines run rightwards. A wide table is not a pair just because words and numbers alternate in it.
    """
    tried: list[tuple[range, Gap]] = []
    for number, row in enumerate(rows):
        for at, (one, other) in enumerate(pairwise(row), 1):
            gap = boxes[one][2], boxes[other][0]
            headed = _repeats(_Halves(row[:at], row[at:]), texts)
            if not (headed or (is_number(texts[one]) and _is_label(texts[other]))):
                continue
            if not headed and any(number in own and gap[0] <= x <= gap[1] for own, (x, _) in tried):
                continue
            last, gap = _follow(rows, range(number, len(rows)), gap, boxes)
            first, gap = _follow(rows, range(number, -1, -1), gap, boxes)
            tried.append((range(first, last + 1), gap))
            halves = [_halves(own, sum(gap) / 2, boxes) for own in rows[first : last + 1]]
            body = halves[number - first + 1 :]
            if _are_alike(body, texts) if headed else _are_independent(halves, texts):
                parts = rows[:first], *zip(*halves, strict=True), rows[last + 1 :]
                return [list(chain(*part)) for part in parts]
    return []


def is_number(text: str) -> bool:
    return 2 * sum(map(str.isdecimal, text)) > len(text)


def _is_label(text: str) -> bool:
    return any(map(str.isalpha, text)) and not is_number(text)


def _halves(row: Row, place: float, boxes: Sequence[Box]) -> _Halves:
    count = sum(boxes[cell][0] + boxes[cell][2] < 2 * place for cell in row)
    return _Halves(row[:count], row[count:])


def _repeats(row: _Halves, texts: Sequence[str]) -> bool:
    """Whether the same headings come again, once or more."""
    if len(row.left) < 2 or len(row.right) < 2 or texts[row.left[0]][:1] != texts[row.right[0]][:1]:
        return False
    left, right = ("".join(texts[cell] for cell in half) for half in row)
    again = left * round(len(right) / (len(left) or 1))
    varied = len({texts[cell] for cell in row.left}) > 1
    return varied and _is_label(left) and Levenshtein.normalized_similarity(again, right) >= 0.8


def _follow(rows: list[Row], numbers: range, gap: Gap, boxes: Sequence[Box]) -> tuple[int, Gap]:
    """The last of those rows that leaves the gap open, and what is left of the gap."""
    reached, gaps = numbers[0], [gap]  # a cell may cut it in two
    for before, number in pairwise(numbers):
        one, other = boxes[rows[before][0]], boxes[rows[number][0]]
        if abs(other[1] - one[1]) > (_BLANK + 1) * (one[3] - one[1]) / 0.7:  # they are trimmed
            break
        if openings := [own for gap in gaps for own in _openings(rows[number], gap, boxes)]:
            reached, gaps = number, openings
        elif len(rows[number]) < 3 or before != reached:  # or else two cells were read as one
            break
    return reached, max(gaps, key=lambda own: own[1] - own[0])


def _openings(row: Row, gap: Gap, boxes: Sequence[Box]) -> Iterator[Gap]:
    start = gap[0]
    for left, right in [*(boxes[cell][::2] for cell in row), (gap[1], gap[1])]:
        if min(left, gap[1]) > start:
            yield start, min(left, gap[1])
        start = max(start, right)


def _are_alike(body: list[_Halves], texts: Sequence[str]) -> bool:
    """Headings also repeat over one table's groups of numbers, but only its left has labels."""
    sides = [[half for half in side if len(half) > 1] for side in zip(*body, strict=True)]
    if not sides or min(map(len, sides)) < _FEWEST_ROWS - 1:
        return False
    left, right = (mean(_is_label(texts[half[0]]) for half in side) for side in sides)
    widths = [mean(map(len, side)) for side in sides]
    return abs(left - right) < 0.5 and (min(left, right) > 0.5 or abs(widths[0] - widths[1]) < 0.5)


def _are_independent(rows: list[_Halves], texts: Sequence[str]) -> bool:
    """Each side lists things and their amounts, and one goes on where the other has nothing."""

    def is_entry(half: Row) -> bool:
        return len(half) > 1 and _is_label(texts[half[0]]) and is_number(texts[half[-1]])

    for side in zip(*rows, strict=True):
        labels = ["".join(texts[c] for c in half if _is_label(texts[c])) for half in side]
        labels = [label for label, half in zip(labels, side, strict=True) if is_entry(half)]
        named = {label for label in labels if len(label) > 1}  # units are short, and repeat
        if len(named) < max(_FEWEST_ROWS, 0.8 * len(labels)):
            return False
    both = [n for n, row in enumerate(rows) if all(map(is_entry, row))]
    alone = [n for n, row in enumerate(rows) if any(map(is_entry, row)) and not all(row)]
    # Where a cell on the left spans several rows, full rows and half ones take turns.
    turns = sum(n + 1 in alone for n in both)
    return len(alone) >= max(_FEWEST_ROWS + 1, len(both) / 3) and turns <= 1
