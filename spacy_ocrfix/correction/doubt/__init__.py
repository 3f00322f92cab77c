"""Doubt: which slots of a passage are worth a look."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...models.bundle import Networks
from ...models.dense import parted
from ...models.misreading import ErrorModel
from ...models.network import sigmoid
from ...models.walk import Walk
from ..passage.passage import Passage
from .context_signs import CONTEXT_SIGNS, put_context_signs
from .habit_signs import HABIT_SIGNS, put_habit_signs
from .rank_signs import RANK_SIGNS, put_rank_signs
from .signs import READING_SIGNS, put_reading_signs
from .slots import DOUBT_SIGNS, doubted_slots

SIGNS = [*READING_SIGNS, *CONTEXT_SIGNS, *HABIT_SIGNS, *RANK_SIGNS]
SLOT_SIGNS = [*SIGNS, *DOUBT_SIGNS]
_CONTEXT, _RANK = len(READING_SIGNS), len(SIGNS) - len(RANK_SIGNS)
_HABITS = _RANK - len(HABIT_SIGNS)
_BAR, _EARLIER_BAR = (1, 0.018, 0.045, 150), (0.7, 0.004, 0.04, 0)  # see `doubted_slots`


@dataclass
class Doubt:
    signs: np.ndarray  # a row of SIGNS for each position
    odds: np.ndarray  # by slot: the log odds that it is wrong
    chances: np.ndarray  # the same as probabilities
    slots: np.ndarray  # those to look at


def find_doubts(passages: Sequence[Passage], errors: ErrorModel, networks: Networks) -> list[Doubt]:
    signs = [measure_signs(passage, errors) for passage in passages]
    odds, sizes = networks.doubt(*signs).ravel(), [2 * len(rows) for rows in signs]
    parts = zip(passages, signs, parted(odds, sizes), parted(sigmoid(odds), sizes), strict=True)
    bar = _BAR if networks.edition > 2 else _EARLIER_BAR
    return [
        Doubt(rows, own, chances, _own_slots(passage, chances, bar))
        for passage, rows, own, chances in parts
    ]


def _own_slots(passage: Passage, chances: np.ndarray, bar: tuple[float, ...]) -> np.ndarray:
    """The gap between two pages is the earlier one's."""
    slots = doubted_slots(chances, passage.broken, passage.opens, bar)
    borrowed = passage.borrowed[0]
    return slots[slots > 2 * borrowed] if borrowed else slots


def measure_signs(passage: Passage, errors: ErrorModel) -> np.ndarray:
    """A row of SIGNS for each position."""
    rows = np.zeros((len(passage), len(SIGNS)), np.float32)
    walk = Walk(passage.language.trie, passage.modern)
    put_reading_signs(rows, passage, walk, errors)
    put_context_signs(rows[:, _CONTEXT:_HABITS], passage, walk, errors)
    put_habit_signs(rows[:, _HABITS:_RANK], passage, walk)
    if passage.scored:
        put_rank_signs(rows[:, _RANK:], passage.readings)
    return rows
