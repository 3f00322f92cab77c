"""The text that a PDF holds, with its boxes, in the file's own order."""

from __future__ import annotations

import ctypes
import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

from pypdfium2 import raw

from ..lattice import Box
from ..layout.geometry import union, upright
from ..layout.page import Page, needs_space
from .pages import PdfPage, address

_RADICALS_AND_UPRIGHT_FORMS = re.compile("[\u2f00-\u2fd5\ufe10-\ufe18\ufe35-\ufe48\ufb00-\ufb06]")
_PASSWORD = 1 << 13
_TYPED_OR_CHOSEN = (
    raw.FPDF_FORMFIELD_TEXTFIELD,
    raw.FPDF_FORMFIELD_COMBOBOX,
    raw.FPDF_FORMFIELD_LISTBOX,
)


class Letter(NamedTuple):
    text: str
    box: Box
    spaced: bool = False  # a space stands before it


Row = list[Letter]


class PageText(NamedTuple):
    visible: list[Row]  # with the filled form fields
    hidden: list[Row]
    unmapped: int  # visible characters whose font does not say what they are


def text_of(sheet: PdfPage) -> PageText:
    letters: dict[bool, Row] = {False: [], True: []}
    text, spaced, unmapped = sheet.page.get_textpage(), False, 0
    for index in range(text.count_chars()):
        char = chr(min(raw.FPDFText_GetUnicode(text, index), 0x10FFFF))
        if char.isspace():
            spaced = spaced or char not in "\r\n"
            continue
        hidden = address(raw.FPDFText_GetTextObject(text, index)) in sheet.hidden_text
        own, char = letters[hidden], "-" if char in "\x02\ufffe" else char  # at a line's end
        # pdfium rejects the map of Tesseract's layers, whose codes are Unicode as they stand.
        if char < " " or (not hidden and raw.FPDFText_HasUnicodeMapError(text, index) == 1):
            unmapped += not hidden
        elif "\udc00" <= char <= "\udfff" and own:
            own[-1] = own[-1]._replace(text=own[-1].text + char)
        else:
            own.append(Letter(char, sheet.shown(*text.get_charbox(index, loose=True)), spaced))
            spaced = False
    visible = _rows(letters[False])
    for field in _fields(sheet):
        _place(field, visible)
    return PageText(visible, _rows(letters[True]), unmapped)


def add_rows(page: Page, rows: list[Row], from_ocr: bool) -> None:
    """Engines put a space after every word, which in Japanese is none."""
    for row in rows:
        for last, letter in zip([None, *row], row, strict=False):
            if last and letter.spaced and (not from_ocr or needs_space(last.text, letter.text)):
                page.add_text(" ")
            page.add_text(_as_typed(letter.text), tuple(round(side, 2) for side in letter.box))  # type: ignore[arg-type]
        page.end_line(union(letter.box for letter in row), vertical=_is_vertical(row))


def _as_typed(text: str) -> str:
    """Fonts draw 文 and the radical ⽂ with one glyph, and PDF writers often name the wrong one."""
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return _RADICALS_AND_UPRIGHT_FORMS.sub(lambda c: unicodedata.normalize("NFKC", c[0]), text)


def _is_vertical(row: Row) -> bool:
    first, last = row[0].box, row[-1].box
    return abs(last[1] + last[3] - first[1] - first[3]) > abs(
        last[0] + last[2] - first[0] - first[2]
    )


def _rows(letters: Row) -> list[Row]:
    """pdfium's own line breaks fall between the characters of a vertical line."""
    rows: list[Row] = []
    for letter in letters:
        row = rows[-1] if rows else []
        ways = [_is_vertical(row)] if len(row) > 2 else [False, True] if row else []
        if any(_follows(row[-1].box, letter.box, vertical) for vertical in ways):
            row.append(letter)
        else:
            rows.append([letter])
    return rows


def _follows(last: Box, box: Box, vertical: bool) -> bool:
    one, other = upright(last, vertical), upright(box, vertical)
    thinner, size = sorted((one[3] - one[1], other[3] - other[1]))
    level = min(one[3], other[3]) - max(one[1], other[1]) >= 0.3 * thinner
    return level and one[0] - size < other[0] < one[2] + 3 * size


def _fields(sheet: PdfPage) -> Iterator[Row]:
    """What was typed into a form or chosen in it, a row for each line."""
    form = sheet.page.formenv
    for index in range(raw.FPDFPage_GetAnnotCount(sheet.page) if form else 0):
        widget, place = raw.FPDFPage_GetAnnot(sheet.page, index), raw.FS_RECTF()
        lines = [line for line in _value(form, widget).splitlines() if line.strip()]
        raw.FPDFAnnot_GetRect(widget, place)
        raw.FPDFPage_CloseAnnot(widget)
        box = sheet.shown(place.left, place.bottom, place.right, place.top)
        for number, line in enumerate(lines):
            step = (box[3] - box[1]) / len(lines)
            yield [
                Letter(
                    line,
                    (box[0], box[1] + number * step, box[2], box[1] + (number + 1) * step),
                    True,
                )
            ]


def _value(form: Any, widget: Any) -> str:
    if (
        raw.FPDFAnnot_GetFormFieldType(form, widget) not in _TYPED_OR_CHOSEN
        or raw.FPDFAnnot_GetFormFieldFlags(form, widget) & _PASSWORD
        or raw.FPDFAnnot_GetFlags(widget) & raw.FPDF_ANNOT_FLAG_HIDDEN
    ):
        return ""
    size = raw.FPDFAnnot_GetFormFieldValue(form, widget, None, 0)
    value = (ctypes.c_ushort * (size // 2))()
    raw.FPDFAnnot_GetFormFieldValue(form, widget, value, size)
    return bytes(value)[:-2].decode("utf-16-le", "replace")


def _place(field: Row, rows: list[Row]) -> None:
    """Behind its label, to its left or just above it. Without one, it is a line of its own."""
    left, top, _, bottom = field[0].box
    beside = [
        (letter.box[0], number, index)
        for number, row in enumerate(rows)
        for index, letter in enumerate(row)
        if letter.box[0] < left and top < (letter.box[1] + letter.box[3]) / 2 < bottom
    ]
    if beside:
        _, number, index = max(beside)
        rows[number][index + 1 : index + 1] = field
        return
    place = max((n + 1 for n, row in enumerate(rows) if row[0].box[1] < top), default=0)
    if place and _is_label(rows[place - 1], field[0].box):
        rows[place - 1] += field
    else:
        rows.insert(place, field)


def _is_label(row: Row, field: Box) -> bool:
    height, typed = field[3] - field[1], all(len(letter.text) == 1 for letter in row)
    near = abs(row[0].box[0] - field[0]) < height and field[1] - row[0].box[3] < 1.5 * height
    return typed and near and row[-1].box[2] < field[2]
