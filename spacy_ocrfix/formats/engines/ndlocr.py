"""NDLOCR and NDLOCR-Lite, as XML and JSON. Their scores rate the layout, and are not used."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...layout.page import Page, Slot
from ..faults import at_place
from ..source import Source
from ..values import box_of, box_of_points, in_declared_order, sized_box
from ..xml import at_line


def recognise(source: Source) -> bool:
    return source.root_name == "OCRDATASET"


def pages(source: Source) -> Iterator[Page]:
    for sheet in source.xml.iter("{*}PAGE"):
        page = Page("ndlocr", image=sheet.get("IMAGENAME"))
        lines, blocks = list(sheet.iter("{*}LINE")), dict[Any, int]()
        with at_line(sheet):
            ranks = [float(line.get("ORDER")) if line.get("ORDER") else None for line in lines]
        for line in in_declared_order(lines, ranks):
            with at_line(line):
                start = page.offset
                box = sized_box(*map(line.get, ("X", "Y", "WIDTH", "HEIGHT")))
                characters = line.findall("{*}CHAR")
                spelt = "".join(character.get("MOJI", "") for character in characters)
                text = line.get("STRING") or spelt
                page.add_text(text, box)
                if spelt == text:
                    _remember_characters(page, characters, start)
                page.remember(start, line, "STRING")
                block = blocks.setdefault((line.getparent(), line.get("TYPE")), len(blocks))
                direction = line.get("DIRECTION")
                page.end_line(box, block, direction and direction == "縦")
        yield page


def _remember_characters(page: Page, characters: list[Any], start: int) -> None:
    for character in characters:
        end = start + len(character.get("MOJI", ""))
        page.slots.append(Slot(start, end, character, "MOJI"))
        start = end


def recognise_json(source: Source) -> bool:
    return source.has_keys("imginfo") or _is_row(next(_entries(source.json), None))


def json_pages(source: Source) -> Iterator[Page]:
    for value, _ in source.json_values():
        listed = isinstance(value, list) and not source.has_keys("imginfo")
        whole = [{"contents": value}] if listed else value if isinstance(value, list) else [value]
        for result in whole:
            page = Page("ndlocr", image=result.get("imginfo", {}).get("img_name"))
            for number, line in enumerate(_entries(result["contents"]), 1):
                with at_place(f"entry {number}"):
                    if _is_row(line):
                        page.add_text(line[4], box := box_of(line[:4]))
                        page.end_line(box)
                    else:
                        page.add_text(line["text"], box := box_of_points(line.get("boundingBox")))
                        page.end_line(box, int(line.get("class_index", 1)))
            yield page


def _entries(value: Any) -> Iterator[Any]:
    """The lines, however deep in lists they are wrapped."""
    pending = [value]
    while pending:
        value = pending.pop()
        if isinstance(value, list) and not _is_row(value):
            pending += value[::-1]
        else:
            yield value


def _is_row(value: Any) -> bool:
    """A line as NDL Kotenseki OCR writes it: left, top, right, bottom and text."""
    kinds = [type(item) for item in value[:5]] if isinstance(value, list) else []
    return kinds[4:] == [str] and set(kinds[:4]) <= {int, float}
