"""Other texts of the page, laid along the first reading, and the changes that lead to each."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from rapidfuzz.distance import Levenshtein

from ...lattice import Other
from ...lattice.ink import Ink
from ...lattice.pairing import pair_up
from ...text.characters import compose_voicing
from .account import Account, Change

_CONTEXT = 4  # characters


class Version:
    """The first text with some changes, which are in order and do not clash."""

    def __init__(self, text: str, changes: Iterable[Change]) -> None:
        self.text, self.pieces = text, _by_slot(text)
        self.changed = bytearray(len(self.pieces))
        self.runs: list[list[Change]] = []  # of changes that touch
        for change in changes:
            slots = change.slots
            size = slots.stop - slots.start
            self.pieces[slots], self.changed[slots] = (
                [change.after, *[""] * (size - 1)],
                b"\1" * size,
            )
            if not self.runs or self.runs[-1][-1].end < change.start:
                self.runs.append([])
            self.runs[-1].append(change)
        self.run_of = {change: run for run in self.runs for change in run}

    @classmethod
    def of_pieces(cls, text: str, pieces: Sequence[str]) -> Version:
        """From what stands in each slot. Each change is of one character, or is one insertion."""
        own = _by_slot(text)
        slots = np.flatnonzero(np.array(own, object) != np.array(pieces, object))
        cuts = [0, *(np.flatnonzero(np.diff(slots) > 4) + 1).tolist(), len(slots)]
        changes: list[Change] = []
        for first, last in pairwise(cuts if len(slots) else ()):
            low, high = slots.item(first), slots.item(last - 1) + 1
            before, after = text[low // 2 : high // 2], "".join(pieces[low:high])
            if compose_voicing(before) != compose_voicing(after):
                changes += _smallest(low // 2, before, after)
        return cls(text, changes)

    def around(self, start: int, end: int, reach: int = _CONTEXT) -> tuple[str, str]:
        """What it has on each side of a range."""
        slots = Change(start, end, "").slots
        left = "".join(self.pieces[max(slots.start - 2 * reach - 4, 0) : slots.start])
        return left[-reach:], "".join(self.pieces[slots.stop : slots.stop + 2 * reach + 4])[:reach]

    def between(self, start: int, end: int) -> str:
        """With what it adds at either end."""
        return "".join(self.pieces[2 * start : 2 * end + 1])

    def gain(self, change: Change) -> float:
        """How much nearer the change brings the text to this version, as a share of its size."""
        start, end, after = change
        if change in self.run_of:
            return 1
        low, high, text = max(start - _CONTEXT, 0), end + _CONTEXT, self.text
        if not any(self.changed[2 * low : 2 * high + 1]):
            return -1
        own, edited = self.between(low, high), text[low:start] + after + text[end:high]
        nearer = Levenshtein.distance(text[low:high], own) - Levenshtein.distance(edited, own)
        return nearer / max(Levenshtein.distance(text[start:end], after), 1)


def whole(run: Sequence[Change]) -> Change:
    return Change(run[0].start, run[-1].end, "".join(change.after for change in run))


def _by_slot(text: str) -> list[str]:
    pieces = [""] * (2 * len(text) + 1)
    pieces[1::2] = text
    return pieces


def _smallest(start: int, before: str, after: str) -> Iterator[Change]:
    added = ""
    for row, column in pair_up(before, after):
        if row < 0:
            added += after[column]
            continue
        if added:
            yield Change(start + row, start + row, added)
        added, own = "", after[column] if column >= 0 else ""
        if own != before[row]:
            yield Change(start + row, start + row + 1, own)
    if added:
        yield Change(start + len(before), start + len(before), added)


class Laid:
    """Another text along the first one's slots."""

    def __init__(self, first: Ink, other: Other, ink: Ink) -> None:
        self.first, self.ink, count = first, ink, 2 * len(first) + 1
        self.ranges = np.zeros((count, 2), int)  # by slot: its inked characters there
        self.speaks = np.zeros(count, bool)
        # By gap: what it adds there, each with its offset in the first text.
        self.added: dict[int, list[tuple[int, range]]] = defaultdict(list)
        own = first.offsets.searchsorted(other.links[:, :2]).tolist()
        theirs = ink.offsets.searchsorted(other.links[:, 2:]).tolist()
        for offset, (start, end), (low, high) in zip(
            other.links[:, 0].tolist(), own, theirs, strict=True
        ):
            if start == end:
                self.added[start].append((offset, range(low, high)))
                continue
            steps = np.minimum(np.arange(low, low + end - start + 1), high)
            self.ranges[2 * start + 1 : 2 * end : 2] = np.column_stack([steps[:-1], steps[1:]])
            self.speaks[2 * start + 1 : 2 * end : 2] = True
        self.ranges[2::2], self.ranges[0] = self.ranges[1::2, 1:], self.ranges[min(1, count - 1), 0]
        sides = np.concatenate([[True], self.speaks[1::2], [True]])
        self.speaks[::2] = sides[:-1] & sides[1:]
        for gap, parts in self.added.items():
            longest = max((part for _, part in parts), key=len)
            self.ranges[2 * gap], self.speaks[2 * gap] = (longest.start, longest.stop), True

    def version(self, characters: Sequence[str]) -> Version:
        """If its inked characters read so."""
        pieces = _by_slot(self.first.text)
        ranges = self.ranges[1::2].tolist()
        for at in np.flatnonzero(self.speaks[1::2]).tolist():
            low, high = ranges[at]
            pieces[2 * at + 1] = characters[low] if low < high else ""
        for gap, parts in self.added.items():
            pieces[2 * gap] = "".join(characters[at] for _, part in parts for at in part)
        return Version.of_pieces(self.first.text, pieces)


class Voice(Laid):
    """Another reading or an opinion, with what the corrector made of it."""

    def __init__(self, first: Ink, other: Other, account: Account, name: str) -> None:
        super().__init__(first, other, account.ink)
        self.account, self.name, self.is_opinion = account, name, other.is_opinion
        self.read, self.mended = self.version(account.ink.text), self.version(account.mended)
        lows, highs = self.ranges.T
        self.own_slots = 2 * lows + (highs > lows)
        self.doubt = account.doubt[self.own_slots] * self.speaks
        for slot in np.flatnonzero(highs > lows + 1).tolist():
            self.doubt[slot] = account.doubt[2 * lows[slot] + 1 : 2 * highs[slot] : 2].mean()

    @cached_property
    def habits(self) -> Counter[tuple[str, str]]:
        """How often it has one thing where the first has another."""
        text = self.first.text
        return Counter((text[start:end], after) for start, end, after in self.read.run_of)

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(self.ink.text)
