"""The engine's own evidence, rearranged by character of the best reading.

Place 2i is the gap before character i, and place 2i + 1 is the character. A choice is one of the
engine's other candidates at a place: a character, or NOTHING.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from ...lattice import Lattice, Line, code_points, is_bare
from ...models.alphabet import Alphabet
from ...text.constants import NOTHING, WILDCARD
from .slots import MOST_CHOICES, Readings, short_choices

_LONGEST_READING = 32  # characters of a candidate that is worth aligning


class Choices(NamedTuple):
    places: np.ndarray  # sorted
    ids: np.ndarray
    probabilities: np.ndarray  # NaN where the engine only ranks them


_NO_CHOICES = Choices(np.zeros(0, np.int32), np.zeros(0, np.uint16), np.zeros(0, np.float32))


def gather_choices(lattice: Lattice, alphabet: Alphabet) -> tuple[Readings, Choices]:
    if is_bare(lattice):
        return Readings(), _NO_CHOICES
    readings = Readings(lattice)
    columns, longer = short_choices(lattice, code_points(lattice.candidate_text))
    spans = lattice.spans
    others: list[tuple[int, int, str, float]] = [
        (int(spans[n, 0]), int(spans[n, 1]), *lattice.segment(n).candidates[rank])
        for n, rank in longer
    ]
    if readings.has_other_cuts:
        first = 0
        for line in lattice.lines():
            others += _other_cuts(line, spans[first : first + len(line.segments)])
            first += len(line.segments)
    if steps := [step for other in others for step in _steps(lattice.text, *other)]:
        more = zip(columns, zip(*steps, strict=True), strict=True)
        columns = [np.append(column, np.array(added, column.dtype)) for column, added in more]

    places, codes, probabilities = columns
    ids = alphabet.of_code_points(codes)
    useful = np.flatnonzero((ids > WILDCARD) | ((ids == NOTHING) & (places % 2 == 1)))
    order = useful[np.argsort(places[useful], kind="stable")]
    return readings, Choices(places[order], ids[order], probabilities[order])


def _other_cuts(line: Line, spans: np.ndarray) -> Iterator[tuple[int, int, str, float]]:
    """Each candidate of a segment off the best path, with the best readings of the segments that
    lead from it back to that path, as a reading of a range of the text."""
    offsets: dict[int, int] = {}
    off_path = []
    for segment, (start, end) in zip(line.segments, spans.tolist(), strict=True):
        first = segment.start or 0
        if start < 0:
            off_path.append((first, first + segment.width, segment.candidates))
        else:
            offsets[first], offsets[first + segment.width] = start, end
    before = {cut: (offset, "") for cut, offset in offsets.items()}
    after = dict(before)
    for first, last, candidates in sorted(off_path, key=lambda segment: segment[0]):
        if first in before and len(before[first][1]) < _LONGEST_READING:
            before.setdefault(last, (before[first][0], before[first][1] + candidates[0][0]))
    for first, last, candidates in sorted(off_path, key=lambda segment: -segment[1]):
        if last in after and len(after[last][1]) < _LONGEST_READING:
            after.setdefault(first, (after[last][0], candidates[0][0] + after[last][1]))
    for first, last, candidates in off_path:
        if first in before and last in after:
            (start, head), (end, tail) = before[first], after[last]
            for text, probability in candidates[:MOST_CHOICES]:
                yield start, end, head + text + tail, probability


def _steps(
    text: str, start: int, end: int, reading: str, probability: float
) -> Iterator[tuple[int, int, float]]:
    """A longer reading as changes of one character, which the language model joins again."""
    if max(end - start, len(reading)) <= _LONGEST_READING:
        for step in Levenshtein.editops(text[start:end], reading):
            code = 0 if step.tag == "delete" else ord(reading[step.dest_pos])
            weight = probability if probability >= 0 else math.nan
            yield 2 * (start + step.src_pos) + (step.tag != "insert"), code, weight
