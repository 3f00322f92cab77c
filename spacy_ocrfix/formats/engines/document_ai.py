"""Google Document AI. Its pages hold no text, only anchors into the document's."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

from ...lattice import UNKNOWN, Box
from ...layout.page import Page
from ..faults import at_place
from ..source import Source
from ..values import box_of_points, score
from .json_keys import member


def recognise(source: Source) -> bool:
    if not source.has_keys("document", "pages"):
        return False
    result = next(source.json_objects())
    document = result.get("document", result)
    sheets = document.get("pages") if isinstance(document, dict) and "text" in document else None
    return isinstance(sheets, list) and any(
        isinstance(sheet, dict) and {"layout", "tokens", "dimension"} & sheet.keys()
        for sheet in sheets
    )


def pages(source: Source) -> Iterator[Page]:
    for result in source.json_objects():
        document = result.get("document", result)
        text, sheets = document.get("text") or "", document["pages"]
        for number, sheet in enumerate(sheets, 1):
            with at_place(f"page {number}"):
                page = _page(sheet, text, alone=len(sheets) == 1)
            yield page


def _page(sheet: Any, text: str, alone: bool) -> Page:
    """The anchored text is read whole. Tokens, symbols and lines add what they know of it."""
    page = Page("google")
    words, symbols, lines = (_anchored(sheet, kind) for kind in ("tokens", "symbols", "lines"))
    blocks = _anchored(sheet, "blocks") or _anchored(sheet, "paragraphs")
    known = [*words.items(), *symbols.items(), *lines.items(), *blocks.items()]
    spans = _spans(sheet.get("layout"))
    if not spans and known:
        spans = [(min(start for start, _ in known), max(end for _, (end, _) in known))]
    block_starts = sorted(blocks)
    for start, end in spans or [(0, len(text) if alone else 0)]:
        for row in text[start:end].split("\n"):
            at, stop = start, start + len(row)
            while at < stop:
                until, word = words.get(at, (at + 1, {}))
                until = min(max(until, at + 1), stop)
                if at in symbols:
                    for place in range(at, until):
                        own = symbols.get(place, (0, {}))[1]
                        reading = text[place], _confidence(own)
                        page.add([reading], _box(own, sheet), _confidence(word))
                else:
                    page.add_text(text[at:until], _box(word, sheet), _confidence(word))
                at = until
            line = lines.get(start, (0, {}))[1]
            page.end_line(_box(line, sheet), bisect_right(block_starts, start))
            start = stop + 1
    return page


def _spans(layout: Any) -> list[tuple[int, int]]:
    """Indexes are 64-bit and therefore strings, and a zero is left out."""
    return [
        (int(member(segment, "startIndex") or 0), int(member(segment, "endIndex") or 0))
        for segment in member(layout, "textAnchor", "textSegments") or ()
    ]


def _anchored(sheet: Any, kind: str) -> dict[int, tuple[int, Any]]:
    """The end and the layout of each item, by its start."""
    layouts = (item.get("layout") for item in sheet.get(kind) or ())
    return {start: (end, layout) for layout in layouts for start, end in _spans(layout)}


def _confidence(layout: Any) -> float:
    return score(layout.get("confidence")) or UNKNOWN


def _box(layout: Any, sheet: Any) -> Box | None:
    if pixels := member(layout, "boundingPoly", "vertices"):
        return box_of_points(pixels)
    box = box_of_points(member(layout, "boundingPoly", "normalizedVertices"))
    width, height = (member(sheet, "dimension", side) or 1 for side in ("width", "height"))
    return box and (box[0] * width, box[1] * height, box[2] * width, box[3] * height)
