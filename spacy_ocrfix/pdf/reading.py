"""From a PDF's page to its lattice: the text that it holds, what OCR reads on it, or both."""

from __future__ import annotations

import math
from collections.abc import Callable
from difflib import SequenceMatcher
from typing import Any

import numpy as np

from ..lattice import Lattice, Line
from ..lattice.others import Other
from ..layout.geometry import find_blocks_and_ruby
from ..layout.page import Page
from ..scan import engine
from ..scan.pictures import MISSING
from .geometry import Matrix, shared_area
from .pages import PdfPage
from .rows import Row, add_rows, moved, turns_to_right
from .text import PageText, text_of
from .visibility import draws_print, lies_on_picture, shows_print, unseen_among

UNREAD_INK = "unread_ink"  # in the meta of what OCR gives
_STAMP = 150  # characters; a scan may bear so many as a header, a number or a watermark
_STRAY = 3  # characters that an engine may see in any photograph

Ocr = Callable[[Any], Lattice]
Warn = Callable[[str], None]


def read_page(sheet: PdfPage, ocr: Ocr, warn: Warn) -> Lattice:
    text = text_of(sheet)
    own = _of_text(sheet, text._replace(hidden=[]), "text")
    garbled = text.unmapped > len(own.text) / 4  # the text can be seen but not copied
    if text.unmapped and not garbled:
        warn(f"page {sheet.number}: its fonts do not name {text.unmapped} of its characters")
    if not (garbled or _holds_scan(sheet, text)):
        return _of_text(sheet, text, "layer") if text.hidden and not text.visible else own
    if not engine.is_installed():
        warn(f"page {sheet.number}: its picture was not read, since {MISSING}")
        return own
    if garbled or not text.visible:
        read = ocr(sheet.picture())
        read.meta["read_as"] = "ocr"
        return read
    return _beside_typeset(sheet, ocr(sheet.picture(with_text=False)), text.visible) or own


def read_layer(sheet: PdfPage, warn: Warn) -> Lattice:
    text = text_of(sheet)
    if not (text.hidden or text.visible) and (sheet.is_drawn_on or text.unmapped):
        warn(f"page {sheet.number} has no text layer: leave out --from pdf-text to read it")
    elif not text.hidden and shows_print(sheet):
        warn(
            f"page {sheet.number}: its picture has no text layer: "
            "leave out --from pdf-text to read it"
        )
    return _of_text(sheet, text, "layer")


def _letter_count(rows: list[Row]) -> int:
    return sum(letter.string is not None for row in rows for letter in row)  # not in fields


def _holds_scan(sheet: PdfPage, text: PageText) -> bool:
    if not (typeset := _letter_count(text.visible)):
        is_marked = sheet.is_drawn_on or (sheet.is_annotated and not text.hidden)
        return bool(sheet.pictures) or (is_marked and not text.visible)
    layered, is_stamp = _letter_count(text.hidden) > typeset, typeset < _STAMP
    return (
        (layered and bool(sheet.pictures))
        or shows_print(sheet, of_any_size=is_stamp)
        or (is_stamp and draws_print(sheet))
    )


def _of_text(sheet: PdfPage, text: PageText, read_as: str) -> Lattice:
    turns = turns_to_right(text.hidden or text.visible)
    frame = sheet.frame.righted(turns)
    matrix = sheet.frame.to_stored.then(frame.to_shown)
    size = [round(side, 2) for side in frame.size]
    page = Page(read_as=read_as, page_size=size, turned=90 * turns or None)
    for rows, from_ocr in ((text.hidden, True), (text.visible, False)):
        add_rows(page, moved(rows, matrix) if turns else rows, from_ocr)
    page.meta["visible_lines"] = len(text.visible)
    return page.lattice()


