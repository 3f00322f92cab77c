"""A page's own text as version 1 of the reading gave it, to which old decisions are tied."""

from __future__ import annotations

from collections.abc import Iterator

from ..layout.page import Page
from .fields import add_fields
from .geometry import DOWN, RIGHT
from .library import raw
from .objects import PageObject
from .pages import PdfPage
from .rows import Letter, Row, add_rows, is_next, is_vertical
from .text import characters
from .visibility import hidden_strings


def own_texts(sheet: PdfPage) -> Iterator[tuple[list[str], list[str]]]:
    """The hidden lines and the visible ones, for each way in which it may have told them apart."""
    paintless = frozenset(one for one in sheet.strings if not one.has_paint)
    last = max((one.order for one in sheet.pictures), default=0)
    under = paintless | {one for one in sheet.strings if one.order < last}
    for hidden in dict.fromkeys([frozenset(hidden_strings(sheet)), paintless, under]):
        unseen, visible = map(_rows, _letters(sheet, hidden))
        add_fields(sheet, visible)
        yield _lines(unseen, from_ocr=True), _lines(visible, from_ocr=False)


def _letters(sheet: PdfPage, hidden: frozenset[PageObject]) -> tuple[Row, Row]:
    unseen, visible, spaced, box = Row(), Row(), False, raw.FS_RECTF()
    for text, index, char, string in characters(sheet):
        own = unseen if string in hidden else visible
        if char.isspace():
            spaced = spaced or char not in "\r\n"
        elif char < " " or (own is visible and raw.FPDFText_HasUnicodeMapError(text, index) == 1):
            continue
        elif "\udc00" <= char <= "\udfff" and own:
            own[-1] = own[-1]._replace(text=own[-1].text + char)
        else:
            raw.FPDFText_GetLooseCharBox(text, index, box)
            shown = sheet.frame.to_shown.on_rectangle((box.left, box.bottom, box.right, box.top))
            own.append(Letter(char, shown, spaced))
            spaced = False
    return unseen, visible


def _rows(letters: Row) -> list[Row]:
    rows: list[Row] = []
    for letter in letters:
        row = rows[-1] if rows else []
        ways = [DOWN if is_vertical(row) else RIGHT] if len(row) > 2 else [RIGHT, DOWN]
        if row and any(is_next(row[-1].box, letter.box, way) for way in ways):
            row.append(letter)
        else:
            rows.append([letter])
    return rows


def _lines(rows: list[Row], from_ocr: bool) -> list[str]:
    add_rows(page := Page(), rows, from_ocr)
    return page.lattice().text.split("\n") if rows else []
