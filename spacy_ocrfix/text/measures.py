"""How well a correction did. Texts are compared without white space, and with widths folded."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from rapidfuzz.distance import Levenshtein

from .characters import fold


@dataclass
class Tally:
    characters: int = 0
    before: int = 0  # edit distance to the truth
    after: int = 0
    edits: int = 0  # runs of changed characters
    helpful: int = 0
    harmful: int = 0

    def add(self, truth: str, read: str, corrected: str) -> None:
        truth, read, corrected = fold(truth), fold(read), fold(corrected)
        distance = Levenshtein.distance(truth, read, score_hint=64)
        self.characters += len(truth)
        self.before += distance
        self.after += Levenshtein.distance(truth, corrected, score_hint=64)
        for start, end, first, last in differing_runs(read, corrected):
            alone = read[:start] + corrected[first:last] + read[end:]
            gain = distance - Levenshtein.distance(truth, alone, score_hint=distance + 8)
            self.edits += 1
            self.helpful += gain > 0
            self.harmful += gain < 0

    @property
    def errors_removed(self) -> float | None:
        return 1 - self.after / self.before if self.before else None


def differing_runs(one: Sequence, other: Sequence) -> Iterator[tuple[int, int, int, int]]:
    """The maximal ranges that differ: start and end in `one`, and then in `other`."""
    source = target = 0
    for block in Levenshtein.editops(one, other).as_matching_blocks():
        if (source, target) != (block.a, block.b):
            yield source, block.a, target, block.b
        source, target = block.a + block.size, block.b + block.size


def misread(text: str, truth: str) -> tuple[np.ndarray, np.ndarray]:
    """The offsets of the characters that count, and which of them are wrong."""
    folded = list(map(fold, text))
    offsets = np.repeat(np.arange(len(text)), list(map(len, folded)))
    wrong = np.zeros(len(offsets), bool)
    steps = Levenshtein.editops("".join(folded), fold(truth))
    wrong[[step.src_pos for step in steps if step.tag != "insert"]] = True
    return offsets, wrong


def ranked(scores: np.ndarray, wrong: np.ndarray) -> np.ndarray:
    """`wrong` from the most suspect down. Among equal scores the right characters come first."""
    return wrong[np.lexsort((wrong, -scores))]


def average_precision(scores: np.ndarray, wrong: np.ndarray) -> float | None:
    hits = np.flatnonzero(ranked(scores, wrong)) + 1
    return float(np.mean(np.arange(1, len(hits) + 1) / hits)) if len(hits) else None


def calibration_error(scores: np.ndarray, outcomes: np.ndarray) -> float:
    """The mean gap between what was promised and what came true, over ten equal bins."""
    bins = (scores * 10).astype(int).clip(0, 9)
    return float(abs(np.bincount(bins, scores - outcomes)).sum() / max(len(scores), 1))
