"""A lattice's flat arrays: their types, those of bare text, and the checks on stored ones."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..text.errors import OcrfixError
from .lines import UNKNOWN

if TYPE_CHECKING:
    from .lattice import Lattice

COLUMNS = {
    "candidate_ends": "<i4",
    "probabilities": "<f4",
    "segment_ends": "<i4",
    "starts": "<i4",
    "widths": "<i4",
    "boxes": "<f4",
    "word_confidences": "<f4",
    "line_ends": "<i4",
    "spans": "<i4",
}
SEGMENT_COLUMNS = COLUMNS.keys() - {"line_ends"}


def is_bare(lattice: Lattice) -> bool:
    """Whether it was made from text, and none of its columns can have been changed since."""
    return SEGMENT_COLUMNS.isdisjoint(vars(lattice))


def bare_column(name: str, line_ends: np.ndarray) -> np.ndarray:
    size, lengths = int(line_ends[-1]), np.diff(line_ends, prepend=0)
    if COLUMNS[name] == "<f4":
        return np.full((size, 4) if name == "boxes" else size, UNKNOWN, np.float32)
    if name == "widths":
        return np.ones(size, np.int32)
    counting = np.arange(size, dtype=np.int32)
    if name == "starts":
        counting -= (line_ends - lengths).astype(np.int32).repeat(lengths)
        return counting
    if name == "spans":
        counting += np.arange(len(lengths), dtype=np.int32).repeat(lengths)
        return counting[:, None] + np.arange(2, dtype=np.int32)
    return counting + 1


def code_points(text: str) -> np.ndarray:
    """The text as an array of uint32."""
    try:
        return np.frombuffer(text.encode("utf-32-le"), np.uint32)
    except UnicodeEncodeError as error:
        raise OcrfixError(
            f"character {error.start + 1} is a lone surrogate (U+{ord(text[error.start]):04X})"
        ) from None


def check_indexes(lattice: Lattice) -> None:
    """Compiled code trusts these arrays, so stored ones are checked first."""

    def cuts(ends: np.ndarray, total: int, least: int) -> bool:
        steps = np.diff(ends.astype(np.int64), prepend=0)
        return bool((steps >= least).all() and steps.sum() == total)

    columns = (
        lattice.starts,
        lattice.widths,
        lattice.boxes,
        lattice.word_confidences,
        lattice.spans,
    )
    if not (
        cuts(lattice.candidate_ends, len(lattice.candidate_text), 0)
        and cuts(lattice.segment_ends, len(lattice.candidate_ends), 1)
        and cuts(lattice.line_ends, len(lattice), 0)
        and len(lattice.probabilities) == len(lattice.candidate_ends)
        and len(lattice.layouts) == len(lattice.line_ends)
        and all(len(column) == len(lattice) for column in columns)
        and ((lattice.spans >= -1) & (lattice.spans <= len(lattice.text))).all()
        and (lattice.spans[:, 0] <= lattice.spans[:, 1]).all()
    ):
        raise OcrfixError("the stored lattice is damaged (its arrays disagree)")


def check_values(lattice: Lattice) -> None:
    code_points(lattice.text)
    code_points(lattice.candidate_text)
    every_segment = np.arange(1, len(lattice) + 1)
    for values, ends in (
        (lattice.probabilities, lattice.segment_ends),
        (lattice.word_confidences, every_segment),
    ):
        for index in np.flatnonzero((values < 0) | (values > 1))[:1]:
            segment = np.searchsorted(ends, index, "right")
            line = int(np.searchsorted(lattice.line_ends, segment, "right"))
            number = segment + 1 - (lattice.line_ends[line - 1] if line else 0)
            raise OcrfixError(
                f"line {line + 1}, segment {number}: "
                f"the score {values[index]:g} is not between 0 and 1"
            )
