"""Text gathered from many places in a file, which knows where each character is stored."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from rapidfuzz.fuzz import partial_ratio_alignment

from ...lattice import Lattice, Layout
from ...text.characters import JAPANESE, compose_voicing
from ...text.edits import Edit, pieces_after
from ...text.errors import OcrfixError
from ..xml import aligned_pieces

_RESPELLED = re.compile("\r\n?|.[\u3099\u309a]")
_WIDE = re.compile(f"[{JAPANESE}…―]")
_SHORTEST_LIKE, _LIKE = 4, 80  # characters and percent, for a copy that is not exact


class Run(NamedTuple):
    """`text` is stored in `holder[start:end]`: as it is, or as a whole in some other spelling."""

    text: str
    holder: Hashable
    start: int
    end: int
    has_ruby: bool = False


class Flow:
    """One document in the making."""

    def __init__(self, **meta: Any) -> None:
        self.meta = meta
        self.copies: list[Flow] = []  # of its text, which are not read but are corrected with it
        self._texts: list[str] = []
        self._length = self._block = 0
        self._runs: list[Run] = []
        self._offsets: list[int] = []  # of the runs, in the text
        self._blocks = [0]  # of each line
        self._verbatim: list[list[Any]] = []
        self._line_ended = True
        self._spaces: list[Run] = []  # that wait for a word to follow
        self._wraps = False
        self._collapsed: dict[int, list[Run]] = {}  # further spaces, by the offset of the one read
        self._readings: list[list[Any]] = []
        self._base: int | None = None  # where the text starts that waits for its ruby
        self._headings: set[int] = set()  # blocks

    @property
    def text(self) -> str:
        self._texts[:] = ["".join(self._texts)] if self._texts else []
        return self._texts[0] if self._texts else ""

    def add(self, run: Run) -> None:
        if run.text:
            self._separate(run.text)
            self._append(run.text, run)

    def add_stored(self, text: str, holder: Hashable, start: int = 0, ruby: bool = False) -> None:
        """Text that stands in the holder from `start` on, with no escapes."""
        done = 0
        for found in _RESPELLED.finditer(text):
            first, last = found.span()
            self.add(Run(text[done:first], holder, start + done, start + first, ruby))
            self.add(Run(_as_read(found[0]), holder, start + first, start + last, ruby))
            done = last
        self.add(Run(text[done:], holder, start + done, start + len(text), ruby))

    def add_verbatim(self, text: str) -> None:
        """Text that is read and never changed, such as code."""
        if text := _RESPELLED.sub(lambda found: _as_read(found[0]), text):
            self._separate(text)
            last = self._verbatim[-1] if self._verbatim else None
            if last and last[0] + len(last[1]) == self._length:
                last[1] += text
            else:
                self._verbatim.append([self._length, text])
            self._append(text)

    def add_space(self, holder: Hashable, start: int, end: int, wraps: bool) -> None:
        """White space as HTML shows it: once, and not where it only `wraps` Japanese."""
        self._spaces.append(Run(" ", holder, start, end))
        self._wraps |= wraps

    def start_base(self) -> None:
        self._base = self._length

    def add_reading(self, reading: str) -> None:
        """Ruby, or more of it, for what was added since `start_base`. It is not in the text."""
        if self._base is not None and self._base < self._length:
            self._readings.append([self._base, self._length, ""])
        if self._base is not None and self._readings and self._readings[-1][1] == self._length:
            self._readings[-1][2] += compose_voicing(reading.strip())
        self.start_base()

    def end_line(self) -> None:
        self._line_ended = True

    def end_block(self) -> None:
        """No sentence is read across it."""
        self._line_ended, self._block = True, self._blocks[-1] + bool(self._length)
        self._headings.discard(self._block)  # one that had no text

    def mark_heading(self) -> None:
        """The block that has just been started."""
        self._headings.add(self._block)

    def _separate(self, following: str) -> None:
        if not (self._line_ended or self._spaces):
            return
        opens_base = self._base == self._length
        if self._line_ended and self._length:
            self._append("\n")
        elif self._length and not (
            self._wraps and _WIDE.match(self._texts[-1][-1]) and _WIDE.match(following)
        ):
            if self._spaces[1:]:
                self._collapsed[self._length] = self._spaces[1:]
            self._append(" ", self._spaces[0])
        if opens_base:
            self.start_base()
        self._line_ended, self._spaces, self._wraps = False, [], False

    def _append(self, text: str, run: Run | None = None) -> None:
        if run:
            self._runs.append(run)
            self._offsets.append(self._length)
        self._texts.append(text)
        self._length += len(text)
        self._blocks += [self._block] * text.count("\n")

    def lattice(self) -> Lattice:
        lines = zip(re.finditer("(?m)^.*", self.text), self._blocks, strict=True)
        notes = {
            "verbatim": self._verbatim,
            "readings": [one for one in self._readings if one[2]],
            "headings": [list(line.span()) for line, block in lines if block in self._headings],
        }
        meta = self.meta | {key: own for key, own in notes.items() if own}
        lattice = Lattice.from_text(self.text, meta=meta)
        lattice.layouts = [Layout(block=block) for block in self._blocks]
        return lattice

    def changes(self, pieces: list[str]) -> Iterator[tuple[Hashable, Edit]]:
        """The edits to the holders that make each character into its piece."""
        text, pieces = self.text, list(pieces)
        for at in [n for n, piece in enumerate(pieces) if piece != text[n]]:
            self._hand_on(at, pieces)
        whole = None  # the last run that was replaced as a whole
        for at, piece in enumerate(pieces):
            if piece == text[at]:
                continue
            if (index := self._run_at(at)) is None:
                raise OcrfixError(f"{text[max(at - 5, 0) : at + 6]!r} cannot be changed in place")
            run, offset = self._runs[index], self._offsets[index]
            for space in self._collapsed.get(at, ()) if " " not in piece else ():
                yield space.holder, Edit(space.start, space.end, " ", "", 1)
            if len(run.text) == run.end - run.start:
                start = run.start + at - offset
                yield run.holder, Edit(start, start + 1, text[at], piece, 1)
            elif whole != index:
                whole, new = index, "".join(pieces[offset : offset + len(run.text)])
                yield run.holder, Edit(run.start, run.end, run.text, new, 1)

    def _run_at(self, at: int) -> int | None:
        index = bisect_right(self._offsets, at) - 1
        inside = index >= 0 and at < self._offsets[index] + len(self._runs[index].text)
        return index if inside else None

    def _hand_on(self, at: int, pieces: list[str]) -> None:
        """What is inserted beside a line's end or under ruby goes to a free neighbour."""

        def is_free(place: int) -> bool:
            index = self._run_at(place)
            return index is not None and not self._runs[index].has_ruby

        before, char, after = pieces[at].partition(self.text[at])
        if char and not is_free(at):
            if before and is_free(at - 1):
                pieces[at - 1], before = pieces[at - 1] + before, ""
            if after and is_free(at + 1):
                pieces[at + 1], after = after + pieces[at + 1], ""
            pieces[at] = before + char + after


