"""Azure Document Intelligence, Read 3, Form Recognizer 2 and Image Analysis 4."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from typing import Any

from ..lattice import Box
from ..text.characters import fold
from .page import Page, at_place, box_of_points, score
from .source import Source


def recognise(source: Source) -> bool:
    wrapped = source.has_keys("analyzeResult", "readResult", "readResults")
    return wrapped or source.has_keys("pages") and source.has_keys("apiVersion", "api_version")


def pages(source: Source) -> Iterator[Page]:
    for response in source.json_objects():
        result = response.get("analyzeResult", response)
        if "readResult" in result:
            sheets = [{"lines": [x for b in result["readResult"]["blocks"] for x in b["lines"]]}]
        else:
            sheets = result["readResults"] if "readResults" in result else result["pages"]
        for number, sheet in enumerate(sheets, 1):
            with at_place(f"page {number}"):
                page = _page(sheet)
            yield page


def _text(item: Any) -> str:
    return item["content"] if "content" in item else item["text"]


def _box(item: Any) -> Box | None:
    names = ("polygon", "boundingBox", "boundingPolygon", "bounding_box")
    return box_of_points(next(filter(None, map(item.get, names)), None))


def _page(sheet: Any) -> Page:
    """Offsets are only compared with each other, so their unit does not matter."""
    page = Page("azure")
    loose = sorted(sheet.get("words") or (), key=lambda word: word["span"]["offset"])
    offsets = [word["span"]["offset"] for word in loose]
    for line in sheet.get("lines") or ():
        words = list(line.get("words") or ())
        for span in line.get("spans") or ():
            ends = span["offset"], span["offset"] + span["length"]
            words += loose[bisect_left(offsets, ends[0]) : bisect_left(offsets, ends[1])]
        if fold("".join(map(_text, words))) != fold(_text(line)):
            words = [line]
        for word in words:
            text, confidence = _text(word), score(word.get("confidence"))
            page.start_word(text)
            if len(text) == 1:
                page.add([(text, confidence)], _box(word))
            else:
                page.add_text(text, _box(word), confidence)
        page.end_line(_box(line))
    return page
