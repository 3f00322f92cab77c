"""Which rows of a page only go on with the paragraph of the row before."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..correction.passage.lines import Lines
from ..correction.passage.markup import APART, Markup
from ..lattice import Aside, Lattice, code_points
from ..layout.language import shipped_language
from ..layout.paragraphs import goes_on, placed
from ..layout.sheets import Row, Sheet


class Wrapping:
    """Markup decides first, then the layout, and then the wording as the corrector takes it."""

    def __init__(self, lattice: Lattice, text: str, asides: Sequence[Aside]) -> None:
        """`text` is the lattice's, corrected, and the asides are in it."""
        self._lattice, self._text, self._asides = lattice, text, asides

    @cached_property
    def _markup(self) -> Markup:
        return Markup(self._text, self._lattice.meta.get("markup") == "markdown")

    @property
    def is_marked(self) -> bool:
        return self._markup.marked

    @cached_property
    def _apart(self) -> np.ndarray:
        """For each character: 1 in a list's mark, and 2 in other markup that ends a paragraph."""
        apart = np.zeros(len(self._text), np.uint8)
        for start, end, kind, reading in self._markup.spans:
            if reading == APART:
                apart[start:end] = 1 if kind == "list" else 2
        return apart

    @cached_property
    def _ends(self) -> np.ndarray:
        """For each character, whether the corrector takes a paragraph to end after it."""
        language, codes = shipped_language(), code_points(self._text)
        lines = Lines(self._lattice, codes, self._asides)
        shown, ends = lines.shown(0, len(codes)), np.zeros(len(codes), bool)
        if len(shown):
            ids = language.alphabet.of_code_points(codes)
            ends[shown] = lines.breaks(shown, 0, ids, ends, language.trie)
        return ends

    def stands_alone(self, row: Row) -> bool:
        return bool((self._apart[row.start : row.end] == 2).any())

    def joined(self, sheet: Sheet, indents: bool = False) -> set[Row]:
        """`indents`: whether paragraphs are known to open with an indent."""
        body, joined = sheet.body, set[Row]()
        rows = [placed(sheet, body, index) for index in range(len(body))]
        # With so many stops at their ends, the lines were not wrapped.
        unwrapped = 2 * sum(row.is_finished for row in body[:-1]) >= len(body) - 1
        for one, other in zip(rows, rows[1:], strict=False):
            row, following = one.row, other.row
            if self.stands_alone(row) or self._apart[following.start : following.end].any():
                continue
            if self.is_marked and following.blanks:
                continue
            if not sheet.is_boxed and row.layout.block != following.layout.block:
                continue  # the file itself says so
            verdict = goes_on(one, other, indents)
            if verdict is None:
                ends = unwrapped and row.is_finished
                verdict = not ends and not self._ends[row.start + len(row.text.rstrip()) - 1]
            if verdict:
                joined.add(following)
        return joined
