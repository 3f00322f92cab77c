"""What the corrector made of one reading, by the characters that readings are compared on.

Places count inked characters. Slot 2i is the gap before character i, and 2i + 1 the character.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...lattice import Lattice, is_bare
from ...lattice.ink import Ink
from ...text.characters import fold
from ...text.edits import Edit, slots_of
from ..decision import Decision, decide
from ..judge import HARMFUL, HELPFUL
from ..steps import Findings
from ..suspicion import suspect

_MIN_CONFIDENCE = 0.4  # the networks were trained on edits so made, whatever the user's setting


class Change(NamedTuple):
    """The inked characters from `start` to `end` should read `after`, with widths folded."""

    start: int
    end: int
    after: str

    @property
    def slots(self) -> slice:
        return slots_of(self.start, self.end)


class Account:
    def __init__(self, lattice: Lattice, findings: Findings) -> None:
        self.lattice, self.findings, self.ink = lattice, findings, Ink(lattice.text)
        self.decision: Decision = decide(findings, _MIN_CONFIDENCE)
        self.made = self.changes_of(self.decision.edits)
        self.doubt = np.zeros(2 * len(self.ink) + 1, np.float32)  # by slot
        self.doubt[1::2] = suspect([findings], False, 1)[0].scores[self.ink.offsets]
        for study in findings.studies:
            gaps = 2 * self.ink.offsets.searchsorted(study.passage.ranges[::2, 0])
            np.maximum.at(self.doubt, gaps, 1 - study.search.keeps[::2])

    def change_of(self, edit: Edit) -> Change:
        start, end = self.ink.offsets.searchsorted(edit[:2]).tolist()
        return Change(start, end, fold(edit.after))

    def changes_of(self, edits: list[Edit]) -> dict[Change, Edit]:
        """Without those that change only white space or width."""
        return {self.change_of(one): one for one in edits if fold(one.before) != fold(one.after)}

    @cached_property
    def verdicts(self) -> dict[Change, tuple[float, float]]:
        """The chances that each contender helps, and that it harms."""
        found = {}
        for study in self.findings.studies:
            arcs, verdicts = study.search.contenders.arcs, study.verdicts
            likely = verdicts[:, HELPFUL] >= 0.002
            edits = self.findings.speller(study).edits(arcs, likely, verdicts[:, HELPFUL])
            for edit, harm in zip(edits, verdicts[likely, HARMFUL].tolist(), strict=True):
                found[self.change_of(edit)] = edit.confidence, harm
        return found

    @cached_property
    def _segments(self) -> np.ndarray:
        """By slot: the segment that stands there, or -1."""
        found = np.full(len(self.doubt), -1)
        if not is_bare(self.lattice):
            indexes = np.flatnonzero(self.lattice.spans[:, 0] >= 0)
            starts, ends = self.ink.offsets.searchsorted(self.lattice.spans[indexes].T)
            found[2 * starts + (ends > starts)] = indexes
        return found

    @cached_property
    def scores(self) -> np.ndarray:
        """By slot: the engine's confidence in the character and in its word, or NaN."""
        found, lattice = np.full((len(self.doubt), 2), np.nan, np.float32), self.lattice
        if (known := self._segments >= 0).any():
            segments = self._segments[known]
            found[known, 0] = lattice.probabilities[np.append(0, lattice.segment_ends)[segments]]
            found[known, 1] = lattice.word_confidences[segments]
        return found

    def choice(self, slot: int, text: str) -> float:
        """The engine's probability for this reading of a slot: 0 if it did not give it."""
        for own, probability in self._choices(slot):
            if own == text or (own >= "！" and fold(own) == text):
                return probability if probability > 0 else 0.01
        return 0

    def _choices(self, slot: int) -> Iterator[tuple[str, float]]:
        if (segment := self._segments.item(slot)) >= 0:
            yield from self.lattice.segment(segment).candidates

    @cached_property
    def mended(self) -> list[str]:
        """What each character becomes. An insertion joins the one before it."""
        pieces = list(self.ink.text)
        for start, end, after in sorted(self.made, reverse=True) if pieces else ():
            if start < end:
                tail = pieces[end - 1][1:]
                pieces[start:end] = [after + tail, *[""] * (end - start - 1)]
            elif start:
                pieces[start - 1] += after
        return pieces
