"""ALTO 2 to 4."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..lattice import UNKNOWN, Box
from .geometry import slice_box
from .page import Page, score, sized_box
from .source import Source
from .xml import at_line, local_name


def recognise(source: Source) -> bool:
    return source.root_name == "alto"


def pages(source: Source) -> Iterator[Page]:
    root = source.xml
    tesseract = "tesseract" in (root.findtext(".//{*}softwareName") or "").lower()
    in_pixels = (root.findtext(".//{*}MeasurementUnit") or "pixel").strip() == "pixel"
    image = root.findtext(".//{*}fileName") if in_pixels else None
    nine_is_sure = _nine_is_sure(root)
    references = [ref for e in root.iter("{*}ElementRef") for ref in e.get("REF", "").split()]
    order = {name: number for number, name in reversed(list(enumerate(references)))}
    for sheet in root.iter("{*}Page"):
        page = Page("tesseract" if tesseract else None, image=image)
        for number, block in enumerate(_blocks(sheet, order)):
            for line in block.iter("{*}TextLine"):
                for child in line:
                    with at_line(child):
                        _add(page, child, nine_is_sure, tesseract)
                with at_line(line):
                    direction = line.get("BASEDIRECTION") or block.get("BASEDIRECTION")
                    page.end_line(_box(line), number, direction and direction == "ttb")
        yield page


def _blocks(sheet: Any, order: dict[str, int]) -> list[Any]:
    blocks = list(sheet.iter("{*}TextBlock"))
    if order:
        return sorted(
            blocks,
            key=lambda block: min(
                order.get(e.get("ID"), len(order)) for e in (block, *block.iterancestors())
            ),
        )
    by_id, followers = {b.get("ID"): b for b in blocks}, {b.get("IDNEXT") for b in blocks} - {None}
    chained: dict[Any, None] = {}
    for block in sorted(blocks, key=lambda block: block.get("ID") in followers):
        while block is not None and block not in chained:
            chained[block] = None
            block = by_id.get(block.get("IDNEXT", ""))
    return list(chained)


def _box(element: Any) -> Box | None:
    return sized_box(*map(element.get, ("HPOS", "VPOS", "WIDTH", "HEIGHT")))


def _digits(string: Any) -> list[int]:
    digits = string.get("CC", "").replace(" ", "")
    fits = digits.isdecimal() and len(digits) == len(string.get("CONTENT", ""))
    return list(map(int, digits)) if fits else []


def _nine_is_sure(root: Any) -> bool:
    """The schema has it the other way round, but some writers do not."""
    rows = []
    for string in root.iter("{*}String"):
        if string.get("WC") and (digits := _digits(string)):
            with at_line(string):
                rows.append((score(string.get("WC")), sum(digits) / len(digits)))
    return len(rows) > 2 and bool(np.cov(np.array(rows).T)[0, 1] > 1e-9)


def _add(page: Page, element: Any, nine_is_sure: bool, tesseract: bool) -> None:
    text, kind = element.get("CONTENT", ""), local_name(element)
    if kind == "String":
        page.start_word(text)
    elif kind != "HYP":
        return
    written = element.get("WC")
    confidence = score(written)
    if tesseract and written:  # it puts "0." before a percentage: 0.5 is 5, and 0.100 is 100
        confidence = score(written.partition(".")[2] or None, 100)
    start, box, digits = page.offset, _box(element), _digits(element)
    glyphs = element.findall("{*}Glyph")
    if glyphs and "".join(glyph.get("CONTENT", "") for glyph in glyphs) == text:
        for glyph in glyphs:
            variants = [
                (variant.get("CONTENT") or variant.text or "", score(variant.get("VC")))
                for variant in glyph.iterfind("{*}Variant")
            ]
            own = page.offset
            page.add(
                [(glyph.get("CONTENT", ""), score(glyph.get("GC"))), *variants],
                _box(glyph),
                confidence,
            )
            page.remember(own, glyph, "CONTENT")
    elif others := [(e.text, UNKNOWN) for e in element.iterfind("{*}ALTERNATIVE") if e.text]:
        page.add([(text, UNKNOWN), *others], box, confidence)
    elif digits:
        for index, (char, digit) in enumerate(zip(text, digits, strict=True)):
            sureness = ((digit if nine_is_sure else 9 - digit) + 1) / 10
            page.add([(char, sureness)], box and slice_box(box, index, len(text)), confidence)
    else:
        page.add_text(text, box, confidence)
    page.remember(start, element, "CONTENT")
