"""A lattice as the searches see it: about a page of characters at a time, read across lines.

White space, markup, ruby and combining marks are left out. A BREAK stands between paragraphs, and
the last position is a BREAK, or a WILDCARD if the text stops in mid-sentence. Slot 2i is the gap
before position i, and slot 2i + 1 the position itself.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...models.language import LanguageModel
from ...models.word_trie import WordTrie
from ...text.constants import WILDCARD
from .era import Era
from .style import HouseStyle
from .witness import Witness

_NOTHING: Any = np.zeros(0)


@dataclass
class Passage:
    engine: str | None
    style: HouseStyle
    era: Era
    witness: Witness  # of the whole document
    words: WordTrie
    word_forms: np.ndarray  # by id: the character under which the word list has it
    opens: bool  # whether it is the first, so that its first gap is its own
    scored: bool  # whether the engine gave any confidence
    misfit: float  # by how many characters a line usually fails to fill its box
    ranges: np.ndarray  # by slot: its start and end in the text; a gap clings to its left
    choice_starts: np.ndarray  # by slot
    choice_ids: np.ndarray
    choice_probabilities: np.ndarray
    read: np.ndarray  # from here on, a row for each position
    modern: np.ndarray  # what the language model scores where the character read is kept
    codes: np.ndarray  # the same as code points, with 0 for a break and at the end
    rules: np.ndarray
    spaced: np.ndarray  # whether white space that stays comes before it
    vertical: np.ndarray  # whether its line is
    lines: np.ndarray  # from 0
    fills: np.ndarray  # of its line: room for more characters or NaN, and those of half width
    readings: np.ndarray  # its confidence, its word's, and its box as if the line ran rightwards
    # The parse of the text as it was read: rows of EDGE_COLUMNS.
    analysis: np.ndarray = field(default_factory=lambda: _NOTHING)
    # By slot: whether a kana there may be why that parse fails.
    broken: np.ndarray = field(default_factory=lambda: _NOTHING)
    # Three rows: the bracket that would close one left open, the bracket that would open one
    # closed later, and whether the position is itself such a bracket.
    brackets: np.ndarray = field(default_factory=lambda: _NOTHING)
    borrowed: tuple[int, int] = (0, 0)  # positions of the page before, and of the page after

    @property
    def language(self) -> LanguageModel:
        return self.era.language

    @property
    def word_ids(self) -> np.ndarray:
        return self.word_forms.take(self.modern)

    @property
    def is_open(self) -> bool:
        """Whether it stops in mid-sentence."""
        return self.read.item(-1) == WILDCARD

    def __len__(self) -> int:
        return len(self.read)

    @property
    def starts(self) -> np.ndarray:
        return self.ranges[1::2, 0]

    def returned(self) -> Passage:
        """Once it is judged: the borrowed positions count as breaks, which have no character."""
        before, after = self.borrowed
        if not (before or after):
            return self
        codes = self.codes.copy()
        codes[:before] = codes[len(codes) - 1 - after :] = 0
        return replace(self, codes=codes)

    def slimmed(self) -> Passage:
        """With only what is needed once it has been judged."""
        bulky = (
            "choice_starts choice_ids choice_probabilities brackets modern analysis rules "
            "spaced vertical lines fills readings witness"
        )
        return replace(self, **dict.fromkeys(bulky.split(), _NOTHING))
