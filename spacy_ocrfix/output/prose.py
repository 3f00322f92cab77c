"""`--to text`, and the corrected text with its paragraphs joined or its ruby left out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from itertools import accumulate

import numpy as np
from spacy.tokens import Doc

from ..correction.passage.lines import Lines
from ..correction.passage.markup import APART, Markup
from ..formats import format_of
from ..formats.source import Source
from ..lattice import Lattice, code_points
from ..layout.page import needs_space
from ..models.bundle import load_model
from ..models.language import LanguageModel

_ENDS_SENTENCE = re.compile(r"[。．！？!?][」』）)]*\s*$|[」』]\s*$")
_OPENS_PARAGRAPH = re.compile("[\u3000\t\f・●○■□◆※①-⑳]")
_ROOM = 3  # characters left free after a full stop, which wrapping would have filled


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    texts = (prose_of(doc, source) for doc in docs)
    if source.each == "page" and format_of(source) == "text":
        pages = "\f".join(texts) + "\f" * source.text.rstrip("\n").endswith("\f")
        texts = (text for text in [pages] if text)
    return b"".join((text if text.endswith("\n") else text + "\n").encode() for text in texts)


def left_blank(source: Source) -> bytes:
    """In place of a bad line, so that the output still lines up with the input."""
    return b"\n" if source.format == "text" else b""


def prose_of(doc: Doc, source: Source) -> str:
    text, lattice = doc._.ocr_corrected, doc._.ocr_lattice
    if not (source.join_lines or source.drop_ruby):
        return text
    lines = text.split("\n")
    ruby = {number for number, layout in enumerate(lattice.layouts) if layout.ruby}
    goes_on = _continuations(lattice, lines, ruby) if source.join_lines else {}
    written: list[str] = []
    paragraph, following = 0, -1
    for number, line in enumerate(lines):
        if number == following:
            written[paragraph] = _joined(written[paragraph], line)
        elif number in ruby:
            written += [] if source.drop_ruby else [line]
            continue
        elif number < following:  # a blank line that an engine put inside the paragraph
            continue
        else:
            paragraph = len(written)
            written.append(line)
        following = goes_on.get(number, -1)
    return "\n".join(written)


def _joined(left: str, right: str) -> str:
    left, right = left.rstrip(), right.lstrip()
    return left + " " * (needs_space(left, right) and not left.endswith("-")) + right


def _continuations(lattice: Lattice, lines: list[str], ruby: set[int]) -> dict[int, int]:
    """For each line whose paragraph goes on, the line on which it does."""
    text = "\n".join(lines)
    starts = np.array([0, *accumulate(len(line) + 1 for line in lines)])
    markup = Markup(text, lattice.meta.get("markup") == "markdown")
    ending, opening = _paragraph_ends(lattice, text, starts), set[int]()
    for start, end, kind, reading in markup.spans:
        if reading == APART:
            first, last = (starts.searchsorted([start, end - 1], "right") - 1).tolist()
            opening.update(range(first, last + 1))
            ending.update(range(first, last + (kind != "list")))
    inked = [n for n, line in enumerate(lines) if line.strip() and n not in ruby]
    stops = {number for number in inked if _ENDS_SENTENCE.search(lines[number])}
    if 2 * len(stops - set(inked[-1:])) >= len(inked) - 1:  # too many to have been wrapped
        ending |= stops
    lengths = [len(lines[number].replace(" ", "")) for number in inked]
    for index, number in enumerate(inked):
        if number in stops and lengths[index] + _ROOM <= max(
            lengths[max(index - 1, 0) : index + 2]
        ):
            ending.add(number)
    return {
        one: other
        for one, other in zip(inked, inked[1:], strict=False)
        if one not in ending
        and other not in opening
        and not _OPENS_PARAGRAPH.match(lines[other])
        and "\f" not in "".join(lines[one:other]).lstrip("\f")
        and not (markup.marked and other > one + 1)
    }


@cache
def _language() -> LanguageModel:
    return load_model().language


def _paragraph_ends(lattice: Lattice, text: str, starts: np.ndarray) -> set[int]:
    """The lines after which the corrector, too, takes a paragraph to end."""
    language, codes = _language(), code_points(text)
    lines = Lines(lattice, codes)
    shown = lines.shown(0, len(codes))
    if not len(shown):
        return set()
    ids, cuts = language.alphabet.of_code_points(codes), np.zeros(len(codes), bool)
    ends = shown[lines.breaks(shown, 0, ids, cuts, language.trie).astype(bool)]
    return set((starts.searchsorted(ends, "right") - 1).tolist())
