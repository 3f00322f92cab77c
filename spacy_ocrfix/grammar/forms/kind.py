"""Finds one kind of field by its grammar, and mends those that have one sure repair."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ...text.characters import LOOK_ALIKES
from ...text.edits import Edit
from ...text.errors import OcrfixError
from ..channel import Channel
from ..cyk import shortest_length
from ..forest import Leaf
from ..notation import Characters, Grammar
from ..pattern import Pattern
from .page import LOOK_ALIKE, PLAIN_LOOK_ALIKES, Page
from .values import NUMERALS

GUESSED, TIE, UNSOUND = "a digit would have to be guessed", "repairs tie", "it fails its check"
# What is printed in forms, and then what engines read for it.
_MISTAKEN = (
    "0DQ 1i!]丨 2z 5s 6bG 7T 9gq ,.、 .,・ -_~ /ノ丿 "
    "日曰目白 月貝冃 年午 円丹内 〒テ干亍T丁 ¥Y羊半 T丁 令今合 和利 末未 "
    "十† 拾抬捨 壱壺売 弐式 参叁 万方"
)
# In nats. A look-alike costs less than leaving a character outside, and a guess costs more.
_OUTSIDE, _GUESS, _TIE, _WINDOW = 3.0, 5.5, 1.0, 9.0
_LONGEST_RUN, _READINGS = 48, 4
NUMERAL = re.compile(rf"[\d{NUMERALS}]")


class Field(NamedTuple):
    record: dict[str, Any]
    edits: list[Edit]
    saving: float  # against leaving its characters outside any field


def _look_alikes() -> dict[tuple[str, str], float]:
    groups = [
        (read, printed) for group in LOOK_ALIKES.split() for read in group for printed in group
    ]
    groups += [(read, group[0]) for group in _MISTAKEN.split() for read in group[1:]]
    return {pair: math.exp(-LOOK_ALIKE) for pair in groups if pair[0] != pair[1]}


_CHANNEL = Channel(_look_alikes(), 1.0, *[math.exp(-_GUESS)] * 3)


class Reading(NamedTuple):
    saving: float
    text: str
    leaves: list[Leaf]
    errors: list[Leaf]
    sound: bool

    @property
    def start(self) -> int:
        return self.leaves[0].start

    @property
    def end(self) -> int:
        return self.leaves[-1].end

    @property
    def guesses(self) -> list[Leaf]:
        """The errors for which neither a look-alike nor the engine's own candidate speaks."""
        return [e for e in self.errors if e.read != e.printed and e[2:] not in _CHANNEL.table]

    @property
    def marks(self) -> str:
        """What was read right, and is no digit."""
        return "".join(
            e.read for e in self.leaves if e.read == e.printed and not e.read.isdecimal()
        )


