"""A lattice as the searches see it: about a page of characters at a time, read across lines.

White space, ruby and combining marks are left out. A BREAK stands between paragraphs, and the
last position is a BREAK, or a WILDCARD if the text stops in mid-sentence. Slot 2i is the gap
before position i, and slot 2i + 1 the position itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...lattice import Lattice, code_points
from ...models.alphabet import Alphabet
from ...models.language import LanguageModel
from ...text.characters import script_table
from ...text.constants import LOCKED, UNKNOWN, Script
from ...text.edits import Edit
from .choices import gather_evidence
from .lines import Lines
from .slots import by_position, by_slot, wanted_brackets
from .style import Style

_LONGEST = 1200
_PLACES_TO_CUT = ("。\n", "\f", "。", "\n", "、")
_BRACKETS = "「『(〔【〈《[」』)〕】〉》]"


@dataclass
class Passage:
    engine: str | None
    language: LanguageModel
    style: Style
    opens: bool  # whether it is the first, so that its first gap is its own
    misfit: float  # by how many characters a line usually fails to fill its box
    ranges: np.ndarray  # by slot: its start and end in the text; a gap clings to its left
    choice_starts: np.ndarray  # by slot
    choice_ids: np.ndarray
    choice_probabilities: np.ndarray
    # Three rows: the bracket that would close one left open, the bracket that would open one
    # closed later, and whether the position is itself such a bracket.
    brackets: np.ndarray
    read: np.ndarray  # from here on, a row for each position
    modern: np.ndarray  # what the language model scores where the character read is kept
    codes: np.ndarray  # the same as code points, with 0 for a break and at the end
    rules: np.ndarray
    spaced: np.ndarray  # whether white space that stays comes before it
    lines: np.ndarray  # from 0
    fills: np.ndarray  # of its line: room for more characters or NaN, and those of half width
    readings: np.ndarray  # its confidence, its word's, and its box as if the line ran rightwards

    def __len__(self) -> int:
        return len(self.read)

    @property
    def starts(self) -> np.ndarray:
        return self.ranges[1::2, 0]

    def offsets(self, arcs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The arcs' starts and ends in the text."""
        return self.ranges[arcs[:, 0], 0], self.ranges[arcs[:, 1], 1]


def read_passages(
    lattice: Lattice, tidied: Sequence[Edit], alphabet: Alphabet, language: LanguageModel
) -> Iterator[Passage]:
    """The passages, which see the text as if the `tidied` edits had been made."""
    text, codes = lattice.text, code_points(lattice.text)
    settled = np.zeros(len(codes), np.uint8)
    if tidied:
        codes = codes.copy()
        for start, end, before, after, _ in tidied:
            codes[start:end] = code_points(after[: len(before)].ljust(len(before)))
            settled[start:end] = LOCKED
        text = codes.tobytes().decode("utf-32-le")
    lines, brackets = Lines(lattice, codes), alphabet.encode(_BRACKETS)
    readings, choices = gather_evidence(lattice, alphabet)
    for start, end in _cuts(text):
        shown = lines.shown(start, end)
        if not len(shown):
            continue
        style = Style.of(text[start:end])
        style.rules |= settled[start:end]
        ids, modern_codes = alphabet.of_code_points(codes[shown]), code_points(style.modern)
        modern = alphabet.of_code_points(modern_codes)
        breaks = lines.breaks(shown, np.maximum(modern[shown - start], UNKNOWN), language.trie)
        fields = by_position(
            lines, start, shown, breaks, ids, modern, modern_codes, style.rules, settled, readings
        )
        choice_starts, choice_ids, choice_probabilities = by_slot(fields["ranges"], start, choices)
        yield Passage(
            engine=lattice.engine,
            language=language,
            style=style,
            opens=not start,
            choice_starts=choice_starts,
            choice_ids=choice_ids,
            choice_probabilities=choice_probabilities,
            brackets=wanted_brackets(fields["read"], brackets),
            **fields,
        )


def _cuts(text: str) -> Iterator[tuple[int, int]]:
    start = 0
    while len(text) - start > _LONGEST:
        limit = start + min(_LONGEST, (len(text) - start) * 2 // 3)
        found = ((text.rfind(mark, (start + limit) // 2, limit), mark) for mark in _PLACES_TO_CUT)
        end = next((at + len(mark) for at, mark in found if at >= 0), limit)
        while end < limit + 8 and script_table()[ord(text[end])] == Script.MARK:
            end += 1
        yield start, end
        start = end
    yield start, len(text)
