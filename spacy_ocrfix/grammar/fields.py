"""Finds form fields by their grammars, and mends those that have one sure repair."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..lattice import Lattice
from ..text.characters import LOOK_ALIKES, fold
from ..text.edits import Edit
from ..text.errors import OcrfixError
from .channel import Channel
from .checks import CHECKS
from .cyk import shortest_length
from .forest import Leaf
from .normal import NORMAL_VALUES
from .notation import Characters, Grammar
from .pattern import Cell, Pattern

SHIPPED_FIELDS = {
    path.stem: path for path in sorted(Path(__file__).with_name("forms").glob("*.grammar"))
}
# What is printed in forms, and then what engines read for it.
_MISTAKEN = (
    "0DQ 1i!]丨 2z 5s 6bG 7T 9gq ,.、 .,・ -_~ /ノ丿 "
    "日曰目白 月貝冃 年午 円丹内 〒テ干亍 ¥Y羊半 T丁 令今合 和利"
)
# In nats. A look-alike costs less than leaving a character outside, and a guess costs more.
_LOOK_ALIKE, _OUTSIDE, _GUESS, _TIE, _WINDOW = 1.5, 3.0, 5.5, 1.0, 9.0
_LONGEST_RUN, _READINGS = 48, 4
_INNER_SPACE = re.compile(r"(?<=\S)(?:(?<!\S{4}) (?=\S)| (?=\S)(?!\S{4}))")  # beside a short piece
_SPACED_PHONE = re.compile(r"[+＋] ?[8８][1１](?: ?[(（][0０][)）])?(?:[ -]?\d){9,10}(?!\d)")
# A dash is a minus unless it ends a word of Latin letters, a number or an amount, as in a range.
_SIGN = re.compile(r"(?:[▲△] ?|(?<![\dA-Za-z円日-])[-‐−－])\Z")
_NUMBER_BEFORE = re.compile(r"(?:\d[.,．，]|[十百千万億兆])\Z")
_NUMBER_AFTER = re.compile(r"(?<=\d)(?:[.,．，]\d|[十百千万億兆])")
_UP_TO_YEN = re.compile("[^円]+(?:円也?)?")
_SAME_DASH = str.maketrans("‐−", "--")


class Field(NamedTuple):
    record: dict[str, Any]
    edits: list[Edit]
    saving: float  # against leaving its characters outside any field


def _look_alikes() -> dict[tuple[str, str], float]:
    groups = [
        (read, printed) for group in LOOK_ALIKES.split() for read in group for printed in group
    ]
    groups += [(read, group[0]) for group in _MISTAKEN.split() for read in group[1:]]
    return {pair: math.exp(-_LOOK_ALIKE) for pair in groups if pair[0] != pair[1]}


_CHANNEL = Channel(_look_alikes(), 1.0, *[math.exp(-_GUESS)] * 3)


class _Reading(NamedTuple):
    saving: float
    text: str
    span: tuple[int, int]
    leaves: list[Leaf]
    sound: bool


class FieldKind:
    def __init__(self, name: str, grammar: Grammar, shipped: bool) -> None:
        """A shipped kind has a normal value, and may have a check."""
        if grammar.categories or not 0 < shortest_length(grammar) < math.inf:
            raise OcrfixError("a field's grammar is made of characters, and derives at least one")
        self.name, self.grammar, self._check = (
            name,
            grammar,
            CHECKS.get(name, bool) if shipped else bool,
        )
        self._normal = NORMAL_VALUES[name] if shipped else None
        self._pattern = Pattern(grammar, _CHANNEL, _OUTSIDE, _WINDOW)
        self._is_amount = shipped and name == "amount"
        symbols = (symbol for rule in grammar.rules for symbol in rule.body)
        self._own = {char for one in symbols if isinstance(one, Characters) for char in one.members}
        near = self._own | {read for read, printed in _CHANNEL.table if printed in self._own}
        usual = f"[{re.escape(''.join(sorted(near)))}]+"
        self._run = re.compile(f"{usual}(?:[^\n]{usual})*")

    def find(self, page: _Page) -> Iterator[Field]:
        """The best match in each run of likely characters, and then in what it leaves."""
        pending = [run.span() for run in self._run.finditer(page.folded)]
        if self._is_amount:  # or two in a row are taken for one, with 円 for a misread 万
            runs = (_UP_TO_YEN.finditer(page.folded, *run) for run in pending)
            pending = [piece.span() for pieces in runs for piece in pieces]
        least = 0.6 * shortest_length(self.grammar)
        while pending:
            start, end = pending.pop()
            stop = min(end, start + _LONGEST_RUN)
            enough = sum(char in self._own for char in page.folded[start:stop]) >= least
            readings = self._readings(page, start, stop) if enough else []
            first, last = readings[0].span if readings else (start, start)
            if stop < end and (first == last or (last > stop - 2 and first > start)):
                pending.append(
                    (max(first, start + 1) if readings else stop - _LONGEST_RUN // 2, end)
                )
            elif first < last:
                pending += (start, first), (last, end)
                if field := self._field(page, readings):
                    yield field

    def _readings(self, page: _Page, start: int, end: int) -> list[_Reading]:
        """The best first; of those that tie, one that passes the check."""
        readings = []
        for cost, leaves in self._pattern.best(page.cells(start, end), start, _READINGS):
            text, span = "".join([one.printed for one in leaves]), (leaves[0].start, leaves[-1].end)
            saving = _OUTSIDE * (end - start) - cost
            readings.append(_Reading(saving, text, span, leaves, self._check(text)))
        return sorted(readings, key=lambda one: -one.saving - _TIE * one.sound)

    def _field(self, page: _Page, readings: list[_Reading]) -> Field | None:
        best = readings[0]
        first, last = page.with_digits(*best.span)
        errors = [one for one in best.leaves if page.folded[one.start : one.end] != one.printed]
        guesses = [e for e in errors if e.read != e.printed and e[2:] not in _CHANNEL.table]
        marks = sum(one.read == one.printed and not one.read.isdecimal() for one in best.leaves)
        stray = last - first - (best.span[1] - best.span[0])
        # What needs a guess must still be plainly this kind of field.
        if len(guesses) + stray > (len(best.text) > 6 and (marks > 1 or len(best.text) > 12)):
            return None
        invented = re.search(r"\d", best.text) and not re.search(r"\d", page.folded[first:last])
        if invented or len(errors) > len(best.text) // (2 if marks else 3):
            return None
        if any(
            e in (best.leaves[0], best.leaves[-1]) and not e.printed.isdecimal() for e in guesses
        ):
            return None
        rivals = [
            math.exp(one.saving - best.saving)
            for one in readings[1:]
            if one.sound and one.span[0] < last and first < one.span[1]
        ]
        renumbered = any(
            re.fullmatch(r"\d\d", page.folded[e.start : e.end] + e.printed) for e in errors
        )
        problem = None
        if stray or renumbered or any(re.search(r"\d", e.read + e.printed) for e in guesses):
            problem = "a digit would have to be guessed"
        elif errors and max(rivals, default=0) > math.exp(-_TIE):
            problem = "repairs tie"
        elif not best.sound:
            problem = "it fails its check"
        sign, whole = "", True
        if self._is_amount:
            sign, whole = page.sign_before(first), not page.is_part_of_number(first, last)
        value = None if problem else sign + best.text
        record = {
            "start": page.offsets[first - len(sign)],
            "end": page.offsets[last - 1] + 1,
            "kind": self.name,
            "value": value,
            "normal": self._normal(value) if self._normal and value and whole else None,
            "problem": problem,
        }
        confidence = round(1 / (1 + sum(rivals)), 4)
        return Field(
            record, [] if problem else page.edits(errors, first, last, confidence), best.saving
        )


class _Page:
    """The text at one width and without an engine's spaces, with the engine's candidates."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice, text = lattice, lattice.text
        lone_spaces = {space.start() for space in _INNER_SPACE.finditer(text)}
        for phone in _SPACED_PHONE.finditer(text):
            lone_spaces |= {at for at in range(*phone.span()) if text[at] == " "}
        self.offsets = [at for at in range(len(text)) if at not in lone_spaces]
        self.folded = "".join((fold(text[at]) or "\n")[0] for at in self.offsets).translate(
            _SAME_DASH
        )
        several = np.flatnonzero(np.diff(lattice.segment_ends, prepend=0) > 1)
        spans = zip(several.tolist(), lattice.spans[several].tolist(), strict=True)
        self._segments = {start: index for index, (start, end) in spans if end == start + 1}
        self._cells: dict[int, Cell] = {}

    def cells(self, start: int, end: int) -> list[Cell]:
        return [self._cells.get(place) or self._cell(place) for place in range(start, end)]

    def _cell(self, place: int) -> Cell:
        candidates = {self.folded[place]: 1.0}
        if (index := self._segments.get(self.offsets[place])) is not None:
            for text, probability in self._lattice.segment(index).candidates[1:]:
                if len(fold(text)) == 1 and not probability < 0.02:
                    candidates.setdefault(fold(text), math.exp(-_LOOK_ALIKE))
        return self._cells.setdefault(place, tuple(candidates.items()))

    def sign_before(self, first: int) -> str:
        """A dash with a space after it is a list's mark or a separator, and no sign."""
        at = self.offsets[first]
        signed = first and _SIGN.search(self._lattice.text, max(at - 2, 0), at)
        return self.folded[first - 1] if signed and self.folded[first - 1] in "-▲△" else ""

    def is_part_of_number(self, first: int, last: int) -> bool:
        """As ¥1 may be in ¥1万, and then has no value of its own."""
        text, start, end = self._lattice.text, self.offsets[first], self.offsets[last - 1] + 1
        before = _NUMBER_BEFORE.search(text, max(start - 2, 0), start)
        return bool(before or _NUMBER_AFTER.match(text, end))

    def with_digits(self, first: int, last: int) -> tuple[int, int]:
        """Widen a range until it does not end in the middle of a number."""

        def joined(place: int) -> bool:
            inside = 0 < place < len(self.offsets)
            adjacent = inside and self.offsets[place] - self.offsets[place - 1] == 1
            return adjacent and self.folded[place - 1 : place + 1].isdecimal()

        while joined(first):
            first -= 1
        while joined(last):
            last += 1
        return first, last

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


def find_fields(lattice: Lattice, kinds: Mapping[str, FieldKind]) -> list[Field]:
    """Where fields overlap, the one that explains the most wins."""
    page, chosen = _Page(lattice), []
    taken = bytearray(len(lattice.text))
    for field in sorted(
        (f for kind in kinds.values() for f in kind.find(page)), key=lambda f: -f.saving
    ):
        start, end = field.record["start"], field.record["end"]
        if not any(taken[start:end]):
            taken[start:end] = b"\1" * (end - start)
            chosen.append(field)
    return sorted(chosen, key=lambda field: field.record["start"])
