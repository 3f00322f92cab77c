"""Cuts the annotations of a Doc down for `Span.as_doc`, and joins them for `Doc.from_docs`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..lattice.cutting import part_of

_RANGES = ("edits", "offers", "shortlist", "flags", "bunsetsu", "origins")
_RECORDS = ("addresses", "fields", "terms")


class Excerpt(NamedTuple):
    start: int
    end: int

    def of(self, whole: Mapping[str, Any]) -> dict[str, Any]:
        """What lies across an end is left out. So is the truth, which has no offsets."""
        cutters: dict[str, Any] = {
            **dict.fromkeys(_RANGES, self._ranges),
            **dict.fromkeys(_RECORDS, self._records),
            "lattice": lambda whole: part_of(whole, self.start, self.end),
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


def joined(parts: Sequence[tuple[int, Mapping[str, Any]]], text: str) -> dict[str, Any]:
    """Each part comes with its offset. Lattices are left out: each has a page of its own."""
    whole: dict[str, Any] = {}
    for at, part in parts:
        listed = {name: part.get(name) for name in (*_RANGES, *_RECORDS, "sources", "nbest")}
        moved = Excerpt(-at, len(text)).of(listed)
        for source, (edits, claims) in moved.pop("sources", {}).items():
            known = whole.setdefault("sources", {}).setdefault(source, ([], []))
            known[0].extend(edits)
            known[1].extend(claims)
        for name, rows in moved.items():
            whole.setdefault(name, []).extend(rows)
    if "nbest" in whole:  # each reading departs from the corrected text in one part
        most = max(len(part.get("nbest") or ()) for _, part in parts)
        others = sorted((one for one in whole["nbest"] if one[1]), key=lambda one: -one[0])
        whole["nbest"] = [(0.0, []), *others][:most]
    stretches = list(_stretches(parts, text))
    written = [part for piece, part in stretches if piece.strip()]
    if all(part.get("suspicion") for part in written):
        scores = (part.get("suspicion") or bytes(4 * len(piece)) for piece, part in stretches)
        whole["suspicion"] = b"".join(scores)
    if all(part.get("truth") is not None for part in written):
        whole["truth"] = "".join(part.get("truth") or piece for piece, part in stretches)
    if any(part.get("original") for part in written):
        whole |= _joined_originals(stretches)
    return whole


def _stretches(
    parts: Sequence[tuple[int, Mapping[str, Any]]], text: str
) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """All of the text, piece by piece. What lies between the parts has no values."""
    done = 0
    for at, part in parts:
        yield text[done:at], {}
        yield text[at : (done := at + part["length"])], part
    yield text[done:], {}


def _joined_originals(stretches: Iterable[tuple[str, Mapping[str, Any]]]) -> dict[str, Any]:
    originals, sources, done = [], [], 0
    for piece, part in stretches:
        places = np.arange(len(piece))[:, None] + [0, 1]
        if part.get("source"):
            places = np.frombuffer(part["source"], "<i4").reshape(-1, 2)
        originals.append(part.get("original") or piece)
        sources.append(places + done)
        done += len(originals[-1])
    source = np.concatenate(sources).astype("<i4").tobytes()
    return {"original": "".join(originals), "source": source}
