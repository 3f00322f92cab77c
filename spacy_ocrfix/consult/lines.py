"""A document as the lines that a language model is shown, and how doubtful each still is."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..text.edits import Edit, pieces_after

_LONGEST = 28  # characters. Longer lines are asked about in parts, so that less is written out
_SLACK = 4  # how far a cut may move to find the end of a phrase
_MOST_HINTS, _WORTH_A_HINT = 3, 0.1  # for a line, and the doubt left at a place
_LINE = re.compile("[^\n\r\v\f\x1c-\x1e\x85\u2028\u2029]+")
_PHRASE_END = re.compile(r"(?<=[、。，．\s])|(?<=[ぁ-ん])(?=[^ぁ-んー、。，．」』）])")
_WORD = re.compile("[0-9A-Za-z０-９Ａ-Ｚａ-ｚ.,]{2}")

Shortlists = Sequence[tuple[int, int, Sequence[str]]]


class Line(NamedTuple):
    """A line, or a part of a long one. Its range is in the text as read."""

    start: int
    end: int
    text: str  # after our own edits
    doubt: float  # the errors expected to be left, per character
    hints: list[str]  # the candidates of its most doubtful places, as 法[律/津]を


def lines_of(
    text: str,
    edits: Sequence[Edit],
    offers: Sequence[Edit],
    suspicion: np.ndarray,
    shortlists: Shortlists,
) -> list[Line]:
    pieces, doubt = pieces_after(text, edits), _doubt_left(edits, offers, suspicion)
    ink = np.array([not character.isspace() for character in text], bool)
    joined = {at for edit in edits for at in range(edit.start + 1, edit.end)}
    places = sorted(place for place in shortlists if len(place[2]) > 1)
    lines = []
    for start, end in _ranges(text, ink, joined):
        first, last = (bisect_left(places, at, key=lambda one: one[0]) for at in (start, end))
        hints = _hints(places[first:last], pieces, doubt, start, end)
        own = float(doubt[start:end][ink[start:end]].mean())
        lines.append(Line(start, end, "".join(pieces[start:end]), own, hints))
    return lines


def _doubt_left(edits: Sequence[Edit], offers: Sequence[Edit], suspicion: np.ndarray) -> np.ndarray:
    """An edit leaves the chance that it is wrong. A lost character has no suspicion of its own."""
    doubt = suspicion.astype(float)
    for start, end, before, after, confidence in edits:
        doubt[start:end] = 0
        if before.strip() or after.strip():
            doubt[max(end - 1, 0)] += 1 - confidence
    for start, end, _, _, confidence in offers:
        if start == end:
            doubt[max(end - 1, 0)] += confidence
    return doubt


def _ranges(text: str, ink: np.ndarray, joined: set[int]) -> Iterator[tuple[int, int]]:
    """Long lines in even parts, without the white space at their ends."""

    def awkwardness(at: int) -> tuple[bool, ...]:
        return at in joined, bool(_WORD.match(text, at - 1)), not _PHRASE_END.match(text, at)

    for line in _LINE.finditer(text):
        inked = (np.flatnonzero(ink[line.start() : line.end()]) + line.start()).tolist()
        count, cuts = -(-len(inked) // _LONGEST), [0]
        for even in (len(inked) * part // count for part in range(1, count)):
            near = range(even - _SLACK, even + _SLACK + 1)
            cuts.append(min((awkwardness(inked[n]), abs(n - even), n) for n in near)[2])
        for first, after in pairwise([*cuts, len(inked)] if inked else ()):
            yield inked[first], inked[after - 1] + 1


def _hints(
    places: Shortlists, pieces: Sequence[str], doubt: np.ndarray, first: int, last: int
) -> list[str]:
    ranked = sorted(
        (-doubt[max(one[1] - 1, 0)], one)
        for one in places
        if one[1] <= last and doubt[max(one[1] - 1, 0)] >= _WORTH_A_HINT
    )
    hints = []
    for start, end, candidates in sorted(place for _, place in ranked[:_MOST_HINTS]):
        left, right = "".join(pieces[first:start]), "".join(pieces[end:last])
        if start == end:  # an insertion that was made is part of the piece before it
            left = next((left[: -len(c)] for c in candidates if c and left.endswith(c)), left)
        hints.append(f"{left.rstrip()[-1:]}[{'/'.join(candidates)}]{right.lstrip()[:1]}")
    return hints