class FieldKind:
    """As it stands, a user's kind, which has only its grammar."""

    check: Callable[[str], bool] = bool
    bridge = "[^\n]"  # what may stand, misread, among a field's own characters

    def __init__(self, name: str, grammar: Grammar) -> None:
        if grammar.categories or not 0 < shortest_length(grammar) < math.inf:
            raise OcrfixError("a field's grammar is made of characters, and derives at least one")
        self.name, self.grammar = name, grammar
        self._pattern = Pattern(grammar, _CHANNEL, _OUTSIDE, _WINDOW)
        self._fewest = 0.6 * shortest_length(grammar)
        symbols = (symbol for rule in grammar.rules for symbol in rule.body)
        own = {char for one in symbols if isinstance(one, Characters) for char in one.members}
        near = own | {read for read, printed in _CHANNEL.table if printed in own}
        self._own = own | (near & set(PLAIN_LOOK_ALIKES))
        usual = f"[{re.escape(''.join(sorted(near)))}]+"
        self._run = re.compile(f"{usual}(?:{self.bridge}{usual})*")

    def runs(self, page: Page) -> Iterator[tuple[int, int]]:
        """The ranges of likely characters."""
        return (run.span() for run in self._run.finditer(page.folded))

    def find(self, page: Page, *, across_gaps: bool) -> Iterator[Field]:
        """The best match in each run, and then in what it leaves."""
        pending = [
            piece
            for run in self.runs(page)
            for piece in page.pieces(*run, at_gaps=not across_gaps)
            if not across_gaps or page.has_gap(*piece)
        ]
        while pending:
            start, end = pending.pop()
            stop = min(end, start + _LONGEST_RUN)
            readings = self.readings(page, start, stop)
            first, last = (readings[0].start, readings[0].end) if readings else (start, start)
            if stop < end and (first == last or (last > stop - 2 and first > start)):
                pending.append(
                    (max(first, start + 1) if readings else stop - _LONGEST_RUN // 2, end)
                )
            elif first < last:
                if field := self.field(page, readings):
                    yield field
                else:  # what it took in beyond a guess may open a real one
                    last = max((one.end for one in readings[0].guesses if one.read), default=last)
                pending += (start, first), (last, end)

    def readings(self, page: Page, start: int, end: int) -> list[Reading]:
        """The best first; of those that tie, one that passes the check."""
        if sum(char in self._own for char in page.folded[start:end]) < self._fewest:
            return []
        readings = []
        for cost, leaves in self._pattern.best(page.cells(start, end), start, _READINGS):
            text = "".join([one.printed for one in leaves])
            errors = [one for one in leaves if page.folded[one.start : one.end] != one.printed]
            saving = _OUTSIDE * (end - start) - cost
            readings.append(Reading(saving, text, leaves, errors, self.check(text)))
        return sorted(readings, key=lambda one: -one.saving - _TIE * one.sound)

    def field(self, page: Page, readings: list[Reading]) -> Field | None:
        best = readings[0]
        first, last = page.with_digits(best.start, best.end)
        stray = last - first - (best.end - best.start)
        if not self._is_plausible(page, best, stray) or not self.belongs(page, best, first, last):
            return None
        rivals = [
            math.exp(one.saving - best.saving)
            for one in readings[1:]
            if one.sound and one.start < last and first < one.end
        ]
        problem: str | None
        if stray or self.guesses_digit(page, best):
            problem = GUESSED
        elif best.errors and max(rivals, default=0) > math.exp(-_TIE):
            problem = TIE
        else:
            problem = None if best.sound else UNSOUND
        record = {
            "start": page.offsets[first],
            "end": page.offsets[last - 1] + 1,
            "kind": self.name,
            "value": None if problem else best.text,
            "normal": None if problem else self.normal(best.text),
            "problem": problem,
        }
        confidence = round(1 / (1 + sum(rivals)), 4)
        edits = [] if problem else page.edits(best.errors, first, last, confidence)
        return Field(record, edits, best.saving)

    def _is_plausible(self, page: Page, best: Reading, stray: int) -> bool:
        """What needs a guess, or many repairs, must still be plainly this kind of field."""
        if len(best.guesses) + stray > self.most_guesses(page, best):
            return False
        ends = best.leaves[0], best.leaves[-1]
        if any(guess in ends and not guess.printed.isdecimal() for guess in best.guesses):
            return False
        odd = [one for one in best.errors if one.read not in PLAIN_LOOK_ALIKES or not one.read]
        if NUMERAL.search(best.text) and not NUMERAL.search(page.folded[best.start : best.end]):
            return not odd and len(best.marks) > 1  # as in ¥lO,OOO
        vouched = best.marks or page.labels.get(best.start) == self.name
        return (len(best.errors) + len(odd)) / 2 <= len(best.text) // (2 if vouched else 3)

    def most_guesses(self, page: Page, best: Reading) -> int:
        vouched = len(best.marks) > 1 or page.labels.get(best.start) == self.name
        return len(best.text) > 6 and (vouched or len(best.text) > 12)

    def guesses_digit(self, page: Page, best: Reading) -> bool:
        """To take the engine's second choice of a digit is a guess too."""
        pairs = (page.folded[one.start : one.end] + one.printed for one in best.errors)
        renumbered = any(re.fullmatch(rf"\d\d|[{NUMERALS}]{{2}}", pair) for pair in pairs)
        return renumbered or any(NUMERAL.search(one.read + one.printed) for one in best.guesses)

    def belongs(self, page: Page, best: Reading, first: int, last: int) -> bool:
        """Whether what stands around it lets it be a field of this kind."""
        return True

    def normal(self, value: str) -> str | int | None:
        return None
