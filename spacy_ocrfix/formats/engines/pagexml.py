"""PAGE XML. The text is read at the finest level that agrees with the one above it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from rapidfuzz.distance import Levenshtein

from ...lattice import UNKNOWN, Box
from ...layout.page import Page, Slot
from ...text.characters import fold
from ..source import Source
from ..values import box_of, in_declared_order, score
from ..xml import at_line, local_name, remove

_BELOW = {"TextLine": "Word", "Word": "Glyph", "Glyph": None}
_CUSTOM_INDEX = re.compile(r"readingOrder\s*\{[^}]*index:\s*(\d+)")  # Transkribus's


def recognise(source: Source) -> bool:
    return source.root_name == "PcGts"


def pages(source: Source) -> Iterator[Page]:
    for sheet in source.xml.iter("{*}Page"):
        page = Page(image=sheet.get("imageFilename"))
        spans: dict[Any, tuple[int, int]] = {}  # of regions, with those inside them
        for number, region in enumerate(_regions(sheet)):
            start, readings = page.offset, _readings(region)
            for line in _in_order(region.findall("{*}TextLine")):
                with at_line(line):
                    _add(page, line, UNKNOWN)
                    directions = (e.get("readingDirection") for e in (line, region, sheet))
                    direction = next(filter(None, directions), None)
                    page.end_line(_box(line), number, direction and direction == "top-to-bottom")
            if readings and page.offset == start and not _has_text_inside(region):
                page.add_rows(readings[0][0], number, readings[0][1])
            for holder in (region, *region.iterancestors()) if page.offset > start else ():
                spans[holder] = spans.get(holder, (start,))[0], page.offset
        for region, span in spans.items():
            _remember(page, region, *span)
        yield page


def settle(holder: Any, held: str, pieces: Sequence[str]) -> None:
    """A glyph or a word whose text was deleted goes with it."""
    owner = holder.getparent().getparent()
    gone = held and not "".join(pieces) and local_name(owner) in ("Glyph", "Word")
    if gone and owner.getparent() is not None:
        remove(owner)


def _has_text_inside(region: Any) -> bool:
    inner = region.iterdescendants("{*}TextRegion", "{*}TableCell")
    return any((e.text or "").strip() for own in inner for e in own.iter("{*}Unicode"))


def _in_order(siblings: list[Any]) -> list[Any]:
    return in_declared_order(siblings, list(map(_rank, siblings))) if siblings[1:] else siblings


def _rank(element: Any) -> tuple[int, ...] | None:
    """A cell's row and column, or the index that an element gives itself."""
    role = element.find("{*}Roles/{*}TableCellRole")
    custom = _CUSTOM_INDEX.search(element.get("custom", ""))
    declared: tuple[Any, ...] = (
        (element.get("row"), element.get("col")),
        (None,) if role is None else (role.get("rowIndex"), role.get("columnIndex")),
        (element.get("index", custom and custom[1]),),
    )
    with at_line(element):
        return next((tuple(map(int, own)) for own in declared if None not in own), None)


def _holders(parent: Any) -> Iterator[Any]:
    """Whatever may hold lines: text regions, and also tables' cells."""
    if local_name(parent) in ("TextRegion", "TableCell") or parent.find("{*}TextLine") is not None:
        yield parent
    for child in _in_order([e for e in parent.iterfind("*") if local_name(e) != "TextLine"]):
        yield from _holders(child)


def _regions(sheet: Any) -> list[Any]:
    order: dict[str, int] = {}
    pending = sheet.findall("{*}ReadingOrder")
    while pending:
        element = pending.pop()
        order.setdefault(element.get("regionRef", ""), len(order))
        with at_line(element):
            children = sorted(element.iterfind("*"), key=lambda e: int(e.get("index", 0)))
        pending += children[::-1]

    def place(region: Any) -> int:
        named = (order.get(e.get("id")) for e in (region, *region.iterancestors()))
        return next((number for number in named if number is not None), len(order))

    return sorted(_holders(sheet), key=place)


def _box(element: Any) -> Box | None:
    coords = element.find("{*}Coords")
    return None if coords is None else box_of(coords.get("points", "").replace(",", " ").split())


def _readings(element: Any) -> list[tuple[str, float, list[Any]]]:
    """Text, score and the elements that hold the text; the main reading first, and none empty."""
    readings: list[tuple[str, float, list[Any]]] = []
    with at_line(element):
        for own in sorted(element.findall("{*}TextEquiv"), key=lambda e: int(e.get("index", 0))):
            holders = [*own.iterfind("{*}Unicode"), *own.iterfind("{*}PlainText")]
            text = next((holder.text for holder in holders if holder.text), "")
            if readings or text.strip() or (text and local_name(element) == "Glyph"):
                readings.append((text, score(own.get("conf")), holders))
    return readings


def _parts(element: Any) -> list[Any]:
    below = _BELOW[local_name(element)]
    return _in_order(element.findall("{*}" + below)) if below else []


def _text(element: Any) -> str:
    if readings := _readings(element):
        return readings[0][0]
    return "".join(map(_text, _parts(element)))


def _add(page: Page, element: Any, confidence: float) -> None:
    level, readings, text = local_name(element), _readings(element), _text(element)
    parts = _parts(element)
    if level == "Word":
        page.start_word(text)
    start = page.offset
    own = readings[0][1] if readings and readings[0][1] >= 0 else confidence
    if parts and fold("".join(map(_text, parts))) == fold(text):
        for part in parts:
            _add(page, part, own)
    else:
        if len(readings) > 1 or (readings and level == "Glyph"):
            candidates = [(reading.replace("\n", " "), weight) for reading, weight, _ in readings]
            page.add(candidates, _box(element), confidence)
        else:
            page.add_text(text, _box(element), own)
        _remember_unread(page, parts, start, text)
    _remember(page, element, start, page.offset)


def _remember(page: Page, element: Any, start: int, end: int) -> None:
    for _, _, holders in _readings(element)[:1]:
        page.slots += [Slot(start, end, holder) for holder in holders]


def _remember_unread(page: Page, parts: list[Any], start: int, text: str) -> None:
    """Words that disagree with their line are corrected where they do agree with it."""
    texts, at = list(map(_text, parts)), 0
    blocks = Levenshtein.editops("".join(texts), text).as_matching_blocks() if parts else ()
    places = {block.a + n: block.b + n for block in blocks for n in range(block.size)}
    for part, own in zip(parts, texts, strict=True):
        if found := [places[n] for n in range(at, at + len(own)) if n in places]:
            first, last = found[0], found[-1] + 1
            _remember_unread(page, _parts(part), start + first, text[first:last])
            _remember(page, part, start + first, start + last)
        at += len(own)
