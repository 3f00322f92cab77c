"""hOCR: plain, with character boxes, and with Tesseract's choices."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

from lxml import etree

from ..lattice import UNKNOWN, Box
from ..text.constants import TESSERACT_RATING
from ..text.errors import OcrfixError
from .geometry import is_tall, slice_box, union, words_into_lines
from .page import Page, box_of, score
from .source import Source
from .xml import at_line

FEW_LINES = 8  # that may each be one word by chance
_LINES = {"ocr_line", "ocr_header", "ocr_caption", "ocr_textfloat", "ocrx_line"}
_QUOTED = re.compile(r'"[^"]*"')
_CHARACTER = re.compile(r"x_bboxes (\d{1,6}) (\d{1,6}) (\d{1,6}) (\d{1,6}); x_conf (\S+)")
_STRAY_CANDIDATE = re.compile(r"(?<=>)[<&](?=</span>)")

Candidates = list[tuple[str, float]]


def recognise(source: Source) -> bool:
    return (source.root_name or "").lower() in ("html", "body", "div") and "ocr_" in source.text


def pages(
    source: Source, add_run: Callable[[Page, Any, bool], None] | None = None
) -> Iterator[Page]:
    """`add_run` reads the elements that stand for whole lines of words, once those are lifted."""
    root = _root(source)
    systems = root.xpath("//*[local-name()='meta'][@name='ocr-system']/@content")
    engine = "tesseract" if any("tesseract" in name.lower() for name in systems) else None
    sheets = [e for e in root.iter("{*}div", "{*}body", "{*}section") if "ocr_page" in _classes(e)]
    for sheet in sheets or [root]:
        image = re.search(r'image "([^"]+)"', sheet.get("title", ""))
        page = Page(engine, image=image[1] if image and image[1] not in ("-", "stdin") else None)
        blocks: dict[Any, int] = {}
        lines, boxes = list(_lines(sheet)), []
        for line in lines:
            with at_line(line):
                boxes.append(_box(_properties(line), "bbox"))
        words = list(map(_words, lines))
        groups = [[index] for index in range(len(lines))]
        lone = not add_run and all(len(own) == 1 for own in words)
        if by_word := lone and all(boxes) and len(lines) > FEW_LINES:
            groups = words_into_lines(list(filter(None, boxes)))  # gcv2hocr: a "line" a word
        for group in groups:
            box = union(boxes[index] for index in group)
            for index in group:
                with at_line(lines[index]):
                    for word in words[index]:
                        (add_run or _add_word)(page, word, is_tall(box))
            areas = (e for e in lines[group[0]].iterancestors() if "ocr_carea" in _classes(e))
            page.end_line(
                box, blocks.setdefault(None if by_word else next(areas, None), len(blocks))
            )
        yield page


def _root(source: Source) -> Any:
    """hOCR may be HTML and not XML. That parser forgives all, so it gets whole files only."""
    try:
        return source.xml
    except OcrfixError as error:
        if "well-formed" not in str(error) or not re.search(r"(?i)</html>\s*$", source.text[-99:]):
            raise
    # Tesseract 4 does not escape its candidates.
    text = _STRAY_CANDIDATE.sub(lambda char: f"&#{ord(char[0])};", source.text)
    parser = etree.HTMLParser(no_network=True, encoding="utf-8")
    source.xml = etree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text).encode(), parser)
    return source.xml


def _classes(element: Any) -> list[str]:
    return element.get("class", "").split()


def _lines(parent: Any) -> Iterator[Any]:
    for child in parent.iterchildren(etree.Element):
        inner = [] if any("ocrx_word" in _classes(e) for e in child[:1]) else list(_lines(child))
        if inner:
            yield from inner
        elif _LINES.intersection(_classes(child)) or any("ocrx_word" in _classes(e) for e in child):
            yield child


def _words(line: Any) -> list[Any]:
    words = [child for child in line.iterchildren(etree.Element) if "ocrx_word" in _classes(child)]
    return words or [e for e in line.iter(etree.Element) if "ocrx_word" in _classes(e)] or [line]


def _properties(element: Any) -> dict[str, list[str]]:
    title = element.get("title", "")
    fields = map(str.split, (_QUOTED.sub("", title) if '"' in title else title).split(";"))
    return {field[0]: field[1:] for field in fields if field}


def _box(properties: dict[str, list[str]], name: str) -> Box | None:
    return box_of(properties.get(name, ()))


def _certainty(rating: str) -> float:
    value = float(rating)
    return math.exp(
        ((value if 0 <= value <= 100 else 100 * score(rating, 100)) - 100) / TESSERACT_RATING
    )


def _add_word(page: Page, word: Any, vertical: bool) -> None:
    properties = _properties(word)
    box = _box(properties, "bbox")
    confidence = score(properties["x_wconf"][0], 100) if "x_wconf" in properties else UNKNOWN
    characters: list[tuple[Any, Candidates, Box | None]] = []
    groups: list[Candidates] = []
    texts: list[tuple[Any, str | None]] = [(word, None)]  # where the word's own text may stand
    pending = list(word)[::-1]
    while pending:
        child = pending.pop()
        texts.append((child, "tail"))
        if child.tag is etree.Entity:
            raise OcrfixError(f"the entity {child.text} is not expanded: write the character")
        if not isinstance(child.tag, str):
            continue
        name = child.get("id", "")
        if name.startswith("lstm_choices"):
            (characters[-1][1] if characters else _new(groups)).extend(_choices(child))
        elif (usual := _CHARACTER.fullmatch(title := child.get("title", ""))) and not len(child):
            left, top, right, bottom, rating = usual.groups()
            own_box: Box | None = float(left), float(top), float(right), float(bottom)
            characters.append((child, [(child.text or "", _certainty(rating))], own_box))
        elif "x_bboxes" in title and not len(child):
            own = _properties(child)
            certainty = _certainty(own["x_conf"][0]) if "x_conf" in own else UNKNOWN
            characters.append((child, [(child.text or "", certainty)], _box(own, "x_bboxes")))
        elif "alternatives" in _classes(child):
            characters.append(_alternatives(child))
        elif not name.startswith(("timestep", "symbol", "choice")):  # time steps name wrong letters
            texts.insert(-1, (child, None))
            pending += list(child)[::-1]

    if characters:
        page.start_word(characters[0][1][0][0])
        for index, (element, candidates, own_box) in enumerate(characters):
            if vertical and box:  # Tesseract's character boxes are useless on vertical lines
                own_box = slice_box(box, index, len(characters))
            start = page.offset
            page.add(candidates, own_box, confidence)
            page.remember(start, element)
        return
    for element, place in texts:
        if text := " ".join(((element.tail if place else element.text) or "").split()):
            if element is word or not page.slots or page.slots[-1].element.getparent() is not word:
                page.start_word(text)
            start = page.offset
            if groups:
                for index, group in enumerate(_align(text, groups)):
                    own_box = box and slice_box(box, index, len(text))
                    page.add([(text[index], UNKNOWN), *group], own_box, confidence)
            else:
                page.add_text(text, box, confidence)
            page.remember(start, element, place and "")


def _new(groups: list[Candidates]) -> Candidates:
    groups.append([])
    return groups[-1]


def _choices(group: Any) -> Candidates:
    return [
        (text, _certainty(title[len("x_confs") :]))
        for choice in group
        if (text := choice.text) and (title := choice.get("title"))
    ]


def _alternatives(span: Any) -> tuple[Any, Candidates, None]:
    """The hOCR specification's own markup: one `ins` and some `del`, each with a cost."""
    options = [*span.iterchildren("{*}ins"), *span.iterchildren("{*}del")]
    candidates = []
    for option in options:
        properties = _properties(option)
        cost = properties.get("nlp") or properties.get("x_cost")
        candidates.append((option.text or "", score(math.exp(-float(cost[0])) if cost else None)))
    return options[0], candidates, None


def _align(text: str, groups: list[Candidates]) -> list[Candidates]:
    """Without character boxes there may be a group too many in front, or some too few."""

    def holds(shift: int) -> int:
        pairs = zip(text, groups[shift:], strict=False)
        return sum(any(char == option for option, _ in group) for char, group in pairs)

    if len(groups) >= len(text):
        shift = max(range(len(groups) - len(text), -1, -1), key=holds)
        return groups[shift : shift + len(text)]
    aligned, rest = [], list(groups)
    for char in text:
        aligned.append(rest.pop(0) if rest and any(char == o for o, _ in rest[0]) else [])
    return aligned
