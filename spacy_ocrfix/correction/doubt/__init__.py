"""Doubt: which slots of a passage are worth a look."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...models.inputs import around
from ...models.misreading import ErrorModel
from ...models.network import Network, sigmoid
from ..passage.passage import Passage
from .context_signs import CONTEXT_SIGNS, put_context_signs
from .grammar_signs import GRAMMAR_SIGNS, put_grammar_signs
from .rank_signs import RANK_SIGNS, put_rank_signs
from .signs import READING_SIGNS, put_reading_signs

_REACH, _SURE = 2, 12
SIGNS = [*READING_SIGNS, *CONTEXT_SIGNS, *GRAMMAR_SIGNS, *RANK_SIGNS]
_CONTEXT, _GRAMMAR, _RANK = (
    SIGNS.index(own[0]) for own in (CONTEXT_SIGNS, GRAMMAR_SIGNS, RANK_SIGNS)
)
SLOT_SIGNS = [*SIGNS, *around("slot_doubt", -_REACH, _REACH), "is_gap"]


@dataclass
class Doubt:
    signs: np.ndarray  # a row of SIGNS for each position
    odds: np.ndarray  # by slot: the log odds that it is wrong
    chances: np.ndarray  # the same as probabilities
    slots: np.ndarray  # those to look at


def find_doubt(passage: Passage, errors: ErrorModel, network: Network) -> Doubt:
    signs = measure_signs(passage, errors)
    odds = network(signs).ravel()
    chances = sigmoid(odds)
    # In a noisy passage the faint ones are many, and hold few errors.
    doubted = chances > min(max(0.7 * chances.mean(), 0.004), 0.04)
    doubted[0] &= passage.opens
    return Doubt(signs, odds, chances, doubted.nonzero()[0].astype(np.int32))


def measure_signs(passage: Passage, errors: ErrorModel) -> np.ndarray:
    """A row of SIGNS for each position."""
    rows = np.zeros((len(passage), len(SIGNS)), np.float32)
    put_reading_signs(rows, passage, errors)
    put_context_signs(rows[:, _CONTEXT:_GRAMMAR], passage, errors)
    put_grammar_signs(rows[:, _GRAMMAR:_RANK], passage.analysis)
    put_rank_signs(rows[:, _RANK:], passage.readings)
    return rows


def slot_rows(doubt: Doubt, slots: np.ndarray) -> np.ndarray:
    """A row of SLOT_SIGNS for each of the slots."""
    rows = np.empty((len(slots), len(SLOT_SIGNS)), np.float32)
    odds = np.full(len(doubt.odds) + 2 * _REACH, -_SURE, np.float32)
    np.minimum(np.maximum(doubt.odds, -_SURE), _SURE, out=odds[_REACH:-_REACH])
    rows[:, : len(SIGNS)] = doubt.signs.take(slots >> 1, 0)
    rows[:, len(SIGNS) : -1] = odds.take(slots[:, None] + np.arange(2 * _REACH + 1))
    rows[:, -1] = ~slots & 1
    return rows
