"""The pages and lines of an hOCR file."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from html.entities import name2codepoint
from typing import Any

from lxml import etree

from ....lattice import Box
from ....layout.geometry import is_tall, union, words_into_lines
from ....layout.page import Page
from ....text.errors import OcrfixError
from ...source import Source, parse_xml
from ...xml import at_line, local_name
from .words import Loose, add_word, add_words, box_named, classes_of, properties_of

FEW_LINES = 8  # that may each be one word by chance
_LINES = {"ocr_line", "ocr_header", "ocr_caption", "ocr_textfloat", "ocrx_line"}
_BLOCKS = {"body", "div", "p", "li", "td", "th", "br", *(f"h{n}" for n in range(1, 7))}
_UNPRINTED = {"head", "script", "style"}
_OWN_CLASS = re.compile(r"""(?i:class)\s*=\s*(?:["'](?:[^"'<>]*\s)?)?ocrx?_[a-z]""")
_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([A-Za-z]\w*);")
_STRAY_CANDIDATE = re.compile(r"(?<=>)[<&](?=</span>)")


def recognise(source: Source) -> bool:
    is_html = (source.root_name or "").lower() in ("html", "body", "div")
    return is_html and bool(_OWN_CLASS.search(source.text))


def pages(
    source: Source, add_run: Callable[[Page, Any, bool], None] | None = None
) -> Iterator[Page]:
    """`add_run` reads the elements that stand for whole lines of words, once those are lifted."""
    root = _root(source)
    systems = root.xpath("//*[local-name()='meta'][@name='ocr-system']/@content")
    engine = "tesseract" if any("tesseract" in name.lower() for name in systems) else None
    sheets = [
        e for e in root.iter("{*}div", "{*}body", "{*}section") if "ocr_page" in classes_of(e)
    ]
    for sheet in sheets or [root]:
        image = re.search(r'image "([^"]+)"', sheet.get("title", ""))
        page = Page(engine, image=image[1] if image and image[1] not in ("-", "stdin") else None)
        blocks: dict[Any, int] = {}
        found, boxes = list(_lines(sheet)), list[Box | None]()
        lines = [line.element if isinstance(line, Loose) else line for line in found]
        for line in found:
            if isinstance(line, Loose):
                boxes.append(None)
                continue
            with at_line(line):
                boxes.append(box_named(properties_of(line), "bbox"))
        words = [[line] if isinstance(line, Loose) else _words(line) for line in found]
        groups = [[index] for index in range(len(lines))]
        lone = not add_run and all(len(own) == 1 for own in words)
        if by_word := lone and all(boxes) and len(lines) > FEW_LINES:
            groups = words_into_lines(list(filter(None, boxes)))  # gcv2hocr: a "line" a word
        for group in groups:
            box = union(boxes[index] for index in group)
            for index in group:
                with at_line(lines[index]):
                    add_words(page, words[index], is_tall(box), add_run or add_word)
            areas = (e for e in lines[group[0]].iterancestors() if "ocr_carea" in classes_of(e))
            page.end_line(
                box, blocks.setdefault(None if by_word else next(areas, None), len(blocks))
            )
        yield page


def _root(source: Source) -> Any:
    """hOCR may be HTML and not XML. That parser forgives all, so it gets whole files only."""
    text = _ENTITY.sub(_numbered, source.text) if "&" in source.text else source.text
    try:
        if text != source.text:
            source.xml = parse_xml(text)
        return source.xml
    except OcrfixError as error:
        if "well-formed" not in str(error) or not re.search(r"(?i)</html>\s*$", source.text[-99:]):
            raise
    # Tesseract 4 does not escape its candidates.
    text = _STRAY_CANDIDATE.sub(lambda char: f"&#{ord(char[0])};", source.text)
    parser = etree.HTMLParser(no_network=True, encoding="utf-8")
    source.xml = etree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text).encode(), parser)
    return source.xml


def _numbered(entity: re.Match[str]) -> str:
    """XHTML's named entities are in its DTD, which is not loaded."""
    return f"&#{name2codepoint[entity[1]]};" if entity[1] in name2codepoint else entity[0]


def _is_word(element: Any) -> bool:
    return "ocrx_word" in classes_of(element)


def _content(parent: Any) -> Iterator[Any]:
    """The child elements, and any text between them."""
    if (parent.text or "").strip():
        yield Loose(parent)
    for child in parent:
        if isinstance(child.tag, str) and local_name(child) not in _UNPRINTED:
            yield child
        if (child.tail or "").strip():
            yield Loose(child, is_tail=True)


def _lines(parent: Any) -> Iterator[Any]:
    """Lines, and what stands for one: a paragraph or a cell without any, or text beside them."""
    for child in _content(parent):
        if isinstance(child, Loose):
            yield child
        elif _holds_lines(child):
            yield from _lines(child)
        elif _LINES.intersection(classes_of(child)) or len(child) or (child.text or "").strip():
            yield child


def _holds_lines(element: Any) -> bool:
    if any(map(_is_word, element[:1])):
        return False
    is_line = bool(_LINES.intersection(classes_of(element)))
    return any(
        _LINES.intersection(classes_of(inner))
        or not is_line
        and (local_name(inner) in _BLOCKS or _is_word(inner) and inner.getparent() is not element)
        for inner in element.iterdescendants(etree.Element)
    )


def _words(line: Any) -> list[Any]:
    if _is_word(line) or not any(map(_is_word, line.iterdescendants(etree.Element))):
        return [line]
    parts = _content(line)
    return [
        word for part in parts for word in ([part] if isinstance(part, Loose) else _words(part))
    ]
