"""A lattice's text as pages of rows, and where each row stands among those around it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from ..lattice import Box, Lattice, Layout
from ..text.characters import JAPANESE, KANA
from .geometry import upright

_PIECE = re.compile(r"([^\n\f]*)([\n\f]|\Z)")
_NARROW = re.compile("[!-\u024f\uff61-\uff9f]|(?<=[!-~]) (?=[!-~])")
_FINISHED = re.compile(rf"(?:[。．！？!?」』]|[{JAPANESE}a-z]\.)[）)”]*\s*$|[…―]{{2}}\s*$")
_PROSE = re.compile(f"[{KANA}].*[{KANA}]|[a-z] [a-z]")
_CELLS = re.compile(r"\S(?:\t|\s{3})\s*\S")
_PEERS = 8  # rows on each side that show where the lines of a column start and end


@dataclass(eq=False)
class Row:
    """A line with something on it."""

    text: str
    start: int  # in the document's text
    blanks: int  # blank lines just before it
    layout: Layout
    kind: str = ""  # of an aside

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @cached_property
    def width(self) -> float:
        """In full-width characters, without the spaces that engines add."""
        letters = sum(map(len, self.text.split()))
        return letters - sum(-0.5 if one == " " else 0.5 for one in _NARROW.findall(self.text))

    @cached_property
    def is_finished(self) -> bool:
        return _FINISHED.search(self.text.rstrip()[-8:]) is not None

    @cached_property
    def is_prose(self) -> bool:
        """And no row of a table or a list of names."""
        return bool(_PROSE.search(self.text)) and not _CELLS.search(self.text)

    @cached_property
    def thickness(self) -> float:
        _, top, _, bottom = upright(self.layout.box or (0, 0, 1, 1), self.layout.vertical)
        return bottom - top


class Place(NamedTuple):
    """Lengths are in characters."""

    indent: float
    room: float  # left free at its end
    measure: float  # of a full line
    is_wrapped: bool  # whether rows around it end together, as those of prose do


class Sheet:
    """One page. `rows` has the asides too."""

    def __init__(self, rows: list[Row], height: float = 1) -> None:
        """`height` is the paper's, or 1 if it is not known."""
        self.rows, self.height = rows, height
        self.is_boxed = bool(rows) and all(row.layout.box for row in rows)
        self.vertical = sum(len(row.text) * (row.layout.vertical - 0.5) for row in rows) > 0

    @property
    def body(self) -> list[Row]:
        return [row for row in self.rows if not row.kind]

    @cached_property
    def long_rows(self) -> list[Row]:
        """Those that are about as long as any, if that is long enough for prose."""
        widths = sorted(row.width for row in self.rows)
        least = max(0.8 * widths[len(widths) * 9 // 10 - (len(widths) > 9)], 10) if widths else 0
        return [row for row in self.rows if row.width >= least]

    @cached_property
    def size(self) -> float:
        """How thick a line of the text is. Many lines' boxes may take in their ruby too."""
        if len(self.long_rows) > 3:
            return sorted(row.thickness for row in self.long_rows)[len(self.long_rows) // 3] or 1
        return median([row.thickness for row in self.long_rows or self.rows] or [1]) or 1

    @cached_property
    def pitch(self) -> float:
        """How far a character of the text advances."""
        if not (self.is_boxed and self.long_rows):
            return self.size
        return median(self.length(row) / row.width for row in self.long_rows) or 1

    @cached_property
    def leading(self) -> float:
        """The usual step from one line to the next: by their boxes, or else in lines."""
        steps = [step for pair in pairwise(self.body) if (step := self.step(*pair)) > 0]
        return sorted(steps)[len(steps) // 3] if steps else 2 * self.size

    @cached_property
    def _slant(self) -> float:
        """How much later the lines start for each unit further on, if the scan is askew."""
        slopes = [
            (other[0] - one[0]) / (other[1] - one[1])
            for one, other in pairwise(map(self.box, self.long_rows))
            if abs(other[0] - one[0]) < 0.1 * (other[1] - one[1])
        ]
        return median(slopes) if len(slopes) > 3 else 0

    def box(self, row: Row) -> Box:
        """As if the page's lines ran rightwards."""
        return upright(row.layout.box or (0, 0, 0, 0), self.vertical)

    def length(self, row: Row) -> float:
        return self.box(row)[2] - self.box(row)[0]

    def step(self, one: Row, other: Row) -> float:
        """By the far edges, which ruby does not move."""
        return self.box(other)[3] - self.box(one)[3] if self.is_boxed else 1 + other.blanks

    def place(self, body: list[Row], index: int) -> Place:
        start, end = self._extent(body[index])
        near = map(self._extent, body[max(index - _PEERS, 0) : index + _PEERS + 1])
        peers = [(a, b) for a, b in near if not self.is_boxed or (a <= end and start <= b)]
        starts, ends = (sorted(side) for side in zip(*peers or [(start, end)], strict=True))
        # One line may stick out, with a speck or with a neighbour that the engine joined to it.
        first = starts[1] if starts[2:] and starts[2] - starts[1] < 0.5 else starts[0]
        last = ends[-2] if ends[2:] and ends[-2] - ends[-3] < 1.5 else ends[-1]
        full = sum(last - one < max(2.5, 0.1 * (last - first)) for one in ends)
        return Place(start - first, last - end, last - first, full > 2 and last - first >= 10)

    def _extent(self, row: Row) -> tuple[float, float]:
        if self.is_boxed:
            start, top, end, _ = self.box(row)
            return (start - self._slant * top) / self.pitch, (end - self._slant * top) / self.pitch
        blank = row.text[: len(row.text) - len(row.text.lstrip())]
        indent = len(blank) - blank.count(" ") / 2
        return indent, indent + row.width


def sheets_of(lattice: Lattice, text: str | None = None) -> Iterator[Sheet]:
    """One for each form feed, and one more. `text` is the lattice's, or that text corrected."""
    rows, size = list[Row](), lattice.meta.get("page_size")
    height = size[-1] if isinstance(size, list) and size else None  # a user's record may have any
    height = height if isinstance(height, int | float) and height > 0 else 1
    layouts, line, blanks = lattice.layouts or [Layout()], 0, 0
    for piece in _PIECE.finditer(lattice.text if text is None else text):
        if piece[1].strip():
            layout = layouts[min(line, len(layouts) - 1)]
            rows.append(Row(piece[1], piece.start(), blanks, layout, "ruby" * layout.ruby))
        blanks = 0 if piece[1].strip() else blanks + 1
        line += piece[2] == "\n"
        if piece[2] != "\n":
            yield Sheet(rows, height)
            rows = []
        if not piece[2]:
            return
