"""Parts of lattices, and lattices end to end."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .columns import is_bare
from .lattice import Lattice
from .lines import Line
from .others import Other


def part_of(whole: Lattice, start: int, end: int) -> Lattice:
    """With the best path's candidates, unless the range parts a segment."""
    text = whole.text[start:end]
    part = None if is_bare(whole) else _with_candidates(whole, start, end)
    if part is None or part.text != text:
        part = Lattice.from_text(text, engine=whole.engine, meta=whole.meta)
    part.others = tuple(others_within(whole, start, end))
    return part


def _with_candidates(whole: Lattice, start: int, end: int) -> Lattice:
    first, lines = whole.text.count("\n", 0, start), []
    for number in range(first, first + whole.text.count("\n", start, end) + 1):
        begin = whole.line_ends.item(number - 1) if number else 0
        starts, ends = whole.spans[begin : whole.line_ends[number]].T
        inside = np.flatnonzero((starts >= start) & (ends <= end))
        own = (inside[starts[inside].argsort(kind="stable")] + begin).tolist()
        segments = [whole.segment(index)._replace(start=None) for index in own]
        lines.append(Line(segments, whole.layouts[number]))
    return Lattice.from_lines(lines, engine=whole.engine, meta=whole.meta)


def others_within(whole: Lattice, start: int, end: int) -> Iterator[Other]:
    """Each cut down to what it has for the range. An insertion belongs to the text before it."""
    follows = bool(whole.text[start - 1 : start].strip())
    for other in whole.others:
        rows = [link for link in other.within(start, end) if link[1] > start or not follows]
        if rows:
            links = np.array(rows, np.int32)
            first, last = int(links[:, 2].min()), int(links[:, 3].max())
            links -= np.array([start, start, first, first], np.int32)
            yield Other(part_of(other.lattice, first, last), links, other.is_opinion)


def end_to_end(parts: Sequence[Lattice]) -> Lattice:
    engine, meta = parts[0].engine, parts[0].meta
    if len(parts) == 1:
        return parts[0]
    if all(map(is_bare, parts)):
        return Lattice.from_text("\n".join(part.text for part in parts), engine=engine, meta=meta)
    lines = [line for part in parts for line in part.lines()]
    return Lattice.from_lines(lines, engine=engine, meta=meta)
