"""What boxes say about lines: direction, ruby and blocks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from statistics import median

from ..lattice import Box, Layout, Line
from ..text.characters import KANJI

_RUBY_TEXT = re.compile(r"[ぁ-ゖァ-ヺー\s]")
_NO_RUBY_TEXT = re.compile(f"[{KANJI}。、，．]")
_RUBY_SIZE = 0.7  # of the base line's thickness, at most
_OVERHANG = 2.5  # characters, by which ruby may reach past its base line's ends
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
    text = _text(line)
    if line.layout.box is None or not _RUBY_TEXT.search(text):
        return False
    own = line.layout._replace(box=_tightened(line.layout.box, len(text)))
    if all(ruby_distance(own, one.layout) is None for one in near if one is not line):
        return False
    # Beside a box that is too thick, a line of real text looks small.
    is_text = len(_NO_RUBY_TEXT.findall(text)) > max(1, 0.1 * len(text))
    is_kana = len(_RUBY_TEXT.findall(text)) >= 0.6 * len(text)
    return is_kana and not is_text and not _is_full_size(line, near)


def _is_full_size(line: Line, near: Sequence[Line]) -> bool:
    """By the long lines' pitch and by the thinner of them, since a box may take in ruby too."""
    long = [one for one in near if one is not line and one.layout.box and len(_text(one)) >= 10]
    if not long:
        return False
    thickness = min(_sides(line))
    usual = sorted(min(_sides(one)) for one in long)[len(long) // 4]
    pitch = median(max(_sides(one)) / len(_text(one)) for one in long)
    return thickness > 0.8 * usual and thickness > 0.75 * pitch


def _tightened(box: Box, count: int) -> Box:
    """No thicker than its characters are long, since boxes of small type are often loose."""
    left, top, right, bottom = box
    thickness, length = sorted((right - left, bottom - top))
    spare = max(thickness - 1.1 * length / count, 0) / 2 if 1 < count < 10 else 0
    if right - left < bottom - top:
        return left + spare, top, right - spare, bottom
    return left, top + spare, right, bottom - spare


def _text(line: Line) -> str:
    return "".join(segment.candidates[0][0] for segment in line.segments)


def _sides(line: Line) -> tuple[float, float]:
    left, top, right, bottom = line.layout.box or (0, 0, 0, 0)
    return right - left, bottom - top


def ruby_distance(small: Layout, base: Layout) -> float | None:
    """How far a line is from a base, if it is small and close above it, or to its right."""
    if small.box is None or base.box is None:
        return None
    start, top, end, bottom = upright(small.box, base.vertical)
    base_start, base_top, base_end, base_bottom = upright(base.box, base.vertical)
    size = base_bottom - base_top
    if (
        bottom - top < _RUBY_SIZE * size
        and -0.35 * size < base_top - bottom < 0.4 * size
        and base_start - _OVERHANG * size < start < base_end
        and base_start < end < base_end + _OVERHANG * size
    ):
        return abs(base_top - bottom)
    return None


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
