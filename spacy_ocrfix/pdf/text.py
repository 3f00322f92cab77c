"""The text that a PDF holds, with its boxes, in the file's own order."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple
from unicodedata import category

from .fields import add_fields
from .geometry import meet
from .library import raw
from .objects import PageObject, address
from .pages import PdfPage
from .rows import Letter, Row, is_justified, is_level, rows_of
from .visibility import hidden_strings


class PageText(NamedTuple):
    visible: list[Row]  # with the filled form fields
    hidden: list[Row]
    unmapped: int  # visible characters whose font does not say what they are


def layer_of(sheet: PdfPage, hidden: set[PageObject]) -> set[PageObject]:
    """What is read and replaced. Text outside the crop box may be the other half of a spread."""
    return {one for one in hidden if meet(one.box, sheet.box)}


def text_of(sheet: PdfPage) -> PageText:
    hidden = hidden_strings(sheet)
    letters, unmapped = _letters(sheet, hidden)
    layer = layer_of(sheet, hidden)
    visible = rows_of(_in_order({s: own for s, own in letters.items() if s not in hidden}))
    add_fields(sheet, visible)
    unseen = rows_of(_in_order({s: own for s, own in letters.items() if s in layer}))
    return PageText(visible, unseen, unmapped)


def legible_strings(sheet: PdfPage) -> set[PageObject]:
    """PDFium passes over some, such as those of no width."""
    return {string for *_, string in characters(sheet) if string}


def characters(sheet: PdfPage) -> Iterator[tuple[Any, int, str, PageObject | None]]:
    """PDFium's text of the page, and each character with its index in that and its string."""
    strings = {address(one.handle): one for one in sheet.strings}
    text = raw.FPDFText_LoadPage(sheet.handle)
    try:
        for index in range(raw.FPDFText_CountChars(text)):
            char = chr(min(raw.FPDFText_GetUnicode(text, index), 0x10FFFF))
            string = strings.get(address(raw.FPDFText_GetTextObject(text, index)))
            yield text, index, "-" if char in "\x02\ufffe" else char, string  # at a line's end
    finally:
        raw.FPDFText_ClosePage(text)


def _letters(sheet: PdfPage, hidden: set[PageObject]) -> tuple[dict[PageObject, Row], int]:
    """Those of each string, in PDFium's order, and how many have no name."""
    letters: dict[PageObject, Row] = {}
    spaced, unmapped, to_shown, box = False, 0, sheet.frame.to_shown, raw.FS_RECTF()
    last, typed = None, False  # whether the space is the file's, or PDFium's guess from a gap
    for text, index, char, string in characters(sheet):
        if char.isspace() or string is None:
            spaced = spaced or char not in "\r\n"
            typed = typed or raw.FPDFText_IsGenerated(text, index) != 1
            continue
        seen = string not in hidden
        # PDFium rejects the map of Tesseract's layers, whose codes are Unicode as they stand.
        if category(char) == "Cc" or (seen and raw.FPDFText_HasUnicodeMapError(text, index) == 1):
            unmapped += seen
        elif "\udc00" <= char <= "\udfff" and (own := letters.get(string)):
            own[-1] = own[-1]._replace(text=own[-1].text + char)
        else:
            raw.FPDFText_GetLooseCharBox(text, index, box)
            shown = to_shown.on_rectangle((box.left, box.bottom, box.right, box.top))
            letter = Letter(char, shown, spaced, string)
            if spaced and not typed and last and is_justified(last, letter):
                letter = letter._replace(spaced=False)
            letters.setdefault(string, []).append(last := letter)
            spaced = typed = False
    return letters, unmapped


def _in_order(letters: dict[PageObject, Row]) -> Row:
    """PDFium sorts strings that start level from left to right. That suits the pieces of a level
    line, and reverses columns, which keep the order in which they are stored."""
    ordered: Row = []
    for group in _shuffled_groups(list(letters)):
        rows = [letters[string] for string in group]
        if not (all(map(is_level, rows)) and _are_one_line(rows)):
            rows = [letters[string] for string in sorted(group, key=lambda one: one.order)]
        for row in rows:
            ordered += row
    return ordered


def _are_one_line(rows: list[Row]) -> bool:
    """Single letters that stand apart may as well be the heads of columns."""
    return any(row[1:] for row in rows) or all(
        other[0].box[0] - one[0].box[2] < (one[0].box[3] - one[0].box[1]) / 4
        for one, other in pairwise(rows)
    )


def _shuffled_groups(strings: list[PageObject]) -> Iterator[list[PageObject]]:
    """The shortest stretches that hold the same strings in PDFium's order as in the file's."""
    start, latest = 0, -1
    for index, order in enumerate(sorted(one.order for one in strings)):
        latest = max(latest, strings[index].order)
        if latest == order:
            yield strings[start : index + 1]
            start = index + 1
