"""Small type that stands within a paragraph and must not cut it: a footnote, a caption, a speck."""

from __future__ import annotations

from .language import bond
from .paragraphs import Placed, placed
from .ruby import base_row
from .sheets import Sheet

NOTE = "note"
_SMALL, _AS_RUBY = 0.85, 0.7  # times the text's size
_LONGEST_RUBY, _LONGEST_SPECK = 8, 2  # characters


def mark_notes(sheet: Sheet, last: Placed | None) -> None:
    """`last` is the last row of the page before."""
    body, in_note = sheet.body, False
    if not sheet.is_boxed:
        if last and body[1:] and _is_speck(last, placed(sheet, body, 0), placed(sheet, body, 1)):
            body[0].kind = NOTE
        return
    for index, row in enumerate(body):
        one, following = (placed(sheet, body, min(at, len(body) - 1)) for at in (index, index + 1))
        is_thin = row.thickness < _AS_RUBY * sheet.size and base_row(row, body, index) is not None
        if is_thin or (last and _is_wedged(last, one, following)):
            row.kind = NOTE  # ruby that was not read as kana, or not boxed as small
            continue
        is_small = one.scale < _SMALL or (row.width < 2 and row.thickness < _SMALL * sheet.size)
        in_note = bool(
            last and _is_open(last, 2) and is_small and (in_note or not _is_next(last, one))
        )
        if in_note:
            row.kind = NOTE
        else:
            last = one


def _is_open(one: Placed, slack: float) -> bool:
    """Whether a sentence is wrapped at its end, within so many characters."""
    return not one.row.is_finished and one.place.is_wrapped and one.place.room < slack


def _is_speck(last: Placed, one: Placed, following: Placed) -> bool:
    """Whether a sentence runs on around a page's first row, as around a garbled page number."""
    row, tail = one.row, last.row.text
    if row.width > _LONGEST_SPECK or row.is_finished or following.is_indented:
        return False
    return _is_open(last, 4) and bond(tail, following.row.text) > bond(tail, row.text)


def _is_wedged(last: Placed, one: Placed, following: Placed) -> bool:
    """Whether it stands between two lines that leave no room for it."""
    sheet = one.sheet
    if last.sheet is not sheet or one.row.width > _LONGEST_RUBY or not following.place.is_wrapped:
        return False
    before, after = sheet.step(last.row, one.row), sheet.step(one.row, following.row)
    is_between = before > 0.5 * sheet.size and after > 0.2 * sheet.size
    return is_between and before + after < 1.2 * sheet.leading


def _is_next(last: Placed, one: Placed) -> bool:
    """Whether it stands where the sentence would go on. A few small kana look like small type."""
    sheet = one.sheet
    starts_line = abs(one.place.indent) < 1
    if last.sheet is not sheet:
        return one.row.is_finished and one.row.width < 8
    return (
        starts_line and one.place.is_wrapped and sheet.step(last.row, one.row) < 1.3 * sheet.leading
    )
