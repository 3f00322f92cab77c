"""A form's text as the grammars see it: at one width, without spaces, and with its candidates."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...lattice import Lattice
from ...text.characters import KANJI, fold
from ...text.edits import Edit
from ..forest import Leaf
from ..pattern import Cell
from .labels import labels_in

LOOK_ALIKE = 1.5  # nats
PLAIN_LOOK_ALIKES = "OoIl○"  # among digits, these are seldom anything else
_SAME_DASH = str.maketrans("‐−", "--")
_SPACES = re.compile(r"[^\S\n]+")
_WORD = re.compile(f"[A-Za-z]{{2}}|[{KANJI}]{{2}}|[ァ-ヺー]{{2}}")
DIGIT = rf"[\d{PLAIN_LOOK_ALIKES}]"
_IN_NUMBER = re.compile(f"{DIGIT}{{2}}")
# Spaces that an engine put inside a number: between all its characters, or where no number ends.
_INSIDE = re.compile(
    (
        r"(?<!\S)\S(?: \S){2,}(?!\S)|(?<=[¥\\]) ?D{1,2} D{1,2},|(?<=D,)(?: DDD|D D ?D|DD D)(?!D)"
        r"|(?<=D) (?:,D|[0O]DD(?!D|-)|[百千万億兆円])|(?:[¥\\金]|JPY) (?=D)| JPY"
    ).replace("D", DIGIT)
)
_BETWEEN_WORDS = re.compile(r"(?<=[\dA-Za-z|○])\s+[\dA-Za-z|○]|(?<=\S{4})\s+\S{4}")
_TABLE_ROW = re.compile(r"^\|.*\|$", re.MULTILINE)


class Page:
    """Places count the characters of `folded`."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice = lattice
        self.text = text = "".join(
            char if char.isspace() else (fold(char) or "\n")[0] for char in lattice.text
        ).translate(_SAME_DASH)
        self.offsets = [at for at, char in enumerate(text) if char == "\n" or not char.isspace()]
        self.folded = _SPACES.sub("", text)
        self._walls: set[int] = set()  # the places after spaces that no field crosses,
        self._gaps: set[int] = set()  # and after those that more often part two things than not
        self._sort_spaces()
        self.labels = {
            field: kind
            for kind, start, field in labels_in(self.folded)
            if not (self.folded[start].isascii() and self.is_inside_word(start))
        }
        several = np.flatnonzero(np.diff(lattice.segment_ends, prepend=0) > 1)
        spans = zip(several.tolist(), lattice.spans[several].tolist(), strict=True)
        self._segments = {start: index for index, (start, end) in spans if end == start + 1}
        self._cells: dict[int, Cell] = {}

    def _sort_spaces(self) -> None:
        text, removed = self.text, 0
        inside = {at for one in _INSIDE.finditer(text) for at in range(*one.span())}
        for spaces in _SPACES.finditer(text):
            (start, end), removed = spaces.span(), removed + len(spaces[0])
            padding = text[start - 1] in "年月和成¥〒"  # printed forms leave room after these
            if spaces[0].strip(" \u3000\xa0") or (end - start > 2 and not padding):
                self._walls.add(end - removed)
            elif start not in inside and _BETWEEN_WORDS.match(text, start):
                self._gaps.add(end - removed)
        for row in _TABLE_ROW.finditer(self.folded):
            bars = [at for at in range(*row.span()) if self.folded[at] == "|"]
            self._walls.update(bars, [at + 1 for at in bars])

    def pieces(self, start: int, end: int, *, at_gaps: bool) -> Iterator[tuple[int, int]]:
        cuts = (
            at
            for at in range(start + 1, end)
            if at in self._walls or (at_gaps and at in self._gaps)
        )
        return pairwise([start, *cuts, end])

    def has_gap(self, start: int, end: int) -> bool:
        return not self._gaps.isdisjoint(range(start + 1, end))

    def before(self, place: int) -> str:
        """The text up to a place, with its spaces."""
        at = self.offsets[place]
        return self.text[max(at - 16, 0) : at]

    def after(self, place: int) -> str:
        at = self.offsets[place - 1] + 1
        return self.text[at : at + 24]

    def _pair(self, place: int) -> str:
        """The characters on both sides of a place, unless a space parts them."""
        inside = 0 < place < len(self.offsets)
        touch = inside and self.offsets[place] - self.offsets[place - 1] == 1
        return self.folded[place - 1 : place + 1] if touch else ""

    def is_inside_word(self, place: int) -> bool:
        return bool(_WORD.match(self._pair(place)))

    def with_digits(self, first: int, last: int) -> tuple[int, int]:
        """Widen a range until it does not end in the middle of a number."""

        def joined(place: int, beyond: int) -> bool:
            pair = self._pair(place)
            in_word = self.is_inside_word(beyond) and not _IN_NUMBER.match(self._pair(beyond))
            return pair.isdecimal() or bool(_IN_NUMBER.match(pair) and not in_word)

        while joined(first, first - 1):
            first -= 1
        while joined(last, last + 1):
            last += 1
        return first, last

    def cells(self, start: int, end: int) -> list[Cell]:
        return [self._cells.get(place) or self._cell(place) for place in range(start, end)]

    def _cell(self, place: int) -> Cell:
        candidates = {self.folded[place]: 1.0}
        if (index := self._segments.get(self.offsets[place])) is not None:
            for text, probability in self._lattice.segment(index).candidates[1:]:
                if len(fold(text)) == 1 and not probability < 0.02:
                    candidates.setdefault(fold(text), math.exp(-LOOK_ALIKE))
        return self._cells.setdefault(place, tuple(candidates.items()))

    def edits(self, errors: list[Leaf], first: int, last: int, confidence: float) -> list[Edit]:
        text, edits = self._lattice.text, []
        digits = [text[at] for at in self.offsets[first:last] if text[at].isdecimal()]
        wide = 2 * sum(not digit.isascii() for digit in digits) > len(digits)
        for leaf in errors:
            start = (
                self.offsets[leaf.start]
                if leaf.end > leaf.start
                else self.offsets[max(leaf.start - 1, 0)] + (leaf.start > 0)
            )
            end = start + leaf.end - leaf.start
            after = (
                chr(ord(leaf.printed) + 0xFEE0)
                if wide and "!" <= leaf.printed <= "~"
                else leaf.printed
            )
            edits.append(Edit(start, end, text[start:end], after, confidence))
        return edits
