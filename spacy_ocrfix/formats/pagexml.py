"""PAGE XML. The text is read at the finest level that agrees with the one above it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..lattice import UNKNOWN, Box
from ..text.characters import fold
from .page import Page, box_of, score
from .source import Source
from .xml import at_line

_BELOW = {"TextLine": "Word", "Word": "Glyph", "Glyph": None}


def recognise(source: Source) -> bool:
    return source.root_name == "PcGts"


def pages(source: Source) -> Iterator[Page]:
    for sheet in source.xml.iter("{*}Page"):
        page = Page(image=sheet.get("imageFilename"))
        for number, region in enumerate(_regions(sheet)):
            start, readings = page.offset, _readings(region)
            lines = region.findall("{*}TextLine")
            for line in lines:
                with at_line(line):
                    _add(page, line, "TextLine", UNKNOWN)
                    directions = (e.get("readingDirection") for e in (line, region, sheet))
                    direction = next(filter(None, directions), None)
                    page.end_line(_box(line), number, direction and direction == "top-to-bottom")
            if readings and page.offset == start and region.find("{*}TextRegion") is None:
                for row in readings[0][0].split("\n"):
                    page.add_text(row, None, readings[0][1])
                    page.end_line(None, number)
            if readings:
                page.remember(start, readings[0][2])
        yield page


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

    return sorted(sheet.iter("{*}TextRegion"), key=place)


def _box(element: Any) -> Box | None:
    coords = element.find("{*}Coords")
    return None if coords is None else box_of(coords.get("points", "").replace(",", " ").split())


def _readings(element: Any) -> list[tuple[str, float, Any]]:
    """Text, score and the element that holds the text; the main reading first."""
    with at_line(element):
        equivalents = sorted(element.findall("{*}TextEquiv"), key=lambda e: int(e.get("index", 0)))
        return [
            (holder.text or "", score(equivalent.get("conf")), holder)
            for equivalent in equivalents
            for holder in equivalent.findall("{*}Unicode")[:1]
        ]


def _text(element: Any, level: str) -> str:
    if readings := _readings(element):
        return readings[0][0]
    below = _BELOW[level]
    return "".join(_text(part, below) for part in element.findall("{*}" + below)) if below else ""


def _add(page: Page, element: Any, level: str, confidence: float) -> None:
    readings, below, text = _readings(element), _BELOW[level], _text(element, level)
    parts = element.findall("{*}" + below) if below else []
    if level == "Word":
        page.start_word(text)
    start = page.offset
    own = readings[0][1] if readings and readings[0][1] >= 0 else confidence
    if below and parts and fold("".join(_text(part, below) for part in parts)) == fold(text):
        for part in parts:
            _add(page, part, below, own)
    elif len(readings) > 1 or (readings and not below):
        candidates = [(reading.replace("\n", " "), weight) for reading, weight, _ in readings]
        page.add(candidates, _box(element), confidence)
    else:
        page.add_text(text, _box(element), own)
    if readings:
        page.remember(start, readings[0][2])
