"""Carries a reader's decisions from the text that was reviewed to another reading of its page."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from ..lattice.alignment import align
from ..lattice.ink import Ink
from ..text.edits import UNWRITABLE, Edit, apply_edits, clash

Range = tuple[int, int]
_CONTEXT = 4  # characters on each side, among which a decision finds its exact place
_TELLING = 6  # characters; a shorter line is known only by its neighbours
_AGREEING_ON_LINE, _AGREEING_AROUND = 0.6, 0.85  # shares of the context that must be the same
_DRIFT = 4  # characters that a reading may have more or fewer than the other, near one place
_LONGEST = 60  # characters among which a place is sought
_WEIGHTS = (10, 10, 9)  # a character misread is a little likelier than one lost or added


class Carried(NamedTuple):
    decided: list[Edit]
    checked: list[Range]
    lost: list[str]  # what could not be placed for sure, in words


def carried(old: str, decided: Sequence[Edit], checked: Sequence[Range], new: str) -> Carried:
    readings, result = _Readings(old, decided, new), Carried([], [], [])
    left = dict.fromkeys(decided)
    for start, end in checked:
        if line := old[start:end].strip() and readings.line(start, end):
            result.checked.append(line[0])
            result.decided.extend(line[1])
            left = {one: None for one in left if not start <= one.start <= one.end <= end}
        elif old[start:end].strip():
            result.lost.append(f"the tick on {old[start:end][:30]}")
    placed = {one: readings.place(one) for one in left}
    taken = [*result.decided, *filter(None, placed.values())]
    for one, edit in placed.items():
        if edit and sum(clash(edit, other) for other in taken) == 1:
            result.decided.append(edit)
        else:
            around = old[max(one.start - 8, 0) : one.start], old[one.end : one.end + 8]
            left_of, right_of = around[0].rpartition("\n")[2], around[1].partition("\n")[0]
            result.lost.append(f"{left_of}[{one.before}→{one.after}]{right_of}")
    result.decided.sort()
    return result


class _Readings:
    """Ranges of characters without white space are named `rows`, and all others count offsets."""

    def __init__(self, old: str, decided: Sequence[Edit], new: str) -> None:
        self._old, self._decided, self._new = old, decided, new
        self._one, self._other = Ink(old), Ink(new)
        self._alignment = align(self._one, self._other)
        self._same = self._alignment.is_same()
        self._disputed = np.zeros(len(self._one), bool)
        for edit in decided:
            self._disputed[slice(*self._rows(edit.start, edit.end))] = edit.before != edit.after
        self._lines = [Counter(_lines_of(ink)) for ink in (self._one, self._other)]

    def place(self, edit: Edit) -> Edit | None:
        """The new text may have there what the old had, what the reader chose, or a third thing."""
        start = max(edit.start - _CONTEXT, self._old.rfind("\n", 0, edit.start) + 1)
        end = min(edit.end + _CONTEXT, (self._old + "\n").find("\n", edit.end))
        if not (found := self._stretch(start, end)) or found[1][1] - found[1][0] > _LONGEST:
            return None
        (first, last), others = found[1], [one for one in self._decided if one != edit]
        sides = [
            {self._old[a:b], _decided_text(self._old, others, a, b)}
            for a, b in ((start, edit.start), (edit.end, end))
        ]
        outcomes: dict[str, tuple[tuple[int, int], Edit]] = {}
        for low, high in combinations_with_replacement(range(first, last + 1), 2):
            left, own, right = self._new[first:low], self._new[low:high], self._new[high:last]
            if UNWRITABLE.search(own):
                continue
            to_after = _distance(own, edit.after)
            cost = min(_distance(own, edit.before), to_after) + sum(
                min(_distance(text.replace("\n", ""), one) for one in side)
                for text, side in zip((left, right), sides, strict=True)
            )
            entry = (cost, to_after), Edit(low, high, own, edit.after, 1.0)
            outcome = left + edit.after + right
            outcomes[outcome] = min(entry, outcomes.get(outcome, entry))
        best, *rest = sorted(outcomes.values())
        return None if rest and rest[0][0] == best[0] else best[1]

    def line(self, start: int, end: int) -> tuple[Range, list[Edit]] | None:
        """Where a ticked line is, and the edits that make it read as it did when it was ticked."""
        if not (found := self._stretch(start, end)):
            return None
        (low, high), (first, last) = found
        wanted = _decided_text(self._old, self._decided, start, end)
        # What only the new reading has at either end was not seen by the reader, and stays.
        ranges = [(a, b) for a in range(first, low + 1) for b in range(high, last + 1)]
        low, high = min(ranges, key=lambda own: _distance(self._new[slice(*own)], wanted))
        edits = []
        for kind, a, b, c, d in Levenshtein.opcodes(self._new[low:high], wanted).as_list():
            before, after = self._new[low + a : low + b], wanted[c:d]
            if kind == "equal" or ("\n" in before and not (before + after).strip()):
                continue
            if UNWRITABLE.search(before + after) or len(before) - len(after) >= _DRIFT:
                return None
            edits.append(Edit(low + a, low + b, before, after, 1.0))
        return (low, high), edits

    def _rows(self, start: int, end: int) -> Range:
        first, last = self._one.offsets.searchsorted([start, end]).tolist()
        return first, last

    def _stretch(self, start: int, end: int) -> tuple[Range, Range] | None:
        """Where a part of a line is: what is paired with it, and that with what is free beside."""
        first, last = self._rows(start, end)
        partners = self._alignment.partners[first:last]
        partners = partners[partners >= 0]
        if not len(partners) or not self._is_sure(first, last):
            return None
        low, high = int(partners.min()), int(partners.max())
        owners = self._alignment.backwards[low : high + 1]
        if (np.diff(partners) < 0).any() or (owners >= 0).sum() > len(partners):
            return None  # the line was cut, and other text stands between its parts
        offsets, reach = self._other.offsets, _DRIFT + last - first - len(partners)
        paired = offsets.item(low), offsets.item(high) + 1
        low, high = self._free_beside(low, -1, reach), self._free_beside(high, 1, reach)
        wide = offsets.item(low), offsets.item(high) + 1
        while self._old[start : start + 1].isspace() and self._is_blank(wide[0] - 1):
            wide = wide[0] - 1, wide[1]
        while self._old[end - 1 : end].isspace() and self._is_blank(wide[1]):
            wide = wide[0], wide[1] + 1
        return paired, wide

    def _is_blank(self, offset: int) -> bool:
        return 0 <= offset < len(self._new) and self._new[offset] in " \t\u3000"

    def _free_beside(self, at: int, step: int, reach: int) -> int:
        start, end = self._other.line_around(at)
        while reach and start <= at + step < end and self._alignment.backwards[at + step] < 0:
            at, reach = at + step, reach - 1
        return at

    def _is_sure(self, first: int, last: int) -> bool:
        """Whether the aligner cannot have taken these rows for others that look the same."""
        start, end = self._one.line_around(first)
        line, texts = self._one.text[start:end], (self._one.text, self._other.text)
        twins = [counts[line] for counts in self._lines]
        lead = self._lead(start, end)
        if lead < 0 or (max(twins) > 1 and twins[0] != twins[1]):
            return False
        if lead and twins == [1, 1] and self._same[start:end].all():
            return len(set(self._other.lines[self._alignment.partners[start:end]])) == 1
        if lead and len(line) >= _TELLING and all(_at_most_once(line, one) for one in texts):
            near = max(first - _TELLING, start), min(last + _TELLING, end)
            return self._agrees(*near, _AGREEING_ON_LINE)
        first, last, reach = start, end, _TELLING
        while True:
            start, end = max(first - reach, 0), min(last + reach, len(self._one))
            around = self._one.text[start:end]
            if len(around) == len(self._one) or all(_at_most_once(around, one) for one in texts):
                return self._agrees(start, end, _AGREEING_AROUND)
            reach *= 2

    def _lead(self, start: int, end: int) -> float:
        """By how many characters a line and its partner are more alike than either and a third."""
        partners = self._alignment.partners[start:end]
        low, high = int(partners[partners >= 0].min()), int(partners.max())
        offsets, line = self._one.offsets, self._one.text[start:end]
        chosen = _decided_text(self._old, self._decided, offsets[start], offsets[end - 1] + 1)
        own, partner = (line, Ink(chosen).text), self._other.text[low : high + 1]
        its_line = self._other.text[slice(*self._other.line_around(low))]
        rivals = [(one, other) for one in own for other in self._lines[1] if other != its_line]
        rivals += [(other, its_line) for other in self._lines[0] if other != line]
        nearest = min(
            (Levenshtein.distance(*pair) for pair in rivals if all(pair)), default=math.inf
        )
        return nearest - min(Levenshtein.distance(one, partner) for one in own)

    def _agrees(self, start: int, end: int, share: float) -> bool:
        """Whether these rows are mostly the same in the new text, and stand together there."""
        shifts = (self._alignment.partners[start:end] - np.arange(start, end))[
            self._same[start:end]
        ]
        if not len(shifts) or (abs(np.diff(shifts)) > _DRIFT).any():
            return False
        undisputed = ~self._disputed[start:end]
        return bool(self._same[start:end][undisputed].sum() >= share * undisputed.sum())


def _lines_of(ink: Ink) -> Iterator[str]:
    starts = ink.line_starts.tolist()
    return (ink.text[start:end] for start, end in zip(starts, starts[1:], strict=False))


def _at_most_once(part: str, text: str) -> bool:
    return text.find(part) == text.rfind(part)


def _decided_text(text: str, decided: Sequence[Edit], start: int, end: int) -> str:
    inside = (one for one in decided if start <= one.start <= one.end <= end)
    moved = (one._replace(start=one.start - start, end=one.end - start) for one in inside)
    return apply_edits(text[start:end], moved)


def _distance(one: str, other: str) -> int:
    return Levenshtein.distance(one, other, weights=_WEIGHTS)
