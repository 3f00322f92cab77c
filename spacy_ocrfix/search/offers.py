"""The engine's own evidence, rearranged by character of the best reading.

Place 2i is the gap before character i, and place 2i + 1 is the character. An offer is one of the
engine's other candidates at a place: a character, or NOTHING.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from ..lattice import Lattice, Line, code_points
from ..models.alphabet import NOTHING, WILDCARD, Alphabet

_MOST_OFFERS = 16  # of one segment
_LONGEST_READING = 32  # characters of a candidate that is worth aligning


class Offers(NamedTuple):
    places: np.ndarray  # sorted
    ids: np.ndarray
    probabilities: np.ndarray  # NaN where the engine only ranks them


class Evidence(NamedTuple):
    """Arrays with a row for each character of the lattice's text, and the offers."""

    confidences: np.ndarray
    word_confidences: np.ndarray
    boxes: np.ndarray
    offers: Offers


def gather_evidence(lattice: Lattice, alphabet: Alphabet) -> Evidence:
    size, (starts, ends) = len(lattice.text), lattice.spans.T
    lengths = ends - starts
    firsts = lattice.segment_ends - np.diff(lattice.segment_ends, prepend=0)
    chosen = lattice.probabilities[firsts]
    segments = np.repeat(np.arange(len(lattice)), lengths)
    at = np.arange(len(segments)) + (starts - (lengths.cumsum() - lengths))[segments]
    confidences, word_confidences = np.full((2, size), np.nan, np.float32)
    boxes = np.full((size, 4), np.nan, np.float32)
    single = lengths == 1
    confidences[at] = np.where(single, chosen, np.nan)[segments]
    whole_words = np.where(single | np.isnan(chosen), lattice.word_confidences, chosen)
    word_confidences[at] = whole_words[segments]
    boxes[at] = np.where(single[:, None], lattice.boxes, np.nan)[segments]
    return Evidence(confidences, word_confidences, boxes, _offers(lattice, alphabet, firsts))


def _offers(lattice: Lattice, alphabet: Alphabet, firsts: np.ndarray) -> Offers:
    starts, ends = lattice.spans.T
    owners = np.repeat(np.arange(len(lattice)), lattice.segment_ends - firsts)
    ranks = np.arange(len(owners)) - firsts[owners]
    lengths = np.diff(lattice.candidate_ends, prepend=0)
    widths = (ends - starts)[owners]
    others = (ranks > 0) & (ranks <= _MOST_OFFERS) & (starts[owners] >= 0)
    simple = others & (lengths <= 1) & (widths <= 1)
    codes = np.append(code_points(lattice.candidate_text), 0)[lattice.candidate_ends[simple] - 1]
    columns = [
        2 * starts[owners[simple]] + widths[simple],
        codes * lengths[simple],
        lattice.probabilities[simple],
    ]

    readings = [
        (starts[owners[n]], ends[owners[n]], *lattice.segment(owners[n]).candidates[ranks[n]])
        for n in np.flatnonzero(others & ~simple)
    ]
    if (starts < 0).any():
        first = 0
        for line in lattice.lines():
            readings += _other_cuts(line, lattice.spans[first : first + len(line.segments)])
            first += len(line.segments)
    if steps := [step for reading in readings for step in _steps(lattice.text, *reading)]:
        more = zip(*steps, strict=True)
        columns = [np.append(column, added) for column, added in zip(columns, more, strict=True)]

    places, codes, probabilities = columns
    ids = alphabet.of_code_points(codes)
    useful = np.flatnonzero((ids > WILDCARD) | ((ids == NOTHING) & (places % 2 == 1)))
    order = useful[np.argsort(places[useful], kind="stable")]
    return Offers(places[order], ids[order], probabilities[order].astype(np.float32))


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
            for text, probability in candidates[:_MOST_OFFERS]:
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
