"""Reading order: the page is cut at its gaps, and where it can be cut in two ways the language
model says which one reads on."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import lru_cache
from itertools import chain, pairwise
from math import inf
from statistics import mean, median, median_low

from ..lattice import Box
from ..text.characters import KANJI, fold
from .geometry import mostly_vertical, upright
from .language import shipped_language
from .tables import is_number, side_by_side

Group = list[int]
Lines = list[list[int]]  # each with its pieces
Pair = tuple[int, int, tuple[float, float]]  # a line, the one below it, and their column's extent

_ALONG, _ACROSS = 0, 1
_DEEPEST = 8
# Lengths are in line thicknesses, which is to say characters.
_GUTTER = 0.35  # at least, between boxes that were trimmed
_PROSE = 6  # a narrower column holds a table's cells
_SPACING = 6  # at most, between the characters of a word that is spaced out to fill its cell
_FOLD = 1.5  # blank lines, which the gap between the two pages of a spread exceeds
_CONVINCING = 3.0  # nats by which the language model overrules the layout
_SERIES = "アイウエオカキクケコ ①②③④⑤⑥⑦⑧⑨⑩ 123456789 abcdefgh"
_ITEM = re.compile(r"([アイウエオカキクケコ①-⑩])|\(([1-9a-hア-コ])\)|([1-9a-h])[.)](?!\d)")
_SPACED = re.compile(f"[(【]?[{KANJI}ぁ-ヶ] [{KANJI}ぁ-ヶー][)】]?")

other_order: ContextVar[Callable[[Sequence[Box], Sequence[str]], Lines]] = ContextVar("order")


def lines_in_order(boxes: Sequence[Box], texts: Sequence[str]) -> Lines:
    """Indexes in reading order, with the pieces that a detector made of one line together."""
    if boxes and (other := other_order.get(None)):
        return other(boxes, texts)
    return Sheet(boxes, texts).read_tables_apart(list(range(len(boxes)))) if boxes else []


@lru_cache(maxsize=4096)
def _gain(tail: str, head: str) -> float:
    """By how many nats `tail` makes `head` likelier. No one junction may count for too much."""
    cost = shipped_language().cost
    alone = min(cost(head), cost("〓" + head) - cost("〓"))
    return min(max(alone + cost(tail) - cost(tail + head), -_CONVINCING), 2 * _CONVINCING)


class Sheet:
    """The boxes of a page, turned so that lines run rightwards. A tier is then a column."""

    def __init__(self, boxes: Sequence[Box], texts: Sequence[str]) -> None:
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
            spread = self.vertical and blank_lines > _FOLD and self._share(sections, columns)
            rows = sum(len(self._columns(section)) > 1 for section in sections)
            bias = -_CONVINCING if spread or rows > 2 else _CONVINCING
        else:
            bias = len(group) * (1.0 if self._look_like_prose(columns, prose) else -0.5)
        return down if self._wins(self._fluency(down) + bias - self._fluency(across)) else across

    def _wins(self, lead: float) -> bool:
        """Every choice that rests on the language model is made here."""
        return lead > 0

    def _share(self, sections: list[Group], columns: list[Group]) -> bool:
        """Whether any section reaches into two of the columns."""
        return any(not any(set(own) <= set(column) for column in columns) for own in sections)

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
            parts += self._after_inset(parts.pop(), band) if parts else [band]
            # One column may start before the other.
            while parts[1:] and self._columns(band)[1:] and self._leads_into(*parts[-2:]):
                parts[-2:] = [parts[-2] + parts[-1]]
        return parts

    def _after_inset(self, above: Group, band: Group) -> list[Group]:
        """Text that runs on below a side note, and then fills the width, is not cut by the note."""
        first, *others = self._columns(above)
        if not others or not all(map(self._is_prose, [first, *others])):
            return [above, band]
        end = self._extent(list(chain(*others)), _ACROSS)[1]
        tail = [index for index in first if self.boxes[index][1] > end]
        gaps = self._gaps(tail + band)
        indent = abs(self._extent(tail or band, _ALONG)[0] - self._extent(band, _ALONG)[0])
        if len(gaps) < 2 or max(gaps) - min(gaps) > 0.3 * self.size or indent > 0.5 * self.size:
            return [above, band]
        rest = [index for index in above if index not in tail]
        return [rest, tail, band]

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
        lone = self.vertical and len(edge) <= 2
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
            fewer = len(first) < len({home[index] for index in rows[-1]})
            pairs = [(last[n], first[n], extents[n]) for n in first if n in last]
            if len(pairs) == len(first) and self._wraps(rows[-1], pairs, fewer):
                rows[-1] += band
            else:
                rows.append(list(band))
        cells = (self._columns(row) if self._bands(row)[1:] else [row] for row in rows)
        return [line for cell in chain(*cells) for line in self._rows(cell)]

    def _wraps(self, row: Group, pairs: list[Pair], fewer: bool) -> bool:
        """Whether the lower line of each pair goes on in the cell of the upper one."""
        if any(is_number(self.texts[upper]) for upper, _, _ in pairs):
            return False
        gap = min(self.boxes[lower][1] - self.boxes[upper][3] for upper, lower, _ in pairs)
        # A row that has wrapped shows how close the lines of one cell stand.
        if fewer and gap < min(self._gaps(row), default=-self.size) + 0.15 * self.size:
            closed = all(self.texts[lower][-1:] == "。" for _, lower, _ in pairs)
            if closed or all(
                extent[0] > self._extent(row, _ALONG)[0] + self.size for *_, extent in pairs
            ):
                return True
        return self._reads_on(pairs, fewer)

    def _reads_on(self, pairs: list[Pair], fewer: bool) -> bool:
        if not all(self._is_full(upper, *extent) for upper, _, extent in pairs):
            return False
        gain = sum(self._junction(upper, lower) for upper, lower, _ in pairs)
        return self._wins(gain - (0 if fewer else _CONVINCING))

    def _junction(self, one: int, other: int) -> float:
        return _gain(self.texts[one][-4:], self.texts[other][:3])

    def _fluency(self, lines: Lines) -> float:
        body = (i for i in chain(*lines) if self.whole[i][3] - self.whole[i][1] > 0.6 * self.size)
        gain = sum(self._junction(one, other) for one, other in pairwise(body))  # without ruby
        return gain + 2 * _CONVINCING * self._in_turn(lines)

    def _in_turn(self, lines: Lines) -> int:
        """How many items follow the one before them, as イ does ア and (2) does (1)."""
        found = (_ITEM.match(self.texts[line[0]]) for line in lines)
        labels = [one[1] or one[2] or one[3] for one in found if one]
        return sum(one + other in _SERIES for one, other in pairwise(labels))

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
            band = sorted(band, key=lambda i: self.whole[i][0])
            spaced = self._spaced_out(band)
            for index in band:
                if index in spaced or (
                    lines and _is_next_piece(self.whole[lines[-1][-1]], self.whole[index])
                ):
                    lines[-1].append(index)
                else:
                    lines.append([index])
        return lines

    def _spaced_out(self, band: Group) -> set[int]:
        """The characters that go on from the one before, in a word such as 売　掛　金."""
        gaps = {
            other: self.whole[other][0] - self.whole[one][2]
            for one, other in pairwise(band)
            if _SPACED.fullmatch(f"{self.texts[one]} {self.texts[other]}")
        }
        found = set()
        for one, other in pairwise(band):
            gap = gaps.get(other, inf)
            near = gap < min(_SPACING * self.size, gaps.get(one, inf) + 0.5 * self.size)
            if near and (gap < 2 * self.size or self._junction(one, other) > 0):
                found.add(other)
        return found


def _trimmed(box: Box) -> Box:
    """Detectors pad their boxes until those of neighbouring lines and tiers touch."""
    margin = min(box[2] - box[0], box[3] - box[1])
    along, across = 0.25 * margin, 0.15 * margin
    return box[0] + along, box[1] + across, box[2] - along, box[3] - across


def _is_next_piece(last: Box, box: Box) -> bool:
    size = max(box[3] - box[1], last[3] - last[1])
    level = abs(box[1] - last[1]) + abs(box[3] - last[3]) < 0.5 * size
    return level and -size < box[0] - last[2] < 0.8 * size
