"""Evidence on each character of the first reading, for the network that revises its suspicion."""

from __future__ import annotations

import numpy as np

from ...models.inputs import around
from ...models.network import log_odds
from ...text.characters import script_table
from ...text.constants import Script
from ..judge import HARMFUL, HELPFUL
from .company import Company
from .evidence import Case
from .stances import Worth

_OF_A_VOICE = (
    "speaks", "differs_as_read", "differs_as_corrected", "differs_beside", "suspicion",
    "character_score", *Worth._fields,
)  # fmt: skip
POSITION_EVIDENCE = [
    *around("own_suspicion", -2, 2), "own_character_score", "own_word_score", "own_gives_scores",
    *(f"kind[{script.name.lower()}]" for script in Script),
    "readings_agreeing", "readings_differing",
    *(f"{side}.{name}" for side in ("reading", "opinion") for name in _OF_A_VOICE),
    *around("helps", -2, 2), *around("harmless", -2, 2), "has_change",
]  # fmt: skip


def verdict_columns(company: Company, verdicts: np.ndarray) -> np.ndarray:
    """The last of POSITION_EVIDENCE, for each inked character."""
    starts, ends = company.ranges.T
    helps, harmless = np.zeros((2, 2 * company.size + 1), np.float32)
    for slots in (2 * starts + (starts < ends), 2 * ends - (starts < ends)):
        np.maximum.at(helps, slots, verdicts[:, HELPFUL])
        np.maximum.at(harmless, slots, 1.001 - verdicts[:, HARMFUL])
    return np.column_stack([*_around(helps), *_around(harmless), harmless[1::2] > 0])


def _around(by_slot: np.ndarray) -> list[np.ndarray]:
    padded = _odds(np.concatenate([[0], by_slot, [0]]))
    return [padded[step : step + len(by_slot) - 1 : 2] for step in range(5)]


def position_rows(case: Case) -> np.ndarray:
    """The rest of it, which comes before."""
    first, size = case.first, len(case.first.ink)
    columns = _around(first.doubt)
    scores = first.scores[1::2]
    columns += *_odds(scores).T, (scores >= 0).max(axis=1)
    columns += (script_table()[first.ink.codes] == script for script in Script)
    blocks = np.zeros((2, size, len(_OF_A_VOICE)), np.float32)
    surest, counts = np.full((2, size), np.inf), np.zeros((2, size))
    for voice, worth in zip(case.voices, case.worths, strict=True):
        read, mended = (np.frombuffer(one.changed, bool) for one in (voice.read, voice.mended))
        speaks, doubt, side = voice.speaks[1::2], voice.doubt[1::2], int(voice.is_opinion)
        beside = np.convolve(np.pad(read, 1), [1, 1, 0, 1, 1], "valid")[::2]
        score = voice.account.scores[voice.own_slots[1::2], 0]
        own = speaks, read[1::2], mended[1::2], beside, _odds(doubt), _odds(score)
        taken = speaks & (doubt < surest[side])
        blocks[side, taken] = np.column_stack([*own, np.tile(worth, (size, 1))])[taken]
        surest[side, taken] = doubt[taken]
        counts += np.array([~read[1::2], read[1::2]]) * speaks * (1 - side)
    return np.column_stack([*columns, *np.log1p(counts), *blocks]).astype(np.float32)


def _odds(probabilities: np.ndarray) -> np.ndarray:
    return np.nan_to_num(log_odds(probabilities.clip(0, 1), 1e-4) / 3)
