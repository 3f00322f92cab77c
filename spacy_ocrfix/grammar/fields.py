"""Finds form fields by their grammars, and mends those that have one sure repair."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..characters import LOOK_ALIKES, fold
from ..edits import Edit
from ..errors import OcrfixError
from ..lattice import Lattice
from .channel import Channel, Edge, Graph
from .chart import Chart
from .cyk import shortest_length
from .forest import Leaf
from .notation import Characters, Grammar
from .scanning import Scanner

SHIPPED_FIELDS = {path.stem: path for path in sorted(Path(__file__).with_name("forms").glob("*.grammar"))}
# What is printed in forms, and then what engines read for it.
_MISTAKEN = "0D〇○Q 1i!]丨 2z 5s 6bG 7T 8日 9gq 日曰目白 月貝冃 年午 円丹内 〒テ干亍 ¥Y羊半 T丁 令今合 和利 ,.、 .,・ -_~ /ノ丿"
# In nats. A look-alike costs less than leaving a character outside, and a guess costs more.
_LOOK_ALIKE, _OUTSIDE, _GUESS, _DIGIT_OUTSIDE, _TIE, _WINDOW = 1.5, 3.0, 6.0, 7.0, 1.0, 9.0
_LONGEST_RUN, _READINGS = 48, 4
_SAME_DASH = str.maketrans("‐−", "--")


class Field(NamedTuple):
    record: dict[str, Any]
    edits: list[Edit]
    saving: float  # against leaving its characters outside any field


def _look_alikes() -> dict[tuple[str, str], float]:
    groups = [(read, printed) for group in LOOK_ALIKES.split() for read in group for printed in group]
    groups += [(read, group[0]) for group in _MISTAKEN.split() for read in group[1:]]
    return {pair: math.exp(-_LOOK_ALIKE) for pair in groups if pair[0] != pair[1]}


_CHANNEL = Channel(_look_alikes(), 1.0, *[math.exp(-_GUESS)] * 3)


def _outside(char: str) -> float:
    """A field does not end in the middle of a number."""
    return _DIGIT_OUTSIDE if char.isdecimal() else _OUTSIDE


class FieldKind:
    def __init__(self, name: str, grammar: Grammar, check: Callable[[str], bool] | None) -> None:
        if grammar.categories or not 0 < shortest_length(grammar) < math.inf:
            raise OcrfixError("a field's grammar is made of characters, and derives at least one")
        self.name, self.grammar, self._check = name, grammar, check or bool
        symbols = (symbol for rule in grammar.rules for symbol in rule.body)
        self._own = {char for one in symbols if isinstance(one, Characters) for char in one.members}
        near = self._own | {read for read, printed in _CHANNEL.table if printed in self._own}
        usual = f"[{re.escape(''.join(sorted(near)))}]+"
        self._run = re.compile(f"{usual}(?:[^\n]{usual})*")

    def find(self, page: _Page) -> Iterator[Field]:
        pending = [run.span() for run in self._run.finditer(page.folded)]
        while pending:
            start, end = pending.pop()
            stop = min(end, start + _LONGEST_RUN)
            if sum(char in self._own for char in page.folded[start:stop]) < 0.6 * shortest_length(self.grammar):
                field, first, last = None, start, start
            else:
                field, first, last = self._best(page, start, stop)
            if stop < end and (not field or last > stop - 2):  # it may be cut off
                pending.append((max(first if field else 0, start + _LONGEST_RUN // 3), end))
            elif field:
                yield field
                pending += (start, first), (last, end)

    def _best(self, page: _Page, start: int, end: int) -> tuple[Field | None, int, int]:
        scanner = Scanner(self.grammar, page.graph(start, end), _CHANNEL, 2, _outside)
        forest = Chart(scanner, window=_WINDOW).forest()
        readings = []
        for cost, tree in forest.best(_READINGS) if forest else ():
            leaves = list(tree.leaves())
            inside = [n for n, leaf in enumerate(leaves) if leaf.printed]
            readings.append((cost, tree.text, leaves[inside[0] : inside[-1] + 1]))
        if not readings:
            return None, start, start
        cost, value, leaves = next(
            (one for one in readings if one[0] < readings[0][0] + _TIE and self._check(one[1])),
            readings[0],
        )
        first, last = leaves[0].start, leaves[-1].end
        errors = [leaf for leaf in leaves if page.folded[leaf.start : leaf.end] != leaf.printed]
        guesses = [e for e in errors if e.read != e.printed and e[2:] not in _CHANNEL.table]
        marks = [leaf for leaf in leaves if leaf.read == leaf.printed and not leaf.read.isdecimal()]
        framed = bool(marks) or not any(e.printed and not e.printed.isdecimal() for e in guesses)
        adrift = any(page.folded[max(at, 0) : at + 1].isdecimal() for at in (first - 1, last))
        tolerated = len(value) // 2 if marks else len(value) // 4
        if first == last or len(guesses) > (len(value) > 5) or len(errors) > tolerated or not framed:
            return None, start, start
        if (adrift and page.touches_digit(first, last)) or (guesses and not marks and len(value) < 12):
            return None, start, start
        rivals = [c for c, text, _ in readings if text != value and self._check(text)]
        problem = None
        if any(char.isdecimal() for e in guesses for char in e.read + e.printed) or any(
            page.folded[e.start : e.end].isdecimal() and e.printed.isdecimal() for e in errors
        ):
            problem = "a digit would have to be guessed"
        elif errors and rivals and min(rivals) < cost + _TIE:
            problem = "repairs tie"
        elif not self._check(value):
            problem = "it fails its check"
        confidence = 1 / (1 + sum(math.exp(cost - rival) for rival in rivals))
        edits = [] if problem else page.edits(errors, first, last, round(confidence, 4))
        record = {
            "start": page.offsets[first],
            "end": page.offsets[last - 1] + 1,
            "kind": self.name,
            "value": None if problem else value,
            "problem": problem,
        }
        saving = sum(map(_outside, page.folded[start:end])) - cost
        return Field(record, edits, saving), first, last


class _Page:
    """The text at one width and without single spaces, with the engine's candidates."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice, text = lattice, lattice.text
        lone_spaces = {space.start() for space in re.finditer(r"(?<=\S) (?=\S)", text)}
        self.offsets = [at for at in range(len(text)) if at not in lone_spaces]
        self.folded = "".join((fold(text[at]) or "\n")[0] for at in self.offsets).translate(_SAME_DASH)
        self._segments = {a: n for n, (a, b) in enumerate(lattice.spans.tolist()) if b == a + 1}

    def graph(self, start: int, end: int) -> Graph:
        edges = []
        for place in range(start, end):
            candidates = {self.folded[place]: 1.0}
            if (index := self._segments.get(self.offsets[place])) is not None:
                for text, probability in self._lattice.segment(index).candidates[1:]:
                    if len(fold(text)) == 1 and not probability < 0.02:
                        candidates.setdefault(fold(text), math.exp(-_LOOK_ALIKE))
            edges.append([Edge(place - start + 1, candidates)])
        return Graph([*edges, []], list(range(start, end + 1)))

    def touches_digit(self, first: int, last: int) -> bool:
        text, start, end = self._lattice.text, self.offsets[first], self.offsets[last - 1] + 1
        return text[start - 1 : start].isdecimal() or text[end : end + 1].isdecimal()

    def edits(self, errors: list[Leaf], first: int, last: int, confidence: float) -> list[Edit]:
        text, edits = self._lattice.text, []
        digits = [text[at] for at in self.offsets[first:last] if text[at].isdecimal()]
        wide = 2 * sum(not digit.isascii() for digit in digits) > len(digits)
        for leaf in errors:
            start = self.offsets[leaf.start] if leaf.end > leaf.start else self.offsets[max(leaf.start - 1, 0)] + (leaf.start > 0)
            end = start + leaf.end - leaf.start
            after = chr(ord(leaf.printed) + 0xFEE0) if wide and "!" <= leaf.printed <= "~" else leaf.printed
            edits.append(Edit(start, end, text[start:end], after, confidence))
        return edits


def find_fields(lattice: Lattice, kinds: Mapping[str, FieldKind]) -> list[Field]:
    """Where fields overlap, the one that explains the most wins."""
    page, chosen = _Page(lattice), []
    taken = bytearray(len(lattice.text))
    for field in sorted((f for kind in kinds.values() for f in kind.find(page)), key=lambda f: -f.saving):
        start, end = field.record["start"], field.record["end"]
        if not any(taken[start:end]):
            taken[start:end] = b"\1" * (end - start)
            chosen.append(field)
    return sorted(chosen, key=lambda field: field.record["start"])
