"""Lends a passage the words of the pages around it, so that a sentence is read across them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...lattice import code_points
from ...models.alphabet import Alphabet
from ...text.constants import LOCKED, UNKNOWN, WILDCARD
from .passage import Passage


def with_neighbours(passage: Passage, before: str, after: str, alphabet: Alphabet) -> Passage:
    """The borrowed positions are locked, and their ranges are empty."""
    if not (before or after):
        return passage
    era, style, count = passage.era, passage.style, len(before)
    lent = before + after
    codes = code_points(era.modernised(style.in_usual_marks(lent)))
    ids, modern = (alphabet.of_code_points(one).clip(UNKNOWN) for one in (code_points(lent), codes))
    places = np.repeat([0, len(passage) - 1], [count, len(after)])  # the last position stays last

    def lend(own: np.ndarray, values: np.ndarray | float) -> np.ndarray:
        return np.insert(own, places, values, 0)

    read, modern = lend(passage.read, ids), lend(passage.modern, modern)
    lines = lend(passage.lines + bool(before), np.where(places, passage.lines[-1] + 2, 0))
    if after:
        read[-1], modern[-1], lines[-1] = WILDCARD, WILDCARD, lines[-2]
    slots = np.repeat([0, 2 * len(passage) - 1], [2 * count, 2 * len(after)])
    ranges = passage.ranges[slots.clip(max=2 * len(passage) - 2)]
    return replace(
        passage,
        borrowed=(count, len(after)),
        ranges=np.insert(passage.ranges, slots, ranges, 0),
        choice_starts=np.insert(passage.choice_starts, slots, passage.choice_starts[slots]),
        read=read,
        modern=modern,
        codes=lend(passage.codes, codes),
        rules=lend(passage.rules, LOCKED | era.rule),
        spaced=lend(passage.spaced, 0),
        vertical=lend(passage.vertical, passage.vertical[0]),
        lines=lines,
        fills=lend(passage.fills, np.array([np.nan, 0])),
        readings=lend(passage.readings, np.nan),
    )
