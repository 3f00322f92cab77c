"""The rows of a page that stand where a running head or a page number might."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ..lattice import Box
from .language import bond
from .numerals import Numbered, numbered
from .sheets import Row, Sheet

_LONGEST, _MOST_IN_BAND, _DEEPEST = 60, 4, 3
_MOST_ROWS = 200  # of a page
_LARGER = 1.25  # times the text's size, which only a heading is
_BOUND = 4  # nats, by which a row that ends a sentence belongs to it
_NO_LABEL = re.compile(r"^\s*[「『].*[」』]\s*$|[。、，]\s*$|\S\t+\S.*\t|\|.*\|")
_OPENS = re.compile(r"\u3000|\s*[「『]")
# Of a box: the side nearer to the paper's edge, the further one, and which way is inwards.
_SIDES = {"left": (0, 2, 1), "top": (1, 3, 1), "right": (2, 0, -1), "bottom": (3, 1, -1)}


@dataclass(eq=False)
class Edge:
    """One such row."""

    row: Row
    sheet: Sheet
    side: str  # of the paper; or, by the order of the rows, "top", "bottom" or "inside"
    follows: Row | None  # the row before it in reading, if a sentence is left open there
    outer: list[Row]  # those between it and the paper's edge
    band: list[Row]  # those level with it, if their boxes set them apart from the text
    precedes: Row | None = None  # the next row of the text, if it stands inside

    @cached_property
    def says(self) -> Numbered:
        return numbered(self.row.text)

    @cached_property
    def interrupts(self) -> bool:
        """Whether a sentence runs on around it."""
        if not (self.follows and self.says.words):
            return self.follows is not None
        if self.precedes and not (
            self.precedes.is_prose and bond(self.follows.text, self.precedes.text) > 0
        ):
            return False
        return bond(self.follows.text, self.row.text) < _BOUND

    @property
    def is_crosswise(self) -> bool:
        """Whether it stands beyond the ends of the text's lines, and so cannot be one of them."""
        return bool(self.band) and self.sheet.vertical == (self.side in ("top", "bottom"))

    @property
    def opens(self) -> bool:
        """Whether it comes before the text, as a heading would."""
        return self.side == ("right" if self.band and self.sheet.vertical else "top")

    def shares_side(self, other: Edge) -> bool:
        sides = {self.side, other.side}
        return len(sides) == 1 or "inside" in sides or sides == {"left", "right"}

    def is_level(self, other: Edge, lines: float = 1) -> bool:
        """Whether both are set apart, and as far from the paper's edge within so many lines."""
        if not (self.band and other.band and self.side == other.side):
            return False
        axis = self.side in ("top", "bottom")
        one, two = (_on_paper(edge.row, edge.sheet) for edge in (self, other))
        apart = abs(one[axis] + one[axis + 2] - two[axis] - two[axis + 2]) / 2
        return apart < lines * self.sheet.size / self.sheet.height

    def counts_on(self, other: Edge, pages: int) -> bool:
        """To one so many pages later. A picture may hold two, or every second one be missing."""
        first, second = self.says.value, other.says.value
        return first is not None and second is not None and second - first in (pages, 2 * pages)


def _on_paper(row: Row, sheet: Sheet) -> Box:
    """So that pages of different resolutions compare."""
    left, top, right, bottom = (side / sheet.height for side in row.layout.box or (0, 0, 0, 0))
    return left, top, right, bottom


