"""Google Cloud Vision, from REST and from the client libraries."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...lattice import UNKNOWN, Box
from ...layout.geometry import union
from ...layout.page import Page
from ...text.characters import fold
from ...text.errors import OcrfixError
from ..faults import at_place
from ..source import Source
from ..values import box_of_points, score
from .json_keys import member, spellings

_BREAKS = {1: "SPACE", 2: "SURE_SPACE", 3: "EOL_SURE_SPACE", 4: "HYPHEN", 5: "LINE_BREAK"}


def recognise(source: Source) -> bool:
    return source.has_keys("responses", *spellings("fullTextAnnotation", "textAnnotations"))


def pages(source: Source) -> Iterator[Page]:
    pending = list(source.json_objects())[::-1]
    while pending:
        response = pending.pop()
        if "responses" in response:
            pending += response["responses"][::-1]
        elif (response.get("error") or {}).get("message"):
            raise OcrfixError(f"the response is an error: {str(response['error']['message'])[:99]}")
        else:
            sheets = list(map(_page, member(response, "fullTextAnnotation", "pages") or ()))
            if any(sheet.lines for sheet in sheets):
                yield from sheets
            else:
                whole = [{"description": member(response, "fullTextAnnotation", "text") or ""}]
                yield _flat_page(member(response, "textAnnotations") or whole)


def _box(parent: Any, name: str = "boundingBox") -> Box | None:
    shape = member(parent, name)
    return box_of_points(member(shape, "vertices") or member(shape, "normalizedVertices"))


def _confidence(item: Any) -> float:
    return score(item.get("confidence")) or UNKNOWN


def _page(sheet: Any) -> Page:
    page = Page("google")
    for number, block in enumerate(sheet.get("blocks") or ()):
        with at_place(f"block {number + 1}"):
            boxes: list[Box | None] = []
            for word in (
                w for one in block.get("paragraphs") or () for w in one.get("words") or ()
            ):
                for symbol in word.get("symbols") or ():
                    found = member(symbol.get("property"), "detectedBreak") or {}
                    kind: Any = found.get("type", found.get("type_"))
                    kind, first = _BREAKS.get(kind, kind), member(found, "isPrefix")
                    if first:
                        _add_break(page, kind, boxes, number)
                    boxes.append(_box(symbol) or _box(word))
                    candidates = [(symbol.get("text") or "", _confidence(symbol))]
                    page.add(candidates, _box(symbol), _confidence(word))
                    if not first:
                        _add_break(page, kind, boxes, number)
            page.end_line(union(boxes), number)
    return page


def _add_break(page: Page, kind: str | None, boxes: list[Box | None], block: int) -> None:
    page.add_text({"SPACE": " ", "SURE_SPACE": " ", "HYPHEN": "-"}.get(kind or "", ""))
    if kind in ("EOL_SURE_SPACE", "HYPHEN", "LINE_BREAK"):
        page.end_line(union(boxes), block)
        boxes.clear()


def _flat_page(annotations: list[Any]) -> Page:
    """Old responses: all the text, and then its words, which give the lines their boxes."""
    page, words = Page("google"), annotations[:0:-1]
    for row in annotations[0]["description"].split("\n"):
        boxes = []
        while words and row.lstrip().startswith(word := words[-1]["description"]) and fold(word):
            at = row.index(word)
            boxes.append(_box(words.pop(), "boundingPoly"))
            page.add_text(row[:at])
            page.add_text(word, boxes[-1])
            row = row[at + len(word) :]
        page.add_text(row)
        page.end_line(union(boxes))
    return page
