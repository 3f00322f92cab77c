"""What stands inside a line of hOCR: words, characters and their candidates."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from lxml import etree
from rapidfuzz.distance import Indel

from ....lattice import UNKNOWN, Box
from ....layout.geometry import slice_box
from ....layout.page import Page
from ....text.characters import compose_voicing, fold
from ....text.constants import TESSERACT_RATING
from ....text.errors import OcrfixError
from ...values import box_of, score

_QUOTED = re.compile(r'"[^"]*"')
_CHARACTER = re.compile(r"x_bboxes (\d{1,6}) (\d{1,6}) (\d{1,6}) (\d{1,6}); x_conf (\S+)")

Candidates = list[tuple[str, float]]


class Loose(NamedTuple):
    """Text that stands in an element before its children, or after the element."""

    element: Any
    is_tail: bool = False

    @property
    def raw(self) -> str:
        return (self.element.tail if self.is_tail else self.element.text) or ""

    @property
    def value(self) -> str:
        return compose_voicing(" ".join(self.raw.split()))

    def remember(self, page: Page, start: int) -> None:
        page.remember(start, self.element, "" if self.is_tail else None)


class _Character(NamedTuple):
    element: Any
    candidates: Candidates
    box: Box | None = None


def classes_of(element: Any) -> list[str]:
    return element.get("class", "").split()


def _copy_among(parts: list[Any], text_of: Callable[[Any], str]) -> Loose | None:
    """Some writers give the whole text once more, before or after its words or characters."""
    texts = [part for part in parts if isinstance(part, Loose)]
    if len(texts) != 1 or len(parts) == 1 or texts[0] not in (parts[0], parts[-1]):
        return None
    spelt = "".join(text_of(part) for part in parts if part is not texts[0])
    return (
        texts[0] if Indel.normalized_similarity(fold(texts[0].value), fold(spelt)) > 0.7 else None
    )


def add_words(
    page: Page, words: list[Any], vertical: bool, add: Callable[[Page, Any, bool], None]
) -> None:
    start, copy = page.offset, _copy_among(words, lambda word: "".join(word.itertext()))
    for word in words:
        if not isinstance(word, Loose):
            add(page, word, vertical)
        elif word is not copy:
            page.start_word(word.value)
            own = page.offset
            page.add_text(word.value)
            word.remember(page, own)
    if copy:
        copy.remember(page, start)


def properties_of(element: Any) -> dict[str, list[str]]:
    title = element.get("title", "")
    fields = map(str.split, (_QUOTED.sub("", title) if '"' in title else title).split(";"))
    return {field[0]: field[1:] for field in fields if field}


def box_named(properties: dict[str, list[str]], name: str) -> Box | None:
    return box_of(properties.get(name, ()))


def _certainty(rating: str) -> float:
    value = float(rating)
    return math.exp(
        ((value if 0 <= value <= 100 else 100 * score(rating, 100)) - 100) / TESSERACT_RATING
    )


def add_word(page: Page, word: Any, vertical: bool) -> None:
    properties = properties_of(word)
    box = box_named(properties, "bbox")
    confidence = score(properties["x_wconf"][0], 100) if "x_wconf" in properties else UNKNOWN
    parts, groups, boxes = _parts(word)
    copy = _copy_among(parts, lambda character: character.candidates[0][0])
    parts = [part for part in parts if part is not copy]
    texts = [part.value if isinstance(part, Loose) else part.candidates[0][0] for part in parts]
    page.start_word("".join(texts))
    first, count, after_space = page.offset, sum(map(len, texts)), False
    for part, text in zip(parts, texts, strict=True):
        start = page.offset
        if isinstance(part, _Character):
            # Tesseract's character boxes are useless on vertical lines.
            cut = vertical and box and count and slice_box(box, start - first, count)
            page.add(part.candidates, cut or part.box, confidence)
            page.remember(start, part.element)
            after_space = False
            continue
        if after_space or part.raw[0].isspace():
            page.start_word(text)
        after_space = part.raw[-1].isspace()
        for char, group in zip(text, _align(text, groups), strict=True):
            at = min(page.offset - first, count - 1)
            own_box = boxes[at] if len(boxes) == count else box and slice_box(box, at, count)
            page.add([(char, UNKNOWN), *group], own_box, confidence)
        part.remember(page, start)
    if copy:
        copy.remember(page, first)


def _parts(word: Any) -> tuple[list[Any], list[Candidates], list[Box | None]]:
    """A word's texts and characters in order; choices and boxes that belong to no character."""
    parts: list[Any] = [Loose(word)]
    characters: list[_Character] = []
    groups: list[Candidates] = []
    boxes: list[Box | None] = []
    pending = list(word)[::-1]
    while pending:
        child, known = pending.pop(), len(characters)
        if isinstance(child, Loose):
            parts.append(child)
            continue
        pending.append(Loose(child, is_tail=True))
        if child.tag is etree.Entity:
            raise OcrfixError(f"the entity {child.text} is not expanded: write the character")
        if not isinstance(child.tag, str):
            continue
        name = child.get("id", "")
        if name.startswith("lstm_choices"):
            (characters[-1].candidates if characters else _new(groups)).extend(_choices(child))
        elif "x_bboxes" in child.get("title", "") and not child.text and not len(child):
            sides = properties_of(child).get("x_bboxes", [])
            boxes += [box_of(sides[at : at + 4]) for at in range(0, len(sides), 4)]
        elif (usual := _CHARACTER.fullmatch(title := child.get("title", ""))) and not len(child):
            left, top, right, bottom, rating = usual.groups()
            own_box: Box | None = float(left), float(top), float(right), float(bottom)
            characters.append(_Character(child, [(child.text, _certainty(rating))], own_box))
        elif "x_bboxes" in title and not len(child):
            own = properties_of(child)
            certainty = _certainty(own["x_conf"][0]) if "x_conf" in own else UNKNOWN
            characters.append(
                _Character(child, [(child.text, certainty)], box_named(own, "x_bboxes"))
            )
        elif "alternatives" in classes_of(child):
            characters.append(_alternatives(child))
        elif not name.startswith(("timestep", "symbol", "choice")):  # time steps name wrong letters
            parts.append(Loose(child))
            pending += list(child)[::-1]
        parts += characters[known:]
    return [part for part in parts if not isinstance(part, Loose) or part.value], groups, boxes


def _new(groups: list[Candidates]) -> Candidates:
    groups.append([])
    return groups[-1]


def _choices(group: Any) -> Candidates:
    return [
        (text, _certainty(title[len("x_confs") :]))
        for choice in group
        if (text := choice.text) and (title := choice.get("title"))
    ]


def _alternatives(span: Any) -> _Character:
    """The hOCR specification's own markup: one `ins` and some `del`, each with a cost."""
    options = [*span.iterchildren("{*}ins"), *span.iterchildren("{*}del")]
    candidates = []
    for option in options:
        properties = properties_of(option)
        cost = properties.get("nlp") or properties.get("x_cost")
        candidates.append((option.text or "", score(math.exp(-float(cost[0])) if cost else None)))
    return _Character(options[0], candidates)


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
