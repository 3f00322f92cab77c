"""Collects what a reader finds into a lattice, and remembers where in the file each text stood."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..lattice import UNKNOWN, Box, Lattice, Layout, Line, Segment
from ..text.characters import JAPANESE, compose_voicing
from ..text.errors import OcrfixError
from .geometry import (
    find_blocks_and_ruby,
    is_tall,
    mostly_vertical,
    slice_box,
    union,
)
from .order import lines_in_order

MAX_CANDIDATES = 1_000
_SPACED_CUT = re.compile(rf"[^\s{JAPANESE}]{{2}}")
_SPACE = Segment([(" ", UNKNOWN)])


class Slot(NamedTuple):
    """A place in an XML file that holds `text[start:end]`, perhaps with other spacing."""

    start: int
    end: int
    element: Any
    attribute: str | None = None  # None: the element's own text; "": its tail


class Fragment(NamedTuple):
    """A line or a part of one, as engines with no notion of a page give it."""

    text: str
    box: Box | None
    confidence: float = UNKNOWN
    parts: Sequence[Fragment] = ()


class Page:
    """One document in the making. Add words, end each line, and ask for the lattice."""

    def __init__(self, engine: str | None = None, **meta: Any) -> None:
        self.engine = engine
        self.meta = {key: value for key, value in meta.items() if value is not None}
        self.lines: list[Line] = []
        self.slots: list[Slot] = []
        self.offset = 0  # in the lattice's text
        self._segments: list[Segment] = []

    def add(
        self,
        candidates: Sequence[tuple[str, float]],
        box: Box | None = None,
        word_confidence: float = UNKNOWN,
    ) -> None:
        """One segment."""
        if len(candidates) > MAX_CANDIDATES:
            place = f"line {len(self.lines) + 1}, segment {len(self._segments) + 1}"
            raise OcrfixError(f"{place}: more than {MAX_CANDIDATES:,} candidates")
        if len(candidates[0][0]) > 1:
            candidates = [(compose_voicing(text), score) for text, score in candidates]
        self._segments.append(Segment(candidates, None, 1, box, word_confidence))
        self.offset += len(candidates[0][0])

    def add_text(self, text: str, box: Box | None = None, confidence: float = UNKNOWN) -> None:
        """A word or a line that has one score and one box, which its characters share out."""
        if not isinstance(text, str):
            raise OcrfixError(f"the text {str(text)[:20]} is not a string")
        text = compose_voicing(text).replace("\n", " ")
        for index, char in enumerate(text):
            self.add([(char, UNKNOWN)], box and slice_box(box, index, len(text)), confidence)

    def start_word(self, text: str) -> None:
        if self._segments and needs_space(self._segments[-1].candidates[0][0], text):
            self.add(_SPACE.candidates)

    def remember(self, start: int, element: Any, attribute: str | None = None) -> None:
        """`element` holds the text that was added since the offset was `start`."""
        self.slots.append(Slot(start, self.offset, element, attribute))

    def end_line(
        self, box: Box | None = None, block: int = 0, vertical: bool | None = None
    ) -> None:
        """A line with nothing in it is left out."""
        if self._segments:
            vertical = is_tall(box) if vertical is None else vertical
            self.lines.append(Line(self._segments, Layout(box, block, vertical)))
            self._segments = []
            self.offset += 1

    def add_rows(self, text: str, block: int = 0, confidence: float = UNKNOWN) -> None:
        """Lines of which nothing is known but their text."""
        for row in text.split("\n"):
            self.add_text(row, None, confidence)
            self.end_line(None, block)

    def add_loose_lines(self, lines: Sequence[Fragment], block: int = 0) -> None:
        """Lines in no useful order, which their boxes put right."""
        lines = [line for line in lines if line.text.strip()]
        boxes = [line.box for line in lines if line.box]
        vertical = mostly_vertical(boxes)
        groups = (
            lines_in_order(boxes, [line.text for line in lines])
            if len(boxes) == len(lines)
            else [[n] for n in range(len(lines))]
        )
        for group in groups:
            own = [lines[index] for index in group]
            for fragment in own:
                self.start_word(fragment.text)
                for part in fragment.parts or [fragment]:
                    self.add_text(*part[:3])
            lone = len(own) == len(own[0].text) == 1
            self.end_line(
                union(fragment.box for fragment in own), block, vertical if lone else None
            )

    def lattice(self) -> Lattice:
        self.end_line()
        lines = find_blocks_and_ruby(self.lines)
        return Lattice.from_lines(lines, engine=self.engine, meta=self.meta)


def needs_space(before: str, after: str) -> bool:
    """Engines cut Japanese into arbitrary words: a space goes only between other scripts."""
    return _SPACED_CUT.fullmatch(before[-1:] + after[:1]) is not None
