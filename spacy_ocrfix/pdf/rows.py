"""From a page's letters to its rows, which may run in any of the four directions."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from ..lattice import Box
from ..layout.geometry import union
from ..layout.page import Page, needs_space
from ..text.characters import JAPANESE
from .geometry import DOWN, RIGHT, Matrix, along, direction_of
from .objects import PageObject

_JAPANESE = re.compile(f"[{JAPANESE}\u2f00-\u2fd5]")
_RADICALS_AND_UPRIGHT_FORMS = re.compile("[\u2f00-\u2fd5\ufe10-\ufe18\ufe35-\ufe48\ufb00-\ufb06]")


class Letter(NamedTuple):
    text: str
    box: Box
    spaced: bool = False  # a space stands before it
    string: PageObject | None = None  # a field's text has none


Row = list[Letter]


def rows_of(letters: Row) -> list[Row]:
    """PDFium's own line breaks fall between the characters of all but level lines."""
    rows: list[Row] = []
    for index, letter in enumerate(letters):
        row = rows[-1] if rows else []
        ways = [_direction(row)] if len(row) > 2 else _ways(letter) if row else []
        if any(
            _follows(row, letter.box, way)
            and not _opens_line(letters[index : index + 5], row[-4:], way)
            for way in ways
        ):
            row.append(letter)
        else:
            rows.append([letter])
    return rows


def _opens_line(letters: Row, column: Row, way: int) -> bool:
    """Whether they run off to the side of a column, further than digits in one square do."""
    baseline = letters[0].string.baseline if letters[0].string else RIGHT
    if way != (baseline + 1) % 4:
        return False
    start, top, _, bottom = along(letters[0].box, baseline)
    left, _, right, _ = along(union(one.box for one in column) or column[-1].box, baseline)
    for last, letter in pairwise(letters):
        if not is_next(last.box, letter.box, baseline) or is_next(last.box, letter.box, way):
            break
        if along(letter.box, baseline)[2] - start > 1.6 * min(bottom - top, right - left):
            return True
    return False


def is_justified(last: Letter, letter: Letter) -> bool:
    """Whether the gap beside a Japanese letter is too small to be meant as a space."""
    one, other = last.box, letter.box
    gap = max(other[0] - one[2], one[0] - other[2], other[1] - one[3], one[1] - other[3])
    size = min(other[2] - other[0], other[3] - other[1])
    japanese = [_JAPANESE.match(own.text) for own in (last, letter)]
    return any(japanese) and gap < size * (0.5 if all(japanese) else 0.1)


def turns_to_right(rows: list[Row]) -> int:
    """The quarter turns anticlockwise after which most of the text runs rightwards or down."""
    votes = Counter({0: 0})
    for row in rows:
        backwards = _direction(row) not in (RIGHT, DOWN)
        votes[row[0].string.baseline if backwards and row[0].string else 0] += len(row)
    return votes.most_common(1)[0][0]


def moved(rows: list[Row], matrix: Matrix) -> list[Row]:
    return [[one._replace(box=matrix.on_rectangle(one.box)) for one in row] for row in rows]


def add_rows(page: Page, rows: list[Row], from_ocr: bool) -> None:
    """Engines put a space after every word, which in Japanese is none."""
    for row in rows:
        for last, letter in zip([None, *row], row, strict=False):
            if last and letter.spaced and (not from_ocr or needs_space(last.text, letter.text)):
                page.add_text(" ")
            left, top, right, bottom = (round(side, 2) for side in letter.box)
            page.add_text(_as_typed(letter.text), (left, top, right, bottom))
        page.end_line(union(letter.box for letter in row), vertical=is_vertical(row))


def _as_typed(text: str) -> str:
    """Fonts draw 文 and the radical ⽂ with one glyph, and PDF writers often name the wrong one."""
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return _RADICALS_AND_UPRIGHT_FORMS.sub(lambda c: unicodedata.normalize("NFKC", c[0]), text)


def _ways(letter: Letter) -> list[int]:
    """A glyph is followed along its baseline, or across it in vertical writing."""
    baseline = letter.string.baseline if letter.string else RIGHT
    return [RIGHT, DOWN, baseline, (baseline + 1) % 4]


def _step(row: Row) -> int:
    first, last = row[0].box, row[-1].box
    return direction_of(
        last[0] + last[2] - first[0] - first[2], last[1] + last[3] - first[1] - first[3]
    )


def _direction(row: Row) -> int:
    step = _step(row)
    return step if step in _ways(row[-1]) else step % 2


def _follows(row: Row, box: Box, direction: int) -> bool:
    last = row[-1].box
    if direction == DOWN and len(row) > 2:  # digits may stand side by side in one square
        left, _, right, _ = union(letter.box for letter in row[-4:]) or box
        last = left, last[1], right, last[3]
    return is_next(last, box, direction)


def is_next(last: Box, box: Box, direction: int) -> bool:
    one, other = along(last, direction), along(box, direction)
    thinner, size = sorted((one[3] - one[1], other[3] - other[1]))
    level = min(one[3], other[3]) - max(one[1], other[1]) >= 0.3 * thinner
    return level and one[0] - size < other[0] < one[2] + 3 * size


def is_vertical(row: Row) -> bool:
    return bool(_step(row) % 2)


def is_level(row: Row) -> bool:
    return _step(row) == RIGHT and all(w.string and w.string.baseline == RIGHT for w in row[:1])