def _as_read(stored: str) -> str:
    return "\n" if stored[0] == "\r" else compose_voicing(stored)


def pieces_of(flows: Sequence[Flow], edits: Sequence[Sequence[Edit]]) -> list[list[str]]:
    return [pieces_after(flow.text, own) for flow, own in zip(flows, edits, strict=True)]


def stored_edits(flows: Sequence[Flow], pieces: Sequence[list[str]]) -> dict[Any, list[Edit]]:
    """By holder and in order, for the documents of one file and for their copies."""
    lines = [_lines(flow.text, own) for flow, own in zip(flows, pieces, strict=True)]
    anywhere = {line: found[0] for own in lines[::-1] for line, found in own.items()}
    result: dict[Any, list[Edit]] = {}
    for flow, own, own_lines in zip(flows, pieces, lines, strict=True):
        changes = list(flow.changes(own))
        for copy in flow.copies:
            edited = own if changes else None
            changes += copy.changes(_copied(copy, flow.text, edited, own_lines, anywhere))
        for holder, edit in changes:
            result.setdefault(holder, []).append(edit)
    return {holder: sorted(edits) for holder, edits in result.items()}


def _lines(text: str, pieces: list[str]) -> dict[str, list[list[str]]]:
    """What each line becomes, at each place where it stands."""
    lines: dict[str, list[list[str]]] = {}
    for line in re.finditer(".+", text):
        lines.setdefault(line[0], []).append(pieces[line.start() : line.end()])
    return lines


def _copied(
    copy: Flow,
    text: str,
    pieces: list[str] | None,
    lines: dict[str, list[list[str]]],
    anywhere: dict[str, list[str]],
) -> list[str]:
    """Each line follows the same line of its document, or of another, or else a part like it."""
    result, seen = list(copy.text), Counter[str]()
    for found in re.finditer(".+", copy.text):
        line, own = found[0], anywhere.get(found[0])
        if line in lines:
            own = lines[line][min(seen[line], len(lines[line]) - 1)]
            seen[line] += 1
        elif not own and pieces and len(line) >= _SHORTEST_LIKE:
            part = _likest(line, text, lines)
            own = aligned_pieces(line, text[part], pieces[part])
        for at, piece in enumerate(own or (), found.start()):
            if piece != result[at] and copy._run_at(at) is not None:
                result[at] = piece
    return result


def _likest(line: str, text: str, lines: Iterable[str]) -> slice:
    """The part of the text that holds the line, that is most of it, or that is nearly the same."""
    inside = [one for one in lines if 2 * len(one) >= len(line) and one in line]
    if same := line if line in text else max(inside, key=len, default=""):
        return slice(start := text.find(same), start + len(same))
    like = partial_ratio_alignment(line, text, score_cutoff=_LIKE)
    return slice(max(like.dest_start - 2, 0), like.dest_end + 2) if like else slice(0)
