"""What a lattice is built from: lines of segments, each with its candidate readings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..text.errors import OcrfixError

UNKNOWN = math.nan

Box = tuple[float, float, float, float]  # left, top, right, bottom


class Segment(NamedTuple):
    """One place on a line.

    The first candidate is the engine's choice, and `""` means "nothing here". A probability is
    NaN where the engine gave none. `start` defaults to the end of the segment before.
    """

    candidates: Sequence[tuple[str, float]]
    start: int | None = None
    width: int = 1
    box: Box | None = None
    word_confidence: float = UNKNOWN  # 0 to 1, of the word or line that holds the segment


class Layout(NamedTuple):
    """Where a line stands. Lines of different blocks are never read as one sentence."""

    box: Box | None = None
    block: int = 0
    vertical: bool = False
    ruby: bool = False  # kept in the text, but out of the context and never edited


class Line(NamedTuple):
    segments: Sequence[Segment]
    layout: Layout = Layout()


class Aside(NamedTuple):
    """A stretch of the text that is no part of the sentence around it."""

    start: int
    end: int
    kind: str  # "running_head", "page_number" or "ruby"


def best_path(segments: Sequence[Segment]) -> tuple[list[int], Sequence[int]]:
    """Each segment's start, and the segments that cover the line most probably."""
    starts, end, in_a_row = [], 0, True
    for number, segment in enumerate(segments, 1):
        start = end if segment.start is None else segment.start
        if not segment.candidates:
            raise OcrfixError(f"segment {number}: it has no candidates")
        if start < 0 or segment.width < 1 or start + segment.width >= 2**31:
            raise OcrfixError(f"segment {number}: start {start}, width {segment.width} is no place")
        in_a_row &= start == end
        starts.append(start)
        end = start + segment.width
    if in_a_row:
        return starts, range(len(segments))

    # Weighing by width keeps cuts into few and into many pieces comparable; ties go to the first.
    best: dict[int, tuple[float, int]] = {0: (0.0, -1)}
    for index in sorted(range(len(segments)), key=starts.__getitem__):
        if starts[index] in best:
            segment = segments[index]
            probability = segment.candidates[0][1]
            cost = -math.log(max(probability, 1e-9)) * segment.width if probability >= 0 else 0.0
            cost += best[starts[index]][0]
            end = starts[index] + segment.width
            if end not in best or cost < best[end][0]:
                best[end] = cost, index
    end = max(start + segment.width for start, segment in zip(starts, segments, strict=True))
    if end not in best:
        raise OcrfixError(f"position {max(best)}: no segment starts here, which leaves a gap")
    path = []
    while end:
        path.append(best[end][1])
        end = starts[path[-1]]
    return starts, path[::-1]
