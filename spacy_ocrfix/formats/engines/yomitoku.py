"""YomiToku. Its words hold the text and scores; its paragraphs and cells give the order."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import Any

from ...layout.geometry import home_of
from ...layout.order import lines_in_order
from ...layout.page import Fragment, Page
from ..faults import at_place
from ..source import Source
from ..values import box_of, box_of_points, score


def recognise(source: Source) -> bool:
    return source.has_keys("words", "paragraphs") and not source.has_keys("lines", "text")


def pages(source: Source) -> Iterator[Page]:
    for result in source.json_objects():
        page, regions = Page("yomitoku"), list(_regions(result))
        boxes = [box_of(region["box"]) for region in regions]
        groups: list[list[Fragment]] = [[] for _ in range(len(regions) + 1)]
        for number, word in enumerate(result.get("words") or (), 1):
            with at_place(f"word {number}"):
                text, box = word["content"], box_of_points(word["points"])
                # The score is a product over the characters.
                confidence = score(word.get("rec_score")) ** (1 / max(len(text), 1))
                groups[home_of(box, boxes)].append(Fragment(text, box, confidence))
        for block, group in enumerate(groups):
            places = [word.box or (0, 0, 0, 0) for word in group]
            for index in chain(*lines_in_order(places, [word.text for word in group])):
                page.add_text(*group[index][:3])
                page.end_line(group[index].box, block)
        for block, region in enumerate(() if result.get("words") else regions):
            page.add_rows(region.get("contents") or "", block)
        yield page


def _regions(parent: Any) -> Iterator[Any]:
    items = [
        item for kind in ("paragraphs", "tables", "figures") for item in parent.get(kind) or ()
    ]
    for item in sorted(items, key=lambda item: item.get("order") or 0):
        yield from sorted(item.get("cells") or (), key=lambda c: (c.get("row", 0), c.get("col", 0)))
        yield from sorted(item.get("paragraphs") or (), key=lambda own: own.get("order") or 0)
        yield item
