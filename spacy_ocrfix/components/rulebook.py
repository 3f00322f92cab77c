"""The user's own replacements: read from CSV, and matched against a text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from ..text.characters import JAPANESE
from ..text.edits import UNWRITABLE, Edit, slots_of
from ..text.errors import OcrfixError, naming
from ..text.patterns import SEPARATOR_LINE, compile_pattern

_HEADERS = (["wrong", "right"], ["誤", "正"], ["誤り", "正しい"])
_PATTERN = re.compile("/(.+)/", re.S)
_AS_TEXT = re.compile(r"\A'(?=[=+\-@＝＋－＠/'])")  # keeps a cell from being a formula or a pattern
_GAP = re.compile(f"(?<=[{JAPANESE}])[ \n](?=[{JAPANESE}])")  # an engine's space, or a line's end


class Match(NamedTuple):
    start: int
    end: int
    edits: list[Edit]  # none if the rule says that the text is right


class Rulebook:
    def __init__(self, table: str) -> None:
        self._literals: dict[str, str] = {}
        self._patterns: list[tuple[re.Pattern[str], str]] = []
        for number, row in _rows(table):
            with naming(f"line {number}"):
                self._add(row)
        if not self._literals and not self._patterns:
            raise OcrfixError("it holds no rules")
        self._lengths: dict[str, set[int]] = {}
        for wrong in self._literals:
            self._lengths.setdefault(wrong[0], set()).add(len(wrong))

    def _add(self, row: list[str]) -> None:
        if len(row) < 2 or any(row[2:]):
            raise OcrfixError(
                "a rule is two cells, the wrong text and the right: "
                "put a cell that holds a comma in double quotes"
            )
        wrong, right = (_AS_TEXT.sub("", cell) for cell in row[:2])
        if not wrong:
            raise OcrfixError("the wrong text is empty")
        if UNWRITABLE.search(wrong + right):
            raise OcrfixError("a rule cannot hold a line break or a control character")
        if pattern := _PATTERN.fullmatch(row[0]):
            self._patterns.append((_compiled(pattern[1], right), right))
        elif self._literals.setdefault(wrong, right) != right:
            raise OcrfixError(f"an earlier rule makes {wrong} into {self._literals[wrong]}")

    def matches(self, text: str) -> list[Match]:
        """All of them, from the left. At one place, the longest comes first."""
        found = [*self._literal_matches(text, range(len(text)))]
        if self._literals and (gaps := {gap.start() for gap in _GAP.finditer(text)}):
            found += self._literal_matches(text, [n for n in range(len(text)) if n not in gaps])
        for pattern, right in self._patterns:
            for one in pattern.finditer(text):
                edits = _edits(one[0], one.expand(right), range(*one.span()), one.start())
                if not any(UNWRITABLE.search(edit.before + edit.after) for edit in edits):
                    found.append(Match(*one.span(), edits))
        return sorted(found, key=lambda match: (match.start, -match.end))

    def _literal_matches(self, text: str, offsets: Sequence[int]) -> Iterator[Match]:
        """In the characters at `offsets`, read as if they stood side by side."""
        seen = "".join(map(text.__getitem__, offsets))
        for at, char in enumerate(seen):
            for length in self._lengths.get(char, ()):
                if (wrong := seen[at : at + length]) in self._literals:
                    own = offsets[at : at + length]
                    edits = _edits(wrong, self._literals[wrong], own, own[0])
                    yield Match(own[0], own[-1] + 1, edits)


def without_overlaps(matches: Sequence[Match]) -> Iterator[Match]:
    """Of sorted matches that overlap, or that both insert at one place, the first."""
    done, edited = 0, -1
    for match in matches:
        slots = [slots_of(*edit[:2]) for edit in match.edits]
        if match.start >= done and not (slots and slots[0].start < edited):
            done, edited = match.end, slots[-1].stop if slots else edited
            yield match


def _edits(wrong: str, right: str, offsets: Sequence[int], start: int) -> list[Edit]:
    """Only what differs, so that boxes and the gaps between `offsets` stay where they are."""
    edits: list[Edit] = []
    for kind, first, last, new_first, new_last in Levenshtein.opcodes(wrong, right).as_list():
        new = right[new_first:new_last]
        if kind == "insert":
            at = offsets[first - 1] + 1 if first else start
            pieces = [(at, at, "", new)]
        else:
            pieces = [
                (offsets[n], offsets[n] + 1, wrong[n], new[n - first : n - first + 1])
                for n in range(first, last)
                if kind != "equal"
            ]
        for begin, end, before, after in pieces:
            if edits and edits[-1].end == begin:
                joined = edits.pop()
                begin, before, after = joined.start, joined.before + before, joined.after + after
            edits.append(Edit(begin, end, before, after, 1.0))
    return edits


def _compiled(source: str, right: str) -> re.Pattern[str]:
    pattern = compile_pattern(source, f"/{source}/", re.M)
    try:
        pattern.sub(right, "")
    except (re.error, IndexError) as error:
        raise OcrfixError(f"{right} does not fit /{source}/ ({error})") from None
    if pattern.fullmatch(""):
        raise OcrfixError(f"/{source}/ matches even where there is no text")
    return pattern


def _rows(table: str) -> list[tuple[int, list[str]]]:
    """Each with its line's number. A header, and any title above it, are left out."""
    declared = SEPARATOR_LINE.match(table)
    lines = [line for line in table.split("\n") if line.strip()][:20]
    usual = max(",\t;", key=lambda one: sum(one in line for line in lines))
    reader = csv.reader(
        io.StringIO(table),
        delimiter=declared[1] if declared else usual,
        skipinitialspace=True,
        strict=True,
    )
    rows, number = [], 1
    try:
        for row in reader:
            cells = [cell.strip(" \t\xa0") for cell in row]
            if any(cells) and not (declared and number == 1):
                rows.append((number, cells))
            number = reader.line_num + 1
    except csv.Error:
        raise OcrfixError(
            f"line {number}: a quotation mark is not closed, or text follows it"
        ) from None
    return _below_header(rows)


def _below_header(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """A header may put the two columns anywhere among others, such as one for notes."""
    for index, (_, cells) in enumerate(rows):
        names = [cell.lower() for cell in cells]
        for header in _HEADERS:
            if set(header) <= set(names):
                columns, width = list(map(names.index, header)), len(names)
                return [
                    (number, [row[n] for n in columns if n < len(row)] + row[width:])
                    for number, row in rows[index + 1 :]
                ]
        if any(cells[1:]):
            break
    return rows
