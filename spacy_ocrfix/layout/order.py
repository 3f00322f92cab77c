"""Reading order: the page is cut at its gaps, and where it can be cut in two ways the language
model says which one reads on."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, pairwise
from statistics import mean, median, median_low

from ..lattice import Box
from ..text.characters import fold
from .geometry import mostly_vertical, upright
from .language import shipped_language
from .tables import side_by_side

Group = list[int]
Lines = list[list[int]]  # each with its pieces

_ALONG, _ACROSS = 0, 1
_DEEPEST = 8
# Lengths are in line thicknesses, which is to say characters.
_GUTTER = 0.35  # at least, between boxes that were trimmed
_PROSE = 6  # a narrower column holds a table's cells
_FOLD = 1.5  # blank lines, which the gap between the two pages of a spread exceeds
_CONVINCING = 3.0  # nats by which the language model overrules the layout


def lines_in_order(boxes: Sequence[Box], texts: Sequence[str], *, released: bool = False) -> Lines:
    """Indexes in reading order, with the pieces that a detector made of one line together.

    `released` gives the order that saved decisions may rest on: see scan/released.py.
    """
    if not boxes:
        return []
    sheet, page = _Sheet(boxes, texts, released), list(range(len(boxes)))
    return sheet.read(page, 0) if released else sheet.read_tables_apart(page)


@lru_cache(maxsize=4096)
def _reads_on(tail: str, head: str) -> float:
    """By how many nats `tail` makes `head` likelier. No one junction may count for too much."""
    cost = shipped_language().cost
    alone = min(cost(head), cost("〓" + head) - cost("〓"))
    return min(max(alone + cost(tail) - cost(tail + head), -_CONVINCING), 2 * _CONVINCING)


class _Sheet:
    """The boxes of a page, turned so that lines run rightwards. A tier is then a column."""

    def __init__(self, boxes: Sequence[Box], texts: Sequence[str], released: bool) -> None:
        self.released = released
        self.vertical = mostly_vertical(boxes)
        self.whole = [upright(box, self.vertical) for box in boxes]
        self.boxes = list(map(_trimmed, self.whole))
        self.texts = list(map(fold, texts))
        self.size = median(box[3] - box[1] for box in self.whole)

    def read_tables_apart(self, group: Group) -> Lines:
        lines: Lines = []
        waiting = [(group, False)]
        while waiting:
            part, is_table = waiting.pop()
            rows = [sorted(band, key=self.boxes.__getitem__) for band in self._bands(part)]
            if parts := side_by_side(rows, self.boxes, self.texts):
                waiting += zip(parts[::-1], (is_table, True, True, is_table), strict=True)
            elif part:
                lines += self._table(part, self._columns(part)) if is_table else self.read(part, 0)
        return lines

    def read(self, group: Group, depth: int) -> Lines:
        if len(group) == 1 or depth > _DEEPEST:
            return self._rows(group)
        columns = self._columns(group)
        if len(columns) == 1:
            parts = self._stretches(group)
            return self._each(parts, depth) if len(parts) > 1 else self._rows(group)
        for edge, rest in ((columns[0], columns[1:]), (columns[-1], columns[:-1])):
            if self._is_margin(edge):
                parts = [edge, list(chain(*rest))]
                return self._each(parts if edge is columns[0] else parts[::-1], depth)
        prose = [column for column in columns if self._is_prose(column)]
        if not prose:
            return self._rows(group)
        sections, blank_lines = self._sections(group, columns)
        across = self._each(sections, depth) if sections[1:] else self._table(group, columns)
        if len(prose) == 1:
            return across
        down = self._each(columns, depth)
        if sections[1:]:
            # Gaps that all columns share are a spread's fold or a table's rules; one may be chance.
            spread = self.vertical and blank_lines > _FOLD
            rows = sum(len(self._columns(section)) > 1 for section in sections)
            bias = -_CONVINCING if spread or rows > 2 else _CONVINCING
        else:
            bias = len(group) * (1.0 if self._look_like_prose(columns, prose) else -0.5)
        return down if self._fluency(down) + bias > self._fluency(across) else across

    def _each(self, parts: list[Group], depth: int) -> Lines:
        return [line for part in parts for line in self.read(part, depth + 1)]

    def _split(self, group: Group, axis: int, gap: float) -> list[Group]:
        parts: list[Group] = []
        reach = 0.0
        for index in sorted(group, key=lambda i: self.boxes[i][axis]):
            if not parts or self.boxes[index][axis] - reach > gap:
                parts.append([])
                reach = self.boxes[index][axis + 2]
            parts[-1].append(index)
            reach = max(reach, self.boxes[index][axis + 2])
        return parts

    def _columns(self, group: Group) -> list[Group]:
        return self._split(group, _ALONG, _GUTTER * self.size)

    def _extent(self, group: Group, axis: int) -> tuple[float, float]:
        return min(self.boxes[i][axis] for i in group), max(self.boxes[i][axis + 2] for i in group)

    def _stretches(self, group: Group) -> list[Group]:
        """A heading across the columns stands alone. The lines that leave a gutter go together."""
        parts: list[Group] = []
        for band in self._split(group, _ACROSS, 0):
            last = parts[-1][-60:] if parts else []
            if last and self._columns(last)[1:] and self._columns(last + band)[1:]:
                parts[-1] += band
                continue
            parts.append(band)
            # One column may start before the other.
            while parts[1:] and self._columns(band)[1:] and self._leads_into(*parts[-2:]):
                parts[-2:] = [parts[-2] + parts[-1]]
        return parts

    def _leads_into(self, above: Group, below: Group) -> bool:
        gap = self._extent(below, _ACROSS)[0] - self._extent(above, _ACROSS)[1]
        columns = len(self._columns(below))
        return gap < 1.5 * self.size and len(self._columns(above + below)) == columns

    def _gaps(self, group: Group) -> list[float]:
        extents = [self._extent(band, _ACROSS) for band in self._split(group, _ACROSS, 0)]
        return [below[0] - above[1] for above, below in pairwise(extents)]

    def _sections(self, group: Group, columns: list[Group]) -> tuple[list[Group], float]:
        """Cut at the widest gaps, if they exceed those between lines; and by how many lines."""
        gaps = sorted(gap for column in columns for gap in self._gaps(column)) or [0.0]
        usual = median_low(gaps[: len(gaps) // 2 + 1])
        extra = max(self._gaps(group), default=0) - usual
        sections = self._split(group, _ACROSS, usual + max(0.5 * self.size, 0.4 * extra))
        return sections, extra / (usual + 0.7 * self.size or 1)  # the boxes are trimmed

    def _is_margin(self, edge: Group) -> bool:
        """A heading or a page number, above or below vertical text."""
        lone = self.vertical and len(edge) <= 2 and not self.released
        return all(self._is_crosswise(i) or (lone and self.texts[i].isdecimal()) for i in edge)

    def _is_crosswise(self, index: int) -> bool:
        start, top, end, bottom = self.whole[index]
        return bottom - top > 2 * (end - start) and len(self.texts[index]) > 1

    def _is_prose(self, column: Group) -> bool:
        lengths = sorted(self.boxes[i][2] - self.boxes[i][0] for i in column)
        text = "".join(self.texts[i] for i in column)
        wide = lengths[2 * len(lengths) // 3] > _PROSE * self.size
        return wide and 2 * sum(map(str.isdecimal, text)) <= len(text)

    def _is_full(self, index: int, start: float, end: float) -> bool:
        """Whether a line is long enough to have wrapped in a column that spans so far."""
        return self.boxes[index][2] - start > max(0.8 * (end - start), 4 * self.size)

    def _look_like_prose(self, columns: list[Group], prose: list[Group]) -> bool:
        """Running text fills its columns, and has no column of short cells after it."""
        extents = [self._extent(column, _ALONG) for column in prose]
        full = [self._is_full(i, *e) for own, e in zip(prose, extents, strict=True) for i in own]
        cells = columns[-1] not in prose and len(columns[-1]) > 1
        return mean(full) > 0.6 and not cells

    def _table(self, group: Group, columns: list[Group]) -> Lines:
        """Row by row. Where a cell wraps, the row's cells are read one after another."""
        home = {index: number for number, column in enumerate(columns) for index in column}
        extents = [self._extent(column, _ALONG) for column in columns]
        bands = self._split(group, _ACROSS, 0)
        rows = [list(bands[0])]
        for above, band in pairwise(bands):
            last = {home[index]: index for index in above}
            first = {home[index]: index for index in reversed(band)}
            full = all(n in last and self._is_full(last[n], *extents[n]) for n in first)
            fewer = len(first) < len({home[index] for index in rows[-1]})
            gains = (self._junction(last[n], first[n]) for n in first)
            if full and sum(gains) > (0 if fewer else _CONVINCING):
                rows[-1] += band
            else:
                rows.append(list(band))
        cells = (self._columns(row) if self._bands(row)[1:] else [row] for row in rows)
        return [line for cell in chain(*cells) for line in self._rows(cell)]

    def _junction(self, one: int, other: int) -> float:
        return _reads_on(self.texts[one][-4:], self.texts[other][:3])

    def _fluency(self, lines: Lines) -> float:
        body = (i for i in chain(*lines) if self.whole[i][3] - self.whole[i][1] > 0.6 * self.size)
        return sum(self._junction(one, other) for one, other in pairwise(body))  # without ruby

    def _bands(self, group: Group) -> list[Group]:
        """Boxes that stand level, even where they overlap those of the next line."""
        bands: list[Group] = []
        for index in sorted(group, key=lambda i: self.whole[i][1] + self.whole[i][3]):
            middle = (self.whole[index][1] + self.whole[index][3]) / 2
            if not bands or middle > self.whole[bands[-1][0]][3]:
                bands.append([])
            bands[-1].append(index)
        return bands

    def _rows(self, group: Group) -> Lines:
        lines: Lines = []
        for band in self._bands(group):
            for index in sorted(band, key=lambda i: self.whole[i][0]):
                if lines and _is_next_piece(self.whole[lines[-1][-1]], self.whole[index]):
                    lines[-1].append(index)
                else:
                    lines.append([index])
        return lines


def _trimmed(box: Box) -> Box:
    """Detectors pad their boxes until those of neighbouring lines and tiers touch."""
    margin = min(box[2] - box[0], box[3] - box[1])
    along, across = 0.25 * margin, 0.15 * margin
    return box[0] + along, box[1] + across, box[2] - along, box[3] - across


def _is_next_piece(last: Box, box: Box) -> bool:
    size = max(box[3] - box[1], last[3] - last[1])
    level = abs(box[1] - last[1]) + abs(box[3] - last[3]) < 0.5 * size
    return level and -size < box[0] - last[2] < 0.8 * size
