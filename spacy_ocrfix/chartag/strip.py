"""A stretch of a lattice as closed languages see it: candidates between numbered cuts."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np

from ..lattice import Lattice, code_points, is_bare
from ..text.characters import fold, script_table
from ..text.constants import Script

_MOST_CANDIDATES = 12


class Cell(NamedTuple):
    """One character's worth of ink. Its candidates are single characters, or "" for nothing."""

    first: int
    last: int
    candidates: list[tuple[str, float]]


@dataclass
class Strip:
    text: str  # the whole lattice's
    cells: list[Cell]
    offsets: np.ndarray  # each cut's place in the text
    ruler: np.ndarray  # and its distance from the first, in characters
    overlapping: bool

    def ink(self, first: int, last: int) -> list[int]:
        """The offsets of the characters between two cuts, less white space and marks."""
        inked, before = self._inked
        return inked[before[first] : before[last]]

    @cached_property
    def _inked(self) -> tuple[list[int], list[int]]:
        """All such offsets, and how many lie before each cut."""
        start, end = self.offsets.min(), self.offsets.max()
        inked = _is_inked(self.text[start:end]).nonzero()[0] + start
        return inked.tolist(), inked.searchsorted(self.offsets).tolist()

    def pass_over(self, start: int, end: int) -> None:
        """Let a range of the text take no room, so that a chain may skip it for nothing."""
        steps = np.diff(self.ruler)
        steps[(self.offsets[:-1] >= start) & (self.offsets[1:] <= end)] = 0
        self.ruler[1:] = steps.cumsum()

    def drop(self, start: int, end: int) -> None:
        """Let nothing in a range of the text be tagged."""
        self.cells = [cell for cell in self.cells if not start <= self.offsets[cell.first] < end]


def _is_inked(text: str) -> np.ndarray:
    return script_table()[code_points(text)] < int(Script.SPACE)


class Strips:
    """Cuts strips out of one lattice."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice, self._line_ends = lattice, lattice.line_ends.tolist()
        self._bare = is_bare(lattice)
        self._overlapping = not self._bare and bool((lattice.spans[:, 0] < 0).any())
        if self._bare:
            self._line_feeds = [end + line for line, end in enumerate(self._line_ends[:-1])]
        else:
            self._ends = np.maximum.accumulate(lattice.spans[:, 1])

    def _ending_before(self, offset: int) -> int:
        """How many segments do."""
        if not self._bare:
            return int(self._ends.searchsorted(offset))
        offset = max(offset - 1, 0)
        return min(offset - bisect_left(self._line_feeds, offset), len(self._lattice))

    def between(self, start: int, end: int) -> Strip:
        """The segments that hold `text[start:end]`; whole lines, if segments overlap."""
        lattice = self._lattice
        first, last = self._ending_before(start + 1), self._ending_before(end)
        last = min(last + 1, len(lattice))
        if self._overlapping and first < last:
            lines = [bisect_right(self._line_ends, index) for index in (first, last - 1)]
            first, last = [0, *self._line_ends][lines[0]], self._line_ends[lines[1]]
        pieces: list[tuple[float, float, list[tuple[str, float]]]] = []
        segments = self._characters if self._bare else self._segments
        known, base, reach, line = {}, 0, 0, -1
        for index, left, width, (offset, stop), candidates in segments(first, last):
            if line != (line := bisect_right(self._line_ends, index)):
                base = reach - left * (not self._overlapping)
            reach = max(reach, base + left + width)
            if offset >= 0 and lattice.text[stop : stop + 1] in ("ﾞ", "ﾟ"):
                candidates = [
                    (fold(lattice.text[offset : stop + 1])[: stop - offset], candidates[0][1])
                ]
            size = max(len(candidates[0][0]), 1)
            for place in range(size):
                cuts = [base + left + width * (place + side) / size for side in (0, 1)]
                own = candidates if size == 1 else [c for c in candidates if len(c[0]) == size]
                pieces.append(
                    (cuts[0], cuts[1], [(t[place:][:1], p) for t, p in own if len(t) <= size])
                )
                if offset >= 0:
                    known[cuts[0]] = min(offset + place, stop)
                    known[cuts[1]] = min(offset + place + 1, stop)
        places = sorted({cut for piece in pieces for cut in piece[:2]} or {0.0})
        numbers = {place: number for number, place in enumerate(places)}
        marks = sorted(known.items()) or [(0, start)]
        offsets = (
            np.interp(places, [cut for cut, _ in marks], [at for _, at in marks])
            .round()
            .astype(int)
        )
        cells = [Cell(numbers[left], numbers[right], own) for left, right, own in pieces]
        if self._overlapping and cells:
            unit = np.mean([right - left for left, right, _ in pieces])
            ruler = np.array(places) / unit
        else:
            inked = _is_inked(lattice.text[offsets[0] : offsets[-1]])
            ruler = np.append(0, inked.cumsum())[offsets - offsets[0]]
        return Strip(lattice.text, cells, offsets, ruler.astype(np.float32), self._overlapping)

    def _characters(self, first: int, last: int) -> Iterator[tuple]:
        """The segments of bare text, without making its columns."""
        for index, character in enumerate(self._lattice.candidate_text[first:last], first):
            line = bisect_right(self._line_ends, index)
            left = index - self._line_ends[line - 1] if line else index
            yield index, left, 1, (index + line, index + line + 1), [(character, nan)]

    def _segments(self, first: int, last: int) -> Iterator[tuple]:
        lattice = self._lattice
        low = int(lattice.segment_ends[first - 1]) if first else 0
        ends = [0, *(lattice.segment_ends[first:last] - low).tolist()]
        cuts = lattice.candidate_ends[low : low + ends[-1]].tolist()
        begins = [int(lattice.candidate_ends[low - 1]) if low else 0, *cuts]
        texts = [lattice.candidate_text[a:b] for a, b in zip(begins, cuts, strict=False)]
        scores = lattice.probabilities[low : low + ends[-1]].tolist()
        pairs = [(t, p if p >= 0 else nan) for t, p in zip(texts, scores, strict=True)]
        candidates = [pairs[a:b][:_MOST_CANDIDATES] for a, b in zip(ends, ends[1:], strict=False)]
        columns = (
            column[first:last].tolist()
            for column in (lattice.starts, lattice.widths, lattice.spans)
        )
        return zip(range(first, last), *columns, candidates, strict=True)
