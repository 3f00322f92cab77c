"""What boxes say about lines: direction, ruby, blocks and reading order."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from statistics import median

from ..lattice import Box, Line

_RUBY_TEXT = re.compile(r"[ぁ-ゖァ-ヺー\s]")
_RUBY_SIZE = 0.7  # of the base line's thickness, at most
_NEIGHBOURS = 12  # lines on each side among which a ruby line's base is sought


def is_tall(box: Box | None) -> bool:
    return box is not None and box[3] - box[1] > 1.5 * (box[2] - box[0])


def union(boxes: Iterable[Box | None]) -> Box | None:
    sides = list(zip(*filter(None, boxes), strict=True))
    return (min(sides[0]), min(sides[1]), max(sides[2]), max(sides[3])) if sides else None


def slice_box(box: Box, index: int, count: int) -> Box:
    """The index-th of `count` equal cuts across the box's longer side."""
    left, top, right, bottom = box
    if bottom - top > 1.2 * (right - left) * min(count, 1.5):
        step = (bottom - top) / count
        return left, top + index * step, right, top + (index + 1) * step
    step = (right - left) / count
    return left + index * step, top, left + (index + 1) * step, bottom


def home_of(box: Box | None, regions: Sequence[Box | None]) -> int:
    """The first region that holds the box's centre, or the number after the last."""
    if box:
        x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
        for number, region in enumerate(regions):
            if region and region[0] <= x <= region[2] and region[1] <= y <= region[3]:
                return number
    return len(regions)


def upright(box: Box, vertical: bool) -> Box:
    """The box on a page turned so that lines run rightwards and follow each other downwards."""
    return (box[1], -box[2], box[3], -box[0]) if vertical else box


def find_blocks_and_ruby(lines: Sequence[Line]) -> list[Line]:
    """Mark ruby lines, and start a new block wherever a line does not continue the one before."""
    marked, block, previous = [], 0, None
    for index, line in enumerate(lines):
        near = lines[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS + 1]
        ruby = line.layout.ruby or _is_ruby(line, near)
        if not ruby:
            block += previous is not None and not _continues(previous, line)
            previous = line
        marked.append(Line(line.segments, line.layout._replace(block=block, ruby=ruby)))
    return marked


def _is_ruby(line: Line, near: Sequence[Line]) -> bool:
    """Small kana, close above a line, or to its right if it is vertical."""
    if line.layout.box is None:
        return False
    for base in near:
        if base.layout.box is None:
            continue
        start, top, end, bottom = upright(line.layout.box, base.layout.vertical)
        base_start, base_top, base_end, base_bottom = upright(base.layout.box, base.layout.vertical)
        size = base_bottom - base_top
        if (
            bottom - top < _RUBY_SIZE * size
            and -0.35 * size < base_top - bottom < 0.4 * size
            and base_start - size < start
            and end < base_end + size
        ):
            text = "".join(segment.candidates[0][0] for segment in line.segments)
            return len(_RUBY_TEXT.findall(text)) >= 0.6 * len(text)
    return False


def _continues(previous: Line, line: Line) -> bool:
    one, other = previous.layout, line.layout
    if one.block != other.block:
        return False
    if one.box is None or other.box is None:
        return True
    start, top, end, bottom = upright(one.box, one.vertical)
    next_start, next_top, next_end, next_bottom = upright(other.box, one.vertical)
    size = max(bottom - top, next_bottom - next_top)
    beside = next_top < (top + bottom) / 2
    if beside:  # a piece of the same line continues it; a table's next cell does not
        return -size < next_start - end < 0.8 * size
    return next_top - bottom < 2.5 * size and next_start < end and start < next_end