class Margins:
    """Those of one page."""

    def __init__(self, sheet: Sheet, before: Margins | None) -> None:
        self.sheet, self.rows, self._long = sheet, sheet.body, set(sheet.long_rows)
        prose = [row for row in self.rows if row.is_finished or self._is_wrapped(row)]
        self.has_prose = bool(prose)
        self.opens_paragraph = bool(prose and _OPENS.match(prose[0].text))
        # The row in which a sentence is left open: at this page's end, and before its start.
        is_open = prose and not prose[-1].is_finished and prose[-1] in self.rows[-_DEEPEST - 1 :]
        self.open_row = prose[-1] if is_open else None
        goes_on = prose and not self.opens_paragraph and prose[0] in self.rows[: _DEEPEST + 1]
        self._open_before = before.open_row if before and goes_on else None
        found = [*self._by_order(), *(self._apart() if sheet.is_boxed else ())]
        self.edges = [edge for edge in {one.row: one for one in found}.values() if _is_small(edge)]

    @cached_property
    def within(self) -> Counter[str]:
        """How often each text stands on the page, besides once at an edge."""
        texts = Counter(row.text.strip() for row in self.rows)
        return texts - Counter({edge.row.text.strip() for edge in self.edges})

    @cached_property
    def _text_boxes(self) -> list[Box]:
        rows = self._long - {edge.row for edge in self.edges}
        return [_on_paper(row, self.sheet) for row in rows if row.layout.box]

    def has_text_at(self, edge: Edge) -> bool:
        """Whether this page's text stands where that row of another page does."""
        left, top, right, bottom = _on_paper(edge.row, edge.sheet)
        x, y = (left + right) / 2, (top + bottom) / 2
        far = 0.4 * edge.sheet.size / edge.sheet.height
        return any(
            a - far < x < c + far and b - far < y < d + far for a, b, c, d in self._text_boxes
        )

    def _is_wrapped(self, row: Row) -> bool:
        return row in self._long and row.is_prose and (len(self._long) > 1 or len(self.rows) < 6)

    def _is_label(self, row: Row) -> bool:
        return row not in self._long and row.width <= _LONGEST and not _NO_LABEL.search(row.text)

    def _by_order(self) -> Iterator[Edge]:
        rows = self.rows
        # An engine may put the head above a vertical page between two of its lines.
        for index, before in enumerate(rows[:-2] if len(rows) <= _MOST_ROWS else (), 1):
            if self._is_label(rows[index]) and self._is_wrapped(before):
                end = index + 1 + self._is_label(rows[index + 1])
                follows = None if before.is_finished else before
                if end < len(rows) and not _OPENS.match(rows[end].text):
                    for row in rows[index:end]:
                        yield Edge(row, self.sheet, "inside", follows, [], [], rows[end])
        for side, outermost, follows in (
            ("bottom", rows[: -_DEEPEST - 1 : -1], self.open_row),
            ("top", rows[:_DEEPEST], self._open_before),
        ):
            for depth, row in enumerate(outermost):
                if not self._is_label(row):
                    break
                yield Edge(row, self.sheet, side, follows, outermost[:depth], [])

    def _apart(self) -> Iterator[Edge]:
        sheet = self.sheet
        for side in _SIDES:
            crosswise = sheet.vertical == (side in ("top", "bottom"))
            least = 0.2 * sheet.size if crosswise else sheet.leading - 0.6 * sheet.size
            opens = side == ("right" if sheet.vertical else "top")
            follows = self._open_before if opens else self.open_row
            outer, waiting = list[Row](), list[Edge]()
            for band, gap in self._bands(side):
                if crosswise and not all(map(self._may_be_crosswise, band)):
                    break
                waiting += (Edge(row, sheet, side, follows, outer, band) for row in band)
                outer = outer + band
                if gap > least:
                    yield from waiting
                    waiting = []

    def _may_be_crosswise(self, row: Row) -> bool:
        """Notes stand above vertical text, and the numbers of questions beside horizontal text."""
        if self.sheet.vertical:
            return not row.layout.vertical or row.width <= 4
        return row.layout.vertical

    def _bands(self, side: str) -> Iterator[tuple[list[Row], float]]:
        """The outermost rows that stand level, and how far the rest are from them."""
        near, far, sign = _SIDES[side]
        spans = [(sign * b[near], sign * b[far], r) for r in self.rows if (b := r.layout.box)]
        spans.sort(key=lambda span: span[0])
        first, reach, found = 0, -float("inf"), 0
        for index, (_, end, row) in enumerate(spans[:-1], 1):
            is_text = self._is_wrapped(row) and row.thickness > 0.9 * self.sheet.size
            if (
                is_text
                or index - first > _MOST_IN_BAND
                or row.width > _LONGEST
                or found == _DEEPEST
            ):
                return
            reach = max(reach, end)
            if (gap := spans[index][0] - reach) > 0:
                yield [span[2] for span in spans[first:index]], gap
                first, found = index, found + 1


def _is_small(edge: Edge) -> bool:
    box = edge.row.layout.box
    return not box or min(box[2] - box[0], box[3] - box[1]) <= _LARGER * edge.sheet.size


class Vicinity:
    """A page, and the pages around it by how many pages later they come."""

    def __init__(self, page: Margins, around: dict[int, Margins]) -> None:
        self.page, self.around = page, around

    def others(self, kind: str | None = None) -> Iterator[tuple[int, Edge]]:
        """The other pages' edges, or those of them that were found to be of a kind."""
        edges = ((away, edge) for away, page in self.around.items() for edge in page.edges)
        return edges if kind is None else (one for one in edges if one[1].row.kind == kind)

    def own(self, kind: str) -> list[Edge]:
        return [edge for edge in self.page.edges if edge.row.kind == kind]

    def is_in_margin(self, edge: Edge, doubts: int = 0) -> bool:
        """Whether it is set apart, and at most so many pages have their text in its place."""
        if not edge.band or edge.is_crosswise:
            return edge.is_crosswise
        return sum(page.has_text_at(edge) for page in self.around.values()) <= doubts
