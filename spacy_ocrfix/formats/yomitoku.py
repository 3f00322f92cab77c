"""YomiToku. Its words hold the text and scores; its paragraphs and cells give the order."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..lattice import Box
from .geometry import reading_order
from .page import Fragment, Page, at_place, box_of, box_of_points, score
from .source import Source


def recognise(source: Source) -> bool:
    return source.has_keys("words") and not source.has_keys("lines", "text")


def pages(source: Source) -> Iterator[Page]:
    for result in source.json_objects():
        page, regions = Page("yomitoku"), list(_regions(result))
        groups: list[list[Fragment]] = [[] for _ in range(len(regions) + 1)]
        for number, word in enumerate(result["words"], 1):
            with at_place(f"word {number}"):
                text, box = word["content"], box_of_points(word["points"])
                # The score is a product over the characters.
                confidence = score(word.get("rec_score")) ** (1 / max(len(text), 1))
                groups[_home(box, regions)].append(Fragment(text, box, confidence))
        for block, group in enumerate(groups):
            for index in reading_order([word.box or (0, 0, 0, 0) for word in group]):
                page.add_text(*group[index][:3])
                page.end_line(group[index].box, block)
        yield page


def _regions(parent: Any) -> Iterator[Box | None]:
    items = [
        item for kind in ("paragraphs", "tables", "figures") for item in parent.get(kind) or ()
    ]
    for item in sorted(items, key=lambda item: item.get("order") or 0):
        cells = sorted(item.get("cells") or (), key=lambda c: (c.get("row", 0), c.get("col", 0)))
        for part in [*cells, *(item.get("paragraphs") or ()), item]:
            yield box_of(part["box"])


def _home(box: Box | None, regions: list[Box | None]) -> int:
    """The first region that holds the box's centre, or the number after the last."""
    for number, region in enumerate(regions):
        if (
            box
            and region
            and all(
                region[axis] <= (box[axis] + box[axis + 2]) / 2 <= region[axis + 2]
                for axis in (0, 1)
            )
        ):
            return number
    return len(regions)
