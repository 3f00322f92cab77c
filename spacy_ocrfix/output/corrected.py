"""The corrected text of a Doc with its asides, and the way back to the text as it was read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from spacy.tokens import Doc

from ..lattice import Aside, Box
from ..layout.asides import with_asides
from ..layout.geometry import slice_box
from ..layout.ruby import Ruby, attach
from ..layout.sheets import Row, Sheet, sheets_of
from ..text.edits import pieces_after


class Corrected:
    def __init__(self, doc: Doc) -> None:
        self.lattice = with_asides(doc._.ocr_lattice)
        pieces = pieces_after(self.lattice.text, doc._.ocr_edits)
        self.text = "".join(pieces)
        self._starts = np.fromiter(accumulate(map(len, pieces), initial=0), int, len(pieces) + 1)
        self.asides = [
            Aside(self._starts.item(start), self._starts.item(end), kind)
            for start, end, kind in self.lattice.asides or ()
        ]

    def sheets(self) -> Iterator[Sheet]:
        kinds = {start: kind for start, _, kind in self.asides}
        for sheet in sheets_of(self.lattice, self.text):
            for row in sheet.rows:
                row.kind = kinds.get(row.start, row.kind)
            yield sheet

    def rubies(self, sheet: Sheet) -> dict[Row, list[Ruby]]:
        def extent(row: Row, offset: int) -> tuple[float, float]:
            box = self._box(offset) or row.layout.box or (0, 0, 0, 0)
            low, high = box[sheet.vertical], box[2 + sheet.vertical]
            if self._box(offset):
                return low, high
            step = (high - low) / len(row.text)
            return low + (offset - row.start) * step, low + (offset - row.start + 1) * step

        return attach(sheet, extent)

    @cached_property
    def readings(self) -> list[tuple[str, int, int]]:
        """Ruby that the file held beside its text, as HTML does, each with its base's range."""
        noted = (one for one in self._noted("readings") if len(one) == 3)
        return [(reading, start, end) for start, end, reading in noted if isinstance(reading, str)]

    @cached_property
    def headings(self) -> set[int]:
        """Where the lines start that the file itself calls headings."""
        return {start for start, *_ in self._noted("headings")}

    def _noted(self, key: str) -> Iterator[list[Any]]:
        """Ranges that a reader noted. A user's record may have anything under the same key."""
        noted = self.lattice.meta.get(key)
        for one in noted if isinstance(noted, list | tuple) else ():
            match one:
                case [int(start), int(end), *rest] if 0 <= start < end < len(self._starts):
                    yield [self._starts.item(start), self._starts.item(end), *rest]

    def _as_read(self, offset: int) -> int:
        return int(self._starts.searchsorted(offset, "right")) - 1

    @cached_property
    def _segments(self) -> np.ndarray:
        """Of each character as it was read."""
        owners = np.full(len(self.lattice.text), -1)
        for segment, (start, end) in enumerate(self.lattice.spans.tolist()):
            owners[max(start, 0) : max(end, 0)] = segment
        return owners

    def _box(self, offset: int) -> Box | None:
        segment = self._segments[at := self._as_read(offset)]
        box, (start, end) = self.lattice.boxes[segment], self.lattice.spans[segment].tolist()
        if segment < 0 or np.isnan(box[0]):
            return None
        return slice_box(tuple(box.tolist()), at - start, end - start)

    def labels(self) -> list[dict[str, Any]]:
        """The asides as records, by their offsets in the text as read. Ruby has its base too."""

        def span(start: int, end: int) -> dict[str, Any]:
            start, end = self._as_read(start), self._as_read(end - 1) + 1
            return {"start": start, "end": end, "text": self.lattice.text[start:end]}

        labels = []
        for sheet in self.sheets():
            rubies = self.rubies(sheet)
            body = {at for row in sheet.body if rubies for at in range(row.start, row.end)}
            for row in (row for row in sheet.rows if row.kind):
                for start, end, *base in rubies.get(row, ()):
                    own = "".join(self.text[at] for at in range(*base) if at in body)
                    labels.append(
                        span(start, end) | {"kind": "ruby", "base": span(*base) | {"text": own}}
                    )
                rests = unattached(row, rubies[row]) if row in rubies else [(row.start, row.end)]
                labels += (span(*rest) | {"kind": row.kind} for rest in rests)
        return sorted(labels, key=lambda label: label["start"])


def unattached(row: Row, rubies: Iterable[Ruby]) -> list[tuple[int, int]]:
    """What is left of a row of ruby without those."""
    chars = list(row.text)
    for start, end, *_ in rubies:
        chars[start - row.start : end - row.start] = " " * (end - start)
    words = re.finditer(r"\S+", "".join(chars))
    return [(row.start + word.start(), row.start + word.end()) for word in words]
