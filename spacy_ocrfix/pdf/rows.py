"""From a page's letters to its rows, which may run in any of the four directions."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

from ..lattice import Box
from ..layout.geometry import union
from ..layout.page import Page, needs_space
from ..text.characters import JAPANESE
from .geometry import DOWN, RIGHT, Matrix, along, direction_of
from .objects import PageObject

_JAPANESE_PAIR = re.compile(f"[{JAPANESE}\u2f00-\u2fd5]{{2}}")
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
    for letter in letters:
        row = rows[-1] if rows else []
        ways = [_direction(row)] if len(row) > 2 else _ways(letter) if row else []
        if any(_follows(row, letter.box, way) for way in ways):
            row.append(letter)
        else:
            rows.append([letter])
    return rows


def is_justified(last: Letter, letter: Letter) -> bool:
    """Whether the gap between two Japanese letters is too small to be meant as a space."""
    one, other = last.box, letter.box
    gap = max(other[0] - one[2], one[0] - other[2], other[1] - one[3], one[1] - other[3])
    size = min(other[2] - other[0], other[3] - other[1])
    return gap < size / 2 and bool(_JAPANESE_PAIR.fullmatch(last.text + letter.text))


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
        page.end_line(union(letter.box for letter in row), vertical=bool(_step(row) % 2))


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
    one, other = along(row[-1].box, direction), along(box, direction)
    if direction == DOWN and len(row) > 2:  # digits may stand side by side in one square
        _, start, _, end = along(union(letter.box for letter in row[-4:]) or box, DOWN)
        one = one[0], start, one[2], end
    thinner, size = sorted((one[3] - one[1], other[3] - other[1]))
    level = min(one[3], other[3]) - max(one[1], other[1]) >= 0.3 * thinner
    return level and one[0] - size < other[0] < one[2] + 3 * size


def is_level(row: Row) -> bool:
    return _step(row) == RIGHT and all(w.string and w.string.baseline == RIGHT for w in row[:1])
