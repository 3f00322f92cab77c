"""Cuts the annotations of a Doc down to a range of its text, for `Span.as_doc`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..lattice import Lattice, Line


class Excerpt(NamedTuple):
    start: int
    end: int

    def of(self, whole: Mapping[str, Any]) -> dict[str, Any]:
        """What lies across an end is left out. So is the truth, which has no offsets."""
        cutters: dict[str, Any] = {
            **dict.fromkeys(("edits", "offers", "shortlist", "flags", "bunsetsu"), self._ranges),
            **dict.fromkeys(("addresses", "fields", "terms"), self._records),
            "lattice": self._lattice,
            "sources": lambda by: {name: tuple(map(self._ranges, by[name])) for name in by},
            "nbest": lambda readings: [(score, self._ranges(edits)) for score, edits in readings],
            "suspicion": lambda packed: packed[4 * self.start : 4 * self.end],
        }
        own = {name: cut(whole[name]) for name, cut in cutters.items() if whole.get(name)}
        if whole.get("source") and self.start < self.end:
            places = np.frombuffer(whole["source"], "<i4").reshape(-1, 2)[self.start : self.end]
            own["original"] = whole["original"][places[0, 0] : places[-1, 1]]
            own["source"] = (places - places[0, 0]).tobytes()
        return own

    def _holds(self, start: int, end: int) -> bool:
        """An insertion belongs to the text before it."""
        return self.start <= start and end <= self.end and (end > self.start or not self.start)

    def _ranges(self, rows: Iterable[Sequence[Any]]) -> list[tuple[Any, ...]]:
        return [
            (a - self.start, b - self.start, *rest) for a, b, *rest in rows if self._holds(a, b)
        ]

    def _records(self, records: Iterable[Any]) -> list[Any]:
        return [self._moved(one) for one in records if self._holds(one["start"], one["end"])]

    def _moved(self, record: dict[str, Any]) -> dict[str, Any]:
        moved = record | {key: record[key] - self.start for key in {"start", "end"} & record.keys()}
        if "inferred" in record:
            moved["inferred"] = list(map(self._moved, record["inferred"]))
        return moved

    def _lattice(self, whole: Lattice) -> Lattice:
        """With the best path's candidates, unless the range parts a segment."""
        text, (starts, ends) = whole.text[self.start : self.end], whole.spans.T
        inside = np.flatnonzero((starts >= self.start) & (ends <= self.end))
        numbers = whole.line_ends.searchsorted(inside, "right")
        first = whole.text.count("\n", 0, self.start)
        lines = []
        for number, layout in enumerate(whole.layouts[first : first + text.count("\n") + 1], first):
            own = sorted(inside[numbers == number].tolist(), key=starts.__getitem__)
            lines.append(Line([whole.segment(n)._replace(start=None) for n in own], layout))
        part = Lattice.from_lines(lines, engine=whole.engine, meta=whole.meta)
        if part.text == text:
            return part
        return Lattice.from_text(text, engine=whole.engine, meta=whole.meta)
