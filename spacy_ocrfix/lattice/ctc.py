"""Candidates from the probability matrix of a CTC recogniser."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..text.errors import OcrfixError

_MOST_CANDIDATES, _LEAST_PROBABILITY = 10, 1e-4
_NEAR_MISS = 0.01  # a character this probable among blanks may have been dropped


class Peak(NamedTuple):
    candidates: list[tuple[str, float]]
    place: float  # along the line, in frames

    @property
    def text(self) -> str:
        return self.candidates[0][0]


def candidates_from_ctc(
    matrix: np.ndarray, alphabet: Sequence[str], blank: int
) -> list[list[tuple[str, float]]]:
    return [peak.candidates for peak in peaks_of(matrix, alphabet, blank)]


def peaks_of(matrix: np.ndarray, alphabet: Sequence[str], blank: int) -> list[Peak]:
    """The candidates at each character's peak frame, and at blanks that nearly held one."""
    if matrix.ndim != 2 or matrix.shape[1] != len(alphabet):
        raise OcrfixError(
            f"a matrix of shape {matrix.shape} is not frames × {len(alphabet)} labels"
        )
    if not -len(alphabet) <= blank < len(alphabet):
        raise OcrfixError(f"the blank's column, {blank}, is not among the {len(alphabet)} labels")
    if matrix.size and not (matrix.min() >= 0 and matrix.max() <= 1.001):
        raise OcrfixError("the matrix holds values that are not probabilities: apply softmax first")
    blank %= len(alphabet)
    spaces = [column for column, label in enumerate(alphabet) if label == " "]
    runs = [(label, len(list(run))) for label, run in groupby(matrix.argmax(axis=1).tolist())]
    found, start = [], 0
    for index, (label, length) in enumerate(runs):
        frames, start = matrix[start : start + length], start + length
        strengths = frames[:, label]
        if label == blank:  # the neighbours' own tails are no news
            known = [other for other, _ in runs[max(index - 1, 0) : index + 2]]
            strengths = np.delete(frames, known + spaces, axis=1).max(axis=1, initial=0)
            if strengths.max() <= _NEAR_MISS:
                continue
        frame = frames[strengths.argmax()]
        likely = np.flatnonzero(frame >= min(_LEAST_PROBABILITY, frame[label]))
        likely = likely[np.argsort(-frame[likely], kind="stable")][:_MOST_CANDIDATES].tolist()
        own = [("" if n == blank else alphabet[n], min(float(frame[n]), 1)) for n in likely]
        middle = int(strengths.argmax()) + 0.5 if label == blank else length / 2
        found.append(Peak(own, start - length + middle))
    return found
