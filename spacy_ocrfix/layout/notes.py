"""Small type that stands within a paragraph and must not cut it: a footnote, a caption, a speck."""

from __future__ import annotations

from .paragraphs import Placed, placed
from .ruby import base_row
from .sheets import Sheet

NOTE = "note"
_SMALL, _AS_RUBY = 0.85, 0.7  # times the text's size


def mark_notes(sheet: Sheet, last: Placed | None) -> None:
    """`last` is the last row of the page before."""
    body, in_note = sheet.body, False
    for index, row in enumerate(body if sheet.is_boxed else ()):
        one = placed(sheet, body, index)
        if row.thickness < _AS_RUBY * sheet.size and base_row(row, body, index) is not None:
            row.kind = NOTE  # ruby that was not read as kana
            continue
        is_open = (
            last and not last.row.is_finished and last.place.is_wrapped and last.place.room < 2
        )
        is_small = one.scale < _SMALL or (row.width < 2 and row.thickness < _SMALL * sheet.size)
        in_note = bool(last and is_open and is_small and (in_note or not _is_next(last, one)))
        if in_note:
            row.kind = NOTE
        else:
            last = one


def _is_next(last: Placed, one: Placed) -> bool:
    """Whether it stands where the sentence would go on. A few small kana look like small type."""
    sheet = one.sheet
    starts_line = abs(one.place.indent) < 1
    if last.sheet is not sheet:
        return one.row.is_finished and one.row.width < 8
    return (
        starts_line and one.place.is_wrapped and sheet.step(last.row, one.row) < 1.3 * sheet.leading
    )
