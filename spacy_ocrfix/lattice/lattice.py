"""One document as an engine saw it, in flat arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..text.errors import OcrfixError, naming
from .columns import (
    COLUMNS,
    SEGMENT_COLUMNS,
    bare_column,
    check_indexes,
    check_values,
    code_points,
    is_bare,
)
from .ctc import candidates_from_ctc
from .lines import UNKNOWN, Aside, Layout, Line, Segment, best_path
from .others import Other

FORMAT_VERSION = 2  # a lattice with no other readings is stored as version 1
_NO_BOX = (UNKNOWN,) * 4


class Proposal(NamedTuple):
    """A reading of `text[start:end]` that widening added."""

    start: int
    end: int
    text: str
    cost: float  # in nats, against leaving the text as it is; the language model is not in it


# A proposal's text has at most two characters; `second` and then `first` are 0 if it has fewer.
PROPOSAL = np.dtype(
    [("start", "<i4"), ("end", "<i4"), ("first", "<u4"), ("second", "<u4"), ("cost", "<f4")]
)


@dataclass(eq=False, repr=False)
class Lattice:
    """One document, in flat arrays. Build it with `from_text`, `from_lines` or `from_ctc`.

    `text` is the engine's best reading, with the lines joined by line feeds. Every offset that
    the components write counts its code points.
    """

    text: str
    candidate_text: str  # every candidate, run together
    candidate_ends: np.ndarray  # a candidate each: its end in `candidate_text`
    probabilities: np.ndarray
    segment_ends: np.ndarray  # a segment each: the index after its last candidate
    starts: np.ndarray
    widths: np.ndarray
    boxes: np.ndarray
    word_confidences: np.ndarray
    spans: np.ndarray  # a segment each: its start and end in `text`; -1 off the best path
    line_ends: np.ndarray  # a line each: the index after its last segment
    layouts: list[Layout]
    engine: str | None = None
    meta: dict[str, Any] = field(default_factory=dict)  # id, source and the record's other keys
    proposal_rows: np.ndarray | None = None  # of type PROPOSAL, in order; None until widened
    other_pages: str = ""  # text from the same file, which shows its style and words; not stored
    others: tuple[Other, ...] = ()  # what `merge` aligned to it
    # The rest is not stored.
    asides: Sequence[Aside] | None = None  # in order; None until they are sought
    before: str = ""  # the end of the page before, if its paragraph goes on here
    after: str = ""  # and likewise the opening of the next

    @classmethod
    def from_text(
        cls, text: str, *, engine: str | None = None, meta: Mapping[str, Any] | None = None
    ) -> Lattice:
        """A lattice with one candidate a character."""
        code_points(text)  # names a lone surrogate
        lattice = cls.__new__(cls)
        lattice.text, lattice.candidate_text = text, text.replace("\n", "")
        lattice.line_ends = np.array(list(accumulate(map(len, text.split("\n")))), np.int32)
        lattice.layouts = [Layout()] * len(lattice.line_ends)
        lattice.engine, lattice.meta = engine, dict(meta or {})
        return lattice

    @classmethod
    def from_lines(
        cls,
        lines: Iterable[Line],
        *,
        engine: str | None = None,
        meta: Mapping[str, Any] | None = None,
    ) -> Lattice:
        """A lattice of the given lines. Raises OcrfixError, naming the line, if one is unsound."""
        segments: list[Segment] = []
        starts: list[int] = []
        spans: list[tuple[int, int]] = []
        line_ends, layouts, texts, offset = [], [], [], 0
        for number, line in enumerate(lines, 1):
            try:
                line_starts, path = best_path(line.segments)
            except OcrfixError as error:
                raise OcrfixError(f"line {number}, {error}") from None
            line_spans = [(-1, -1)] * len(line_starts)
            chosen = [line.segments[index].candidates[0][0] for index in path]
            for index, piece in zip(path, chosen, strict=True):
                line_spans[index] = offset, offset + len(piece)
                offset += len(piece)
            offset += 1
            texts.append("".join(chosen))
            segments += line.segments
            starts += line_starts
            spans += line_spans
            line_ends.append(len(segments))
            layouts.append(line.layout)
        pieces = [text for segment in segments for text, _ in segment.candidates]
        lattice = cls(
            text="\n".join(texts),
            candidate_text="".join(pieces),
            candidate_ends=np.cumsum(list(map(len, pieces)), dtype=np.int32),
            probabilities=np.array([p for s in segments for _, p in s.candidates], np.float32),
            segment_ends=np.cumsum([len(s.candidates) for s in segments], dtype=np.int32),
            starts=np.array(starts, np.int32),
            widths=np.array([s.width for s in segments], np.int32),
            boxes=np.array([s.box or _NO_BOX for s in segments], np.float32).reshape(-1, 4),
            word_confidences=np.array([s.word_confidence for s in segments], np.float32),
            spans=np.array(spans, np.int32).reshape(-1, 2),
            line_ends=np.array(line_ends, np.int32),
            layouts=layouts,
            engine=engine,
            meta=dict(meta or {}),
        )
        check_values(lattice)
        return lattice

    @classmethod
    def from_ctc(
        cls,
        probabilities: np.ndarray | Sequence[np.ndarray],
        alphabet: Sequence[str],
        *,
        blank: int = 0,
        layouts: Sequence[Layout] | None = None,
        engine: str | None = None,
        meta: Mapping[str, Any] | None = None,
    ) -> Lattice:
        """From a recogniser's frames × labels matrix, after softmax, or from one for each line.

        `alphabet` has an entry for each column, the blank's included.
        """
        one_line = isinstance(probabilities, np.ndarray) and probabilities.ndim == 2
        matrices = [probabilities] if one_line else probabilities
        if layouts is not None and len(layouts) != len(matrices):
            raise OcrfixError(f"there are {len(matrices)} lines but {len(layouts)} layouts")
        lines = []
        for number, matrix in enumerate(matrices):
            with naming(f"line {number + 1}"):
                spikes = candidates_from_ctc(np.asarray(matrix), alphabet, blank)
            lines.append(Line(list(map(Segment, spikes)), layouts[number] if layouts else Layout()))
        return cls.from_lines(lines, engine=engine, meta=meta)

    if not TYPE_CHECKING:  # or mypy would accept any attribute

        def __getattr__(self, name: str) -> np.ndarray:
            """The columns of bare text are 20 times its size, so each is made when it is read."""
            if name not in SEGMENT_COLUMNS:
                raise AttributeError(f"'Lattice' object has no attribute {name!r}")
            return vars(self).setdefault(name, bare_column(name, self.line_ends))

    def __len__(self) -> int:
        return len(self.candidate_text if is_bare(self) else self.segment_ends)

    def __repr__(self) -> str:
        return f"<Lattice of {len(self)} segments in {len(self.layouts)} lines>"

    def segment(self, index: int) -> Segment:
        """The segment at `index`, counted over all lines."""
        first, last = (self.segment_ends[index - 1] if index else 0), self.segment_ends[index]
        ends = self.candidate_ends[first:last].tolist()
        begins = [int(self.candidate_ends[first - 1]) if first else 0, *ends]
        texts = [self.candidate_text[a:b] for a, b in zip(begins, ends, strict=False)]
        box = self.boxes[index].tolist()
        return Segment(
            list(zip(texts, self.probabilities[first:last].tolist(), strict=True)),
            int(self.starts[index]),
            int(self.widths[index]),
            None if math.isnan(box[0]) else tuple(box),
            float(self.word_confidences[index]),
        )

    def lines(self) -> Iterator[Line]:
        """The lines, as `from_lines` takes them."""
        first = 0
        for last, layout in zip(self.line_ends.tolist(), self.layouts, strict=True):
            yield Line([self.segment(index) for index in range(first, last)], layout)
            first = last

    @property
    def proposals(self) -> list[Proposal]:
        """What widening added. The text 〓 stands for any character that it did not think of."""
        rows = [] if self.proposal_rows is None else self.proposal_rows.tolist()
        return [
            Proposal(start, end, (chr(first) + chr(second)).rstrip("\0"), cost)
            for start, end, first, second, cost in rows
        ]

    def to_dict(self) -> dict[str, Any]:
        """Plain values that msgpack can hold."""
        others = [
            [other.lattice.to_dict(), other.links.astype("<i4").tobytes(), other.is_opinion]
            for other in self.others
        ]
        return {
            **({"version": FORMAT_VERSION, "others": others} if others else {"version": 1}),
            "text": self.text,
            "candidate_text": self.candidate_text,
            "layouts": [list(layout) for layout in self.layouts],
            "engine": self.engine,
            "meta": self.meta,
            "proposals": None if self.proposal_rows is None else self.proposal_rows.tobytes(),
            **{name: getattr(self, name).astype(kind).tobytes() for name, kind in COLUMNS.items()},
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Lattice:
        """The inverse of `to_dict`."""
        if stored.get("version") not in (1, FORMAT_VERSION):
            raise OcrfixError(
                f"the stored lattice has format version {stored.get('version')}, and this release "
                f"reads version {FORMAT_VERSION}: upgrade spacy_ocrfix"
            )
        try:
            columns: dict[str, Any] = {
                n: np.frombuffer(stored[n], kind).copy() for n, kind in COLUMNS.items()
            }
            columns["boxes"] = columns["boxes"].reshape(-1, 4)
            columns["spans"] = columns["spans"].reshape(-1, 2)
            proposals = stored["proposals"]
            lattice = cls(
                text=stored["text"],
                candidate_text=stored["candidate_text"],
                layouts=[Layout(box and tuple(box), *rest) for box, *rest in stored["layouts"]],
                engine=stored["engine"],
                meta=dict(stored["meta"]),
                proposal_rows=None if proposals is None else np.frombuffer(proposals, PROPOSAL),
                **columns,
            )
            others = [
                (cls.from_dict(own), np.frombuffer(links, "<i4").reshape(-1, 4), bool(is_opinion))
                for own, links, is_opinion in stored.get("others", ())
            ]
        except (AttributeError, KeyError, TypeError, ValueError):
            raise OcrfixError("the stored lattice is damaged (a part is missing or cut)") from None
        check_indexes(lattice)
        check_values(lattice)
        lattice.others = tuple(Other(*other).checked(lattice.text) for other in others)
        return lattice
