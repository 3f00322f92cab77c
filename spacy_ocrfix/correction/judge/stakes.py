"""What a contender puts at stake: the few traits that the decision needs beside the verdict."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..widen.traits import TRAITS


class Stakes(NamedTuple):
    kin_by_voicing: bool
    kin_by_size: bool
    in_word: bool
    is_hiragana: bool
    is_choice: bool
    wanted_bracket: bool


_COLUMNS = np.array(list(map(TRAITS.index, Stakes._fields)))


def stakes_of(traits: np.ndarray) -> np.ndarray:
    """A row of Stakes for each row of TRAITS."""
    return traits.take(_COLUMNS, 1).astype(bool)
