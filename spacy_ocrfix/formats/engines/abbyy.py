"""ABBYY FineReader XML."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...lattice import UNKNOWN, Box
from ...layout.page import Page
from ..source import Source
from ..values import box_of, score
from ..xml import at_line, local_name

_SUSPICIOUS, _TRUSTED = 0.5, 0.99  # stand-ins, for files that give nothing but the flag


def recognise(source: Source) -> bool:
    return source.root_name == "document" and "abbyy.com" in source.text[:5000]


def pages(source: Source) -> Iterator[Page]:
    flagged = "suspicious=" in source.text
    for sheet in source.xml.iter("{*}page"):
        page = Page("abbyy")
        for number, text in enumerate(sheet.iter("{*}text")):
            for paragraph in text.findall("{*}par") or [text]:
                for line in list(paragraph.iter("{*}line")) or [paragraph]:
                    with at_line(line):
                        _add_content(page, line, flagged)
                        page.end_line(_box(line), number)
        yield page


def _add_content(page: Page, element: Any, flagged: bool) -> None:
    """Characters, and text that stands by itself. A word's variants repeat the word."""
    alone = not len(element) and local_name(element) == "formatting"
    page.add_text((element.text or "") if alone else (element.text or "").strip())
    for child in element:
        if local_name(child) == "charParams":
            _add(page, child, flagged)
        elif local_name(child) == "formatting":
            _add_content(page, child, flagged)
        page.add_text((child.tail or "").strip())


def _box(element: Any) -> Box | None:
    return box_of(filter(None, map(element.get, "ltrb")))


def _own_text(element: Any) -> str:
    """The chosen character may stand after the variants. An indented space is a line break."""
    text = (element.text or "") + "".join(child.tail or "" for child in element)
    return text.strip("\n\t ") or " "


def _confidence(element: Any) -> float:
    value = float(element.get("charConfidence", -1))
    return UNKNOWN if value < 0 or value == 255 else score(value, 100)


def _add(page: Page, character: Any, flagged: bool) -> None:
    confidence = _confidence(character)
    if flagged and not confidence >= 0:
        confidence = _SUSPICIOUS if character.get("suspicious") in ("1", "true") else _TRUSTED
    variants = [(_own_text(e), _confidence(e)) for e in character.iter("{*}charRecVariant")]
    page.add([(_own_text(character), confidence), *variants], _box(character))
