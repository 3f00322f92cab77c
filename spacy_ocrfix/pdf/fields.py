"""What was filled into a PDF's form, among the rows of its labels."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator
from typing import Any

from ..lattice import Box
from .library import raw
from .pages import PdfPage
from .rows import Letter, Row

_PASSWORD = 1 << 13
_TYPED_OR_CHOSEN = (
    raw.FPDF_FORMFIELD_TEXTFIELD,
    raw.FPDF_FORMFIELD_COMBOBOX,
    raw.FPDF_FORMFIELD_LISTBOX,
)


def add_fields(sheet: PdfPage, rows: list[Row]) -> None:
    for field in _fields(sheet):
        _place(field, rows)


def _fields(sheet: PdfPage) -> Iterator[Row]:
    """What was typed into a form or chosen in it, a row for each line."""
    form = sheet.form
    for index in range(raw.FPDFPage_GetAnnotCount(sheet.handle) if form else 0):
        widget, place = raw.FPDFPage_GetAnnot(sheet.handle, index), raw.FS_RECTF()
        lines = [line for line in _value(form, widget).splitlines() if line.strip()]
        raw.FPDFAnnot_GetRect(widget, place)
        raw.FPDFPage_CloseAnnot(widget)
        box = sheet.frame.to_shown.on_rectangle((place.left, place.bottom, place.right, place.top))
        for number, line in enumerate(lines):
            step = (box[3] - box[1]) / len(lines)
            top = box[1] + number * step
            yield [Letter(line, (box[0], top, box[2], top + step), spaced=True)]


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
