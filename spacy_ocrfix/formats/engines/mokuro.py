"""mokuro: a page file, or a whole volume. A block is a balloon."""

from __future__ import annotations

from collections.abc import Iterator

from ...layout.page import Page
from ..faults import at_place
from ..source import Source
from ..values import box_of_points


def recognise(source: Source) -> bool:
    one_page = source.has_keys("blocks") and source.has_keys("img_width")
    return one_page or source.has_keys("pages") and source.has_keys("volume", "volume_uuid")


def pages(source: Source) -> Iterator[Page]:
    for result in source.json_objects():
        for sheet in result.get("pages", [result]):
            page = Page("mokuro", image=sheet.get("img_path"))
            for number, block in enumerate(sheet["blocks"]):
                with at_place(f"block {number + 1}"):
                    shapes = block.get("lines_coords") or [None] * len(block["lines"])
                    for text, shape in zip(block["lines"], shapes, strict=True):
                        page.add_text(text, box := box_of_points(shape))
                        page.end_line(box, number, bool(block.get("vertical")))
            yield page
