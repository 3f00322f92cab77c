"""Another reading, or an opinion, as it stands beside the first reading's text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..text.characters import fold
from ..text.errors import OcrfixError

if TYPE_CHECKING:
    from .lattice import Lattice

OPINION = "opinion"


@dataclass(eq=False)
class Other:
    """A link is a start and an end in the first text, and then in this one. Two ranges of one
    length pair character for character. Otherwise one is empty, and that side lacks what the other
    has. Links are in the first text's order, and this reading is silent on what none covers."""

    lattice: Lattice
    links: np.ndarray
    is_opinion: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        return Other, (self.lattice, self.links, self.is_opinion)

    def checked(self, text: str) -> Other:
        """Against the first text, when it comes from a file."""
        starts, ends, firsts, lasts = self.links.astype(np.int64).T
        own, theirs = ends - starts, lasts - firsts
        if not (
            (self.links >= 0).all()
            and ((own >= 0) & (theirs >= 0) & ((own == theirs) | (own * theirs == 0))).all()
            and (starts[1:] >= ends[:-1]).all()
            and (ends <= len(text)).all()
            and (lasts <= len(self.lattice.text)).all()
        ):
            raise OcrfixError("the links of another reading do not fit the text")
        return self

    @cached_property
    def _ends(self) -> np.ndarray:
        return np.ascontiguousarray(self.links[:, 1])

    def within(self, start: int, end: int) -> Iterator[tuple[int, int, int, int]]:
        """The links, cut to a range. What is added at either end of the range is among them."""
        for index in range(self._ends.searchsorted(start), len(self.links)):
            first, last, own_first, own_last = self.links[index].tolist()
            if first > end:
                return
            left, right = max(first, start), min(last, end)
            if first == last:
                yield first, last, own_first, own_last
            elif left < right and own_first == own_last:
                yield left, right, own_first, own_last
            elif left < right:
                yield left, right, own_first + left - first, own_first + right - first


def names_of(others: Sequence[Other]) -> list[str]:
    """A name for each, by its file or else its engine. No two are the same."""
    names = [_name(other, 1) for other in others]
    names = [_name(one, min(names.count(name), 2)) for one, name in zip(others, names, strict=True)]
    return [
        f"{name} ({names[: at + 1].count(name)})" if names.count(name) > 1 else name
        for at, name in enumerate(names)
    ]


def _name(other: Other, parts: int) -> str:
    if other.is_opinion:
        return OPINION
    path = PurePath(str(other.lattice.meta.get("source") or other.lattice.engine or "reading"))
    return "/".join(path.parts[-parts:])


class Said(NamedTuple):
    name: str
    is_opinion: bool
    text: str


def others_at(lattice: Lattice, start: int, end: int) -> list[Said]:
    """What each has for a range of the text, without white space, unless it is silent there."""
    found = []
    for name, other in zip(names_of(lattice.others), lattice.others, strict=True):
        links = list(other.within(start, end))
        if links or (start == end and any(other.within(max(start - 1, 0), end + 1))):
            text = "".join(other.lattice.text[first:last] for *_, first, last in links)
            found.append(Said(name, other.is_opinion, "".join(text.split())))
    return found


def disagreements(lattice: Lattice) -> list[tuple[int, int, Said]]:
    """Each run in which another reading or the opinion differs by more than space and width."""
    return sorted(
        (start, end, Said(name, other.is_opinion, "".join(text.split())))
        for name, other in zip(names_of(lattice.others), lattice.others, strict=True)
        for start, end, text in _differing(lattice.text, other)
        if fold(text) != fold(lattice.text[start:end])
    )


def _differing(text: str, other: Other) -> list[tuple[int, int, str]]:
    runs: list[tuple[int, int, str]] = []
    for start, end, first, last in other.links.tolist():
        own = other.lattice.text[first:last]
        if len(own) == end - start:
            pieces = [(at, at + 1, one) for at, one in enumerate(own, start) if one != text[at]]
        else:
            pieces = [(start, end, own)]
        for left, right, piece in pieces:
            if runs and runs[-1][1] == left:
                left, _, before = runs.pop()
                piece = before + piece
            runs.append((left, right, piece))
    return runs