def words_into_lines(boxes: Sequence[Box]) -> list[list[int]]:
    """Group words that come in reading order, where each goes on from the one before."""
    vertical = mostly_vertical(boxes)
    turned = [upright(box, vertical) for box in boxes]
    size = median(box[3] - box[1] for box in turned)
    lines, line = [[0]], turned[0]
    for index, box in enumerate(turned[1:], 1):
        if box[1] <= line[3] and line[1] <= box[3] and -size < box[0] - line[2] < 2 * size:
            lines[-1].append(index)
            line = union([line, box]) or box
        else:
            lines.append([index])
            line = box
    return lines


def mostly_vertical(boxes: Sequence[Box]) -> bool:
    return sum((box[3] - box[1]) - (box[2] - box[0]) for box in boxes) > 0


def lines_in_order(boxes: Sequence[Box]) -> list[list[int]]:
    """Reading order, with the pieces that a detector made of one line put together again."""
    vertical = mostly_vertical(boxes)
    lines: list[list[int]] = []
    for index in reading_order(boxes):
        start, top, _, bottom = upright(boxes[index], vertical)
        _, last_top, last_end, last_bottom = upright(
            boxes[lines[-1][-1] if lines else index], vertical
        )
        size = max(bottom - top, last_bottom - last_top)
        level = abs(top - last_top) + abs(bottom - last_bottom) < 0.5 * size
        if lines and level and -size < start - last_end < 0.8 * size:
            lines[-1].append(index)
        else:
            lines.append([index])
    return lines


def reading_order(boxes: Sequence[Box]) -> list[int]:
    """Order lines by cutting the page at its gaps, columns before rows."""
    if not boxes:
        return []
    vertical = mostly_vertical(boxes)
    turned = [upright(box, vertical) for box in boxes]
    size = median(box[3] - box[1] for box in turned)
    order: list[int] = []
    pending = [(list(range(len(boxes))), 0)]
    while pending:
        group, depth = pending.pop()
        parts = _cut(group, turned, size) if len(group) > 1 and depth < 16 else []
        if len(parts) > 1:
            pending += [(part, depth + 1) for part in reversed(parts)]
        else:
            order += [index for row in _rows(group, turned) for index in row]
    return order


def _cut(group: list[int], boxes: Sequence[Box], size: float) -> list[list[int]]:
    """Columns of running text, or else bands. Narrow columns are a table's, and read across."""

    def is_prose(column: list[int]) -> bool:
        return len(column) > 1 and median(boxes[i][2] - boxes[i][0] for i in column) > 7 * size

    columns = _split(group, boxes, 0, 0.8 * size)
    if sum(map(is_prose, columns)) > 1:
        return columns
    bands = _split(group, boxes, 1, 0)
    # A heading across the columns is a band; the bands below it that leave a gutter go together.
    merged: list[list[int]] = []
    open_gutter = False
    for band in bands:
        joined = merged[-1][-40:] + band if open_gutter else band
        gutter = len(_split(joined, boxes, 0, 0.8 * size)) > 1
        if open_gutter and gutter:
            merged[-1] += band
        else:
            merged.append(band)
            gutter = len(_split(band, boxes, 0, 0.8 * size)) > 1
        open_gutter = gutter
    return merged


def _split(group: list[int], boxes: Sequence[Box], axis: int, gap: float) -> list[list[int]]:
    parts: list[list[int]] = []
    reach = 0.0
    for index in sorted(group, key=lambda i: boxes[i][axis]):
        if not parts or boxes[index][axis] - reach > gap:
            parts.append([])
            reach = boxes[index][axis + 2]
        parts[-1].append(index)
        reach = max(reach, boxes[index][axis + 2])
    return parts


def _rows(group: list[int], boxes: Sequence[Box]) -> list[list[int]]:
    rows: list[list[int]] = []
    for index in sorted(group, key=lambda i: boxes[i][1] + boxes[i][3]):
        if not rows or (boxes[index][1] + boxes[index][3]) / 2 > boxes[rows[-1][0]][3]:
            rows.append([])
        rows[-1].append(index)
    return [sorted(row, key=lambda i: boxes[i][0]) for row in rows]
