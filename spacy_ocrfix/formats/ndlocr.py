"""NDLOCR and NDLOCR-Lite, as XML and JSON. Their scores rate the layout, and are not used."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .page import Page, at_place, box_of_points, sized_box
from .source import Source
from .xml import at_line


def recognise(source: Source) -> bool:
    return source.root_name == "OCRDATASET"


def pages(source: Source) -> Iterator[Page]:
    for sheet in source.xml.iter("{*}PAGE"):
        page = Page("ndlocr", image=sheet.get("IMAGENAME"))
        lines, blocks = list(sheet.iter("{*}LINE")), dict[Any, int]()
        if all(line.get("ORDER") for line in lines):
            with at_line(sheet):
                lines.sort(key=lambda line: float(line.get("ORDER")))
        for line in lines:
            with at_line(line):
                start = page.offset
                box = sized_box(*map(line.get, ("X", "Y", "WIDTH", "HEIGHT")))
                page.add_text(line.get("STRING", ""), box)
                page.remember(start, line, "STRING")
                block = blocks.setdefault((line.getparent(), line.get("TYPE")), len(blocks))
                direction = line.get("DIRECTION")
                page.end_line(box, block, direction and direction == "縦")
        yield page


def recognise_json(source: Source) -> bool:
    return source.has_keys("imginfo")


def json_pages(source: Source) -> Iterator[Page]:
    for result in source.json_objects():
        page = Page("ndlocr", image=result.get("imginfo", {}).get("img_name"))
        for number, line in enumerate((line for group in result["contents"] for line in group), 1):
            with at_place(f"entry {number}"):
                box = box_of_points(line.get("boundingBox"))
                page.add_text(line["text"], box)
                page.end_line(box, int(line.get("class_index", 1)))
        yield page