def _beside_typeset(sheet: PdfPage, read: Lattice, rows: list[Row]) -> Lattice | None:
    """What was read, and the page's own rows. None, if the pictures add nothing to those."""
    frame = sheet.frame.righted(read.meta.get("turned", 0) // 90)
    scale = read.meta["page_size"][0] / frame.size[0]
    matrix = sheet.frame.to_stored.then(frame.to_shown).then(Matrix(scale, 0, 0, scale))
    add_rows(page := Page(), moved(rows, matrix), from_ocr=False)
    scanned, typeset = _without_twins(sheet, list(read.lines()), page.lines, rows)
    is_stamp = _letter_count(rows) < _STAMP
    if sum(len(_text(line)) for line in scanned.values()) <= (0 if is_stamp else _STRAY):
        return None
    first = 0 if is_stamp else _count_before(typeset, list(scanned.values()))
    lines = find_blocks_and_ruby([*typeset[:first], *scanned.values(), *typeset[first:]])
    meta = read.meta | {"read_as": "ocr", "visible_lines": len(typeset)}
    meta |= {"visible_first": first} if first else {}
    meta.pop(UNREAD_INK, None)
    both = Lattice.from_lines(lines, engine=read.engine, meta=meta)
    places = {old: new for new, old in enumerate(scanned, first)}
    both.others = tuple(_relinked(other, read.text, both.text, places) for other in read.others)
    return both


def _without_twins(
    sheet: PdfPage, scanned: list[Line], typeset: list[Line], rows: list[Row]
) -> tuple[dict[int, Line], list[Line]]:
    """Where a picture shows what the text over it says, the text counts if it can be seen."""
    strings = {one.string for row in rows for one in row if one.string}
    unseen = unseen_among(sheet, {one for one in strings if lies_on_picture(sheet, one)})
    kept, own = dict(enumerate(scanned)), []
    for line, row in zip(typeset, rows, strict=True):
        twins = [number for number, other in kept.items() if _repeats(line, other)]
        if not all(letter.string in unseen for letter in row):
            own.append(line)
            kept = {n: one for n, one in kept.items() if not (n in twins and _repeats(one, line))}
        elif not twins:
            own.append(line)
    return kept, own


def _repeats(line: Line, other: Line) -> bool:
    """Whether `other` holds most of what `line` says, at the same place."""
    if not (line.layout.box and other.layout.box):
        return False
    if not shared_area(line.layout.box, other.layout.box):
        return False
    matches = SequenceMatcher(None, _text(line), _text(other), False).get_matching_blocks()
    return sum(match.size for match in matches) >= 0.6 * len(_text(line))


def _text(line: Line) -> str:
    return "".join(segment.candidates[0][0] for segment in line.segments).replace(" ", "")


def _count_before(typeset: list[Line], scanned: list[Line]) -> int:
    """The opening lines that stand above the scan or, if they are vertical, to its right."""
    boxes = [line.layout.box for line in scanned if line.layout.box]
    top, right = min(box[1] for box in boxes), max(box[2] for box in boxes)
    for number, (_, layout) in enumerate(typeset):
        left, _, _, bottom = layout.box or (0, 0, 0, math.inf)
        if not (bottom <= top or (layout.vertical and left >= right)):
            return number
    return len(typeset)


def _relinked(other: Other, old: str, new: str, places: dict[int, int]) -> Other:
    """A second reading, after the first one's lines have moved from and to these numbers."""
    olds, news = (np.cumsum([0, *(len(s) + 1 for s in text.split("\n"))]) for text in (old, new))
    links = [
        np.add(link, [news[to] - olds[number]] * 2 + [0, 0])
        for number, to in places.items()
        for link in other.within(olds[number], olds[number + 1] - 1)
    ]
    return Other(other.lattice, np.array(links, np.int32).reshape(-1, 4))


def hidden_lines(lattice: Lattice) -> range:
    """The numbers of the lines that make the page's text layer. The others can be seen."""
    first = lattice.meta.get("visible_first", 0)
    count = len(lattice.layouts) if lattice.text else 0
    return range(first, first + count - lattice.meta.get("visible_lines", 0))
