"""Azure Document Intelligence, Read 3, Form Recognizer 2 and Image Analysis 4."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from typing import Any

from ...lattice import Box
from ...layout.geometry import union, words_into_lines
from ...layout.page import Page
from ...text.characters import fold
from ..faults import at_place
from ..source import Source
from ..values import box_of_points, score
from .json_keys import member, spellings


def recognise(source: Source) -> bool:
    wrapped = source.has_keys(*spellings("analyzeResult", "readResult", "readResults"))
    return (
        wrapped or source.has_keys("pages") and source.has_keys(*spellings("apiVersion", "modelId"))
    )


def pages(source: Source) -> Iterator[Page]:
    for response in source.json_objects():
        result = member(response, "analyzeResult") or response
        result = member(result, "readResult") or result
        if "blocks" in result:
            sheets = [{"lines": [line for block in result["blocks"] for line in block["lines"]]}]
        else:
            sheets = member(result, "readResults") or result.get("pages") or []
        read = []
        for number, sheet in enumerate(sheets, 1):
            with at_place(f"page {number}"):
                read.append(_page(sheet))
        if result.get("content") and not any(page.lines for page in read):
            read = [Page("azure")]  # Office files give no lines
            read[0].add_rows(result["content"])
        yield from read


def _text(item: Any) -> str:
    return item["content"] if "content" in item else item["text"]


def _box(item: Any) -> Box | None:
    names = ("polygon", "boundingBox", "boundingPolygon")
    return box_of_points(next(filter(None, (member(item, name) for name in names)), None))


def _lines_of(words: list[Any]) -> Iterator[Any]:
    """For a page that has words and no lines."""
    boxes = list(filter(None, map(_box, words)))
    placed = words and len(boxes) == len(words)
    for group in words_into_lines(boxes) if placed else [list(range(len(words)))]:
        own = [words[index] for index in group]
        yield {"text": "", "words": own, "polygon": union(map(_box, own))}


def _page(sheet: Any) -> Page:
    """Offsets are only compared with each other, so their unit does not matter."""
    page = Page("azure")
    loose = sorted(sheet.get("words") or (), key=lambda word: word["span"]["offset"])
    offsets = [word["span"]["offset"] for word in loose]
    for line in sheet.get("lines") or _lines_of(loose):
        words = list(line.get("words") or ())
        for span in line.get("spans") or ():
            ends = span["offset"], span["offset"] + span["length"]
            words += loose[bisect_left(offsets, ends[0]) : bisect_left(offsets, ends[1])]
        if fold(_text(line)) not in ("", fold("".join(map(_text, words)))):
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
