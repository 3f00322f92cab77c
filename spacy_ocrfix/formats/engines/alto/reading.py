"""The pages of an ALTO file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ....lattice import UNKNOWN, Box
from ....layout.geometry import slice_box
from ....layout.page import Page, needs_space
from ...source import Source
from ...values import in_declared_order, score, sized_box
from ...xml import at_line, local_name

_PERCENTAGE = re.compile(r"0\.(0|[1-9]\d?|100)")
_NEVER_AFTER_SPACE = re.compile("[ぁ-ゖ、。]")


class _Habits(NamedTuple):
    """How the program that wrote the file strays from the schema."""

    nine_is_sure: bool
    percentages: bool  # Tesseract puts "0." before one: 0.5 is 5, and 0.100 is 100
    spaces_every_word: bool


def recognise(source: Source) -> bool:
    return source.root_name == "alto"


def pages(source: Source) -> Iterator[Page]:
    root = source.xml
    tesseract = "tesseract" in (root.findtext(".//{*}softwareName") or "").lower()
    in_pixels = (root.findtext(".//{*}MeasurementUnit") or "pixel").strip() == "pixel"
    image = root.findtext(".//{*}fileName") if in_pixels else None
    scores = (string.get("WC") for string in root.iter("{*}String"))
    habits = _Habits(
        _nine_is_sure(root),
        tesseract and all(map(_PERCENTAGE.fullmatch, filter(None, scores))),
        tesseract or _spaces_every_word(root),
    )
    references = [ref for e in root.iter("{*}ElementRef") for ref in e.get("REF", "").split()]
    order = {name: number for number, name in reversed(list(enumerate(references)))}
    for sheet in root.iter("{*}Page"):
        page = Page("tesseract" if tesseract else None, image=image)
        blocks: dict[Any, int] = {}
        for line in _lines(sheet, order):
            block, children = line.getparent(), list(line)
            if order:
                children = in_declared_order(children, [order.get(e.get("ID")) for e in children])
            for child, following in pairwise([*children, None]):
                with at_line(child):
                    if local_name(child) == "SP":
                        _add_space(page, child, following, habits)
                    else:
                        _add(page, child, habits)
            with at_line(line):
                direction = line.get("BASEDIRECTION") or block.get("BASEDIRECTION")
                number = blocks.setdefault(block, len(blocks))
                page.end_line(box_of_element(line), number, direction and direction == "ttb")
        yield page


def _lines(sheet: Any, order: dict[str, int]) -> list[Any]:
    """A ReadingOrder may name blocks, lines or strings. Blocks that it leaves out come last."""

    def rank(line: Any) -> int | None:
        named = (order.get(e.get("ID")) for e in (line, *line, *line.iterancestors()))
        return next((number for number in named if number is not None), None)

    lines, ranks = [], []
    for block in _blocks(sheet):
        own = block.findall("{*}TextLine")
        known = list(map(rank, own)) if order else []
        last = next((number for number in known if number is not None), len(order))
        lines += own
        ranks += [last := last if number is None else number for number in known]
    return in_declared_order(lines, ranks) if order else lines


def _blocks(sheet: Any) -> list[Any]:
    parents = {line.getparent() for line in sheet.iter("{*}TextLine")}
    blocks = list(sheet.iter("{*}TextBlock", *{e.tag for e in parents}))
    by_id, followers = {b.get("ID"): b for b in blocks}, {b.get("IDNEXT") for b in blocks} - {None}
    chained: dict[Any, None] = {}
    for block in sorted(blocks, key=lambda block: block.get("ID") in followers):
        while block is not None and block not in chained:
            chained[block] = None
            block = by_id.get(block.get("IDNEXT", ""))
    return list(chained)


def box_of_element(element: Any) -> Box | None:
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


def _spaces_every_word(root: Any) -> bool:
    """Then SP stands between all Strings, even before particles and stops."""
    spaced = []
    for line in root.iter("{*}TextLine"):
        for one, other in pairwise(line.iterfind("{*}String")):
            word = other.get("CONTENT", "")
            if not needs_space(one.get("CONTENT", ""), word):
                if local_name(other.getprevious()) != "SP":
                    return False
                spaced.append(bool(_NEVER_AFTER_SPACE.match(word)))
    return sum(spaced) > len(spaced) / 5


def _add_space(page: Page, space: Any, following: Any, habits: _Habits) -> None:
    if not habits.spaces_every_word and following is not None and local_name(following) == "String":
        page.add_text(" ")
        page.remember(page.offset - 1, space)


def _add(page: Page, element: Any, habits: _Habits) -> None:
    glyphs = element.findall("{*}Glyph")
    spelt = "".join(glyph.get("CONTENT", "") for glyph in glyphs)
    text, kind = element.get("CONTENT") or spelt, local_name(element)
    if kind == "String":
        page.start_word(text)
    elif kind != "HYP":
        return
    written = element.get("WC")
    confidence = score(written)
    if habits.percentages and written:
        confidence = score(written.partition(".")[2] or None, 100)
    start, box, digits = page.offset, box_of_element(element), _digits(element)
    if glyphs and spelt == text:
        for glyph in glyphs:
            variants = [
                (variant.get("CONTENT") or variant.text or "", score(variant.get("VC")))
                for variant in glyph.iterfind("{*}Variant")
            ]
            own = page.offset
            page.add(
                [(glyph.get("CONTENT", ""), score(glyph.get("GC"))), *variants],
                box_of_element(glyph),
                confidence,
            )
            page.remember(own, glyph, "CONTENT")
    elif others := [(e.text, UNKNOWN) for e in element.iterfind("{*}ALTERNATIVE") if e.text]:
        page.add([(text, UNKNOWN), *others], box, confidence)
    elif digits:
        for index, (char, digit) in enumerate(zip(text, digits, strict=True)):
            sureness = ((digit if habits.nine_is_sure else 9 - digit) + 1) / 10
            page.add([(char, sureness)], box and slice_box(box, index, len(text)), confidence)
    else:
        page.add_text(text, box, confidence)
    page.remember(start, element, "CONTENT")
