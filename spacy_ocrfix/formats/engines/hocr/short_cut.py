"""Reads hOCR, by a short cut where Tesseract wrote it with character boxes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ....lattice import UNKNOWN, Lattice
from ....layout.geometry import slice_box
from ....layout.page import Page, needs_space
from ....text.errors import MALFORMED
from ...source import Source
from .choices import Unusual, lift_words
from .lines import FEW_LINES, pages

if TYPE_CHECKING:
    from .choices import Run


def read(source: Source) -> Iterable[Lattice | Page]:
    """The lattices are the same either way, and only the long way names a fault."""
    try:
        return list(lifted_lattices(source))
    except (Unusual, *MALFORMED):
        return pages(source)


def lifted_lattices(source: Source) -> Iterator[Lattice]:
    """The usual reader lays out what is left of the file, with a line's text as one segment."""
    markup, runs = lift_words(source.text.encode(), needs_space)
    if not runs:
        raise Unusual
    rest = Source(source.name, markup, encoding="utf-8")
    rest.xml  # noqa: B018  (the HTML parser would misread the empty spans)
    taken: list[Run] = []

    def add_run(page: Page, word: Any, vertical: bool) -> None:
        if not word.get("run") or len(word.getparent()) > 1:
            raise Unusual
        taken.append(runs[int(word.get("run"))])
        page.add([(taken[-1][0], UNKNOWN)])

    for page in pages(rest, add_run):
        outline = page.lattice()
        if len(outline.layouts) != len(taken) or outline.text != "\n".join(r[0] for r in taken):
            raise Unusual
        if len(taken) > FEW_LINES and all(rows[0, 3] == len(rows) for *_, rows in taken):
            raise Unusual  # a word a line: the words may have to be joined
        yield _filled(outline, taken) if taken else outline
        taken.clear()


def _filled(outline: Lattice, runs: list[Run]) -> Lattice:
    _, texts, probabilities, tables = zip(*runs, strict=True)
    pieces = [text for own in texts for text in own]
    lengths = np.fromiter(map(len, pieces), np.int32, len(pieces))
    sizes, rows = np.array(list(map(len, tables))), np.concatenate(tables)
    line, line_ends = np.arange(len(runs)).repeat(sizes), sizes.cumsum()
    segment_ends = (rows[:, 0] + np.cumsum([0, *map(len, texts)])[line]).astype(np.int32)
    best_lengths = lengths[np.append(0, segment_ends[:-1])]
    ends = best_lengths.cumsum() + line
    boxes = rows[:, 4:8]
    vertical = np.array([layout.vertical for layout in outline.layouts])[line]
    if vertical.any():  # where Tesseract's character boxes are useless
        boxes[vertical] = [slice_box(row[8:], *row[2:4]) for row in rows[vertical].tolist()]
    return replace(
        outline,
        candidate_text="".join(pieces),
        candidate_ends=lengths.cumsum(dtype=np.int32),
        probabilities=np.concatenate(probabilities),
        segment_ends=segment_ends,
        starts=(np.arange(len(rows)) - (line_ends - sizes)[line]).astype(np.int32),
        widths=np.ones(len(rows), np.int32),
        boxes=boxes.astype(np.float32),
        word_confidences=rows[:, 1].astype(np.float32),
        spans=np.stack([ends - best_lengths, ends], axis=1).astype(np.int32),
        line_ends=line_ends.astype(np.int32),
    )
