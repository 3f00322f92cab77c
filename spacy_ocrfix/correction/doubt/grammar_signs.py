"""The signs that come from parsing the text as it was read."""

from __future__ import annotations

import numpy as np

from ...grammar.morphemes import BEGINS, COST, FAULT, LENGTH, UNITS_PER_NAT, UNKNOWN_WORD

_COLUMNS = {
    "breaks_grammar": (FAULT, 1, 1),
    "in_unknown_word": (UNKNOWN_WORD, 1, 1),
    "begins_bunsetsu": (BEGINS, 1, 2),
    "read_morpheme_size": (LENGTH, 1, 4),
    "read_morpheme_expense": (COST, 1 / (4 * UNITS_PER_NAT), 8),
}  # the analysis's column, a scale, and the most
GRAMMAR_SIGNS = [name + place for place in ("", "[-1]", "[+1]") for name in _COLUMNS]
_SOURCES, _SCALES, _MOST = map(np.array, zip(*_COLUMNS.values(), strict=True))


def put_grammar_signs(rows: np.ndarray, analysis: np.ndarray) -> None:
    own, before, after = (
        rows[:, at : at + len(_COLUMNS)] for at in range(0, len(GRAMMAR_SIGNS), len(_COLUMNS))
    )
    np.minimum(analysis.take(_SOURCES, 1) * _SCALES, _MOST, out=own)
    before[1:], after[:-1] = own[:-1], own[1:]
