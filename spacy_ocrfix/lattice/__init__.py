"""What an OCR engine saw: lines of segments, each with its candidate readings."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..text.errors import OcrfixError, naming
from .ctc import candidates_from_ctc

FORMAT_VERSION = 1
UNKNOWN = math.nan

Box = tuple[float, float, float, float]  # left, top, right, bottom
_NO_BOX = (UNKNOWN,) * 4
_COLUMNS = {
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
_SEGMENT_COLUMNS = _COLUMNS.keys() - {"line_ends"}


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
    other_pages: str = (
        ""  # text from the same file, as a witness of its style and words; not stored
    )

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
                line_starts, path = _best_path(line.segments)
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
        lattice._check_values()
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
            if name not in _SEGMENT_COLUMNS:
                raise AttributeError(f"'Lattice' object has no attribute {name!r}")
            return vars(self).setdefault(name, _bare_column(name, self.line_ends))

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
        return {
            "version": FORMAT_VERSION,
            "text": self.text,
            "candidate_text": self.candidate_text,
            "layouts": [list(layout) for layout in self.layouts],
            "engine": self.engine,
            "meta": self.meta,
            "proposals": None if self.proposal_rows is None else self.proposal_rows.tobytes(),
            **{name: getattr(self, name).astype(kind).tobytes() for name, kind in _COLUMNS.items()},
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Lattice:
        """The inverse of `to_dict`."""
        if stored.get("version") != FORMAT_VERSION:
            raise OcrfixError(
                f"the stored lattice has format version {stored.get('version')}, and this release "
                f"reads version {FORMAT_VERSION}: upgrade spacy_ocrfix"
            )
        try:
            columns: dict[str, Any] = {
                n: np.frombuffer(stored[n], kind).copy() for n, kind in _COLUMNS.items()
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
        except (KeyError, TypeError, ValueError):
            raise OcrfixError("the stored lattice is damaged (a part is missing or cut)") from None
        lattice._check_indexes()
        lattice._check_values()
        return lattice

    def _check_indexes(self) -> None:
        """Compiled code trusts these arrays, so stored ones are checked first."""

        def cuts(ends: np.ndarray, total: int, least: int) -> bool:
            steps = np.diff(ends.astype(np.int64), prepend=0)
            return bool((steps >= least).all() and steps.sum() == total)

        columns = (self.starts, self.widths, self.boxes, self.word_confidences, self.spans)
        if not (
            cuts(self.candidate_ends, len(self.candidate_text), 0)
            and cuts(self.segment_ends, len(self.candidate_ends), 1)
            and cuts(self.line_ends, len(self), 0)
            and len(self.probabilities) == len(self.candidate_ends)
            and len(self.layouts) == len(self.line_ends)
            and all(len(column) == len(self) for column in columns)
            and ((self.spans >= -1) & (self.spans <= len(self.text))).all()
            and (self.spans[:, 0] <= self.spans[:, 1]).all()
        ):
            raise OcrfixError("the stored lattice is damaged (its arrays disagree)")

    def _check_values(self) -> None:
        code_points(self.text)
        code_points(self.candidate_text)
        every_segment = np.arange(1, len(self) + 1)
        for values, ends in (
            (self.probabilities, self.segment_ends),
            (self.word_confidences, every_segment),
        ):
            for index in np.flatnonzero((values < 0) | (values > 1))[:1]:
                segment = np.searchsorted(ends, index, "right")
                line = int(np.searchsorted(self.line_ends, segment, "right"))
                number = segment + 1 - (self.line_ends[line - 1] if line else 0)
                raise OcrfixError(
                    f"line {line + 1}, segment {number}: "
                    f"the score {values[index]:g} is not between 0 and 1"
                )


def is_bare(lattice: Lattice) -> bool:
    """Whether it was made from text, and none of its columns can have been changed since."""
    return _SEGMENT_COLUMNS.isdisjoint(vars(lattice))


def _bare_column(name: str, line_ends: np.ndarray) -> np.ndarray:
    size, lengths = int(line_ends[-1]), np.diff(line_ends, prepend=0)
    if _COLUMNS[name] == "<f4":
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


def _best_path(segments: Sequence[Segment]) -> tuple[list[int], Sequence[int]]:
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
