"""Evidence from each voice: what it has at a place, and what it is worth on the page."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...models.network import log_odds
from .account import Account, Change
from .versions import Voice, whole
from .wording import Wording

UNSUSPECT = 0.02
_NEARBY = 12  # characters
_PRIOR = 30  # characters of which nothing is known, so that a short text proves little


class Stance(NamedTuple):
    speaks: float
    gain_as_read: float
    gain_as_corrected: float
    keeps_as_read: float
    keeps_as_corrected: float
    suspicion: float
    suspicion_beside: float
    gives_scores: float
    character_score: float
    word_score: float
    choice_for_ours: float
    choice_for_edit: float
    nearby_differences: float
    at_its_end: float
    same_differences: float
    own_times_of_read: float


class Worth(NamedTuple):
    page_size: float
    page_suspicion: float
    page_suspicion_lead: float
    page_differences: float
    page_unsuspect_differences: float
    page_unsuspect_share: float
    page_missed_share: float
    page_fluent_share: float
    page_lacking_share: float
    page_adding_share: float


VOICE_EVIDENCE = (*Stance._fields, *Worth._fields)
SILENCE = (0.0,) * len(VOICE_EVIDENCE)


def odds(probability: float) -> float:
    """Scaled for a network. What is not known is 0."""
    return math.log((probability + 1e-4) / (1.0001 - probability)) / 3 if probability >= 0 else 0


def worth_of(voice: Voice, first: Account, wording: Wording) -> Worth:
    speaks, changed = voice.speaks, np.frombuffer(voice.read.changed, bool)
    size, runs = speaks[1::2].sum() + _PRIOR, list(map(whole, voice.read.runs))
    own, theirs = (
        (one[1::2] @ speaks[1::2] + 0.02 * _PRIOR) / size for one in (first.doubt, voice.doubt)
    )
    unsuspect = sum(first.doubt[2 * a : 2 * b + 1].max() < UNSUSPECT for a, b, _ in runs)
    suspect = (first.doubt > 0.7) & speaks
    fluent = (wording.fluency(list(map(wording.setting, runs)))[:, 0] > 0.5).sum()
    growths = np.array([len(after) - end + start for start, end, after in runs])
    return Worth(
        math.log(size) / 2,
        math.log(theirs) / 2,
        math.log(own / theirs),
        math.log((changed.sum() + 0.5) / size) / 2,
        math.log((unsuspect + 0.2) / size) / 2,
        *log_odds(np.array([
            (unsuspect + 0.5) / (len(runs) + 2),
            ((suspect & ~changed).sum() + 0.5) / (suspect.sum() + 2),
            (fluent + 1) / (len(runs) + 2),
            ((growths < 0).sum() + 0.5) / (len(runs) + 2),
            ((growths > 0).sum() + 0.5) / (len(runs) + 2),
        ])).tolist(),
    )  # fmt: skip


def stance_of(voice: Voice, change: Change) -> Stance | None:
    """None where it is silent."""
    (start, end, after), slots = change, change.slots
    if not voice.speaks[slots].all():
        return None
    own, before = voice.own_slots.item(slots.start), voice.first.text[start:end]
    account, wide = voice.account, slice(max(2 * start - 1, 0), 2 * end + 2)
    character, word = account.scores[own].tolist()
    low, high = max(2 * (start - _NEARBY), 0), 2 * (end + _NEARBY)
    first, last = voice.ranges[slots.start].tolist()
    return Stance(
        1,
        voice.read.gain(change),
        voice.mended.gain(change),
        not any(voice.read.changed[slots]),
        not any(voice.mended.changed[slots]),
        odds(max(voice.doubt[slots].tolist())),
        odds(max(voice.doubt[wide].tolist())),
        character >= 0 or word >= 0,
        odds(character),
        odds(word),
        odds(account.choice(own, before)) / 2 + 1.5,
        odds(account.choice(own, after)) / 2 + 1.5,
        math.log1p(voice.read.changed.count(1, low, high)),
        not first or last == len(voice.ink) or not voice.speaks[wide].all(),
        math.log1p(voice.habits[before, after]),
        math.log1p(voice.counts[before]),
    )


def spokesmen(voices: Sequence[Voice], stances: Sequence[Stance | None]) -> list[int]:
    """Of the readings for the change and of those against it, the surest; and the opinion. -1 for
    none."""
    ranked: list[list[tuple[float, int]]] = [[], [], []]
    for number, (voice, stance) in enumerate(zip(voices, stances, strict=True)):
        if stance:
            gain = stance.gain_as_read + stance.gain_as_corrected
            side = (
                2 if voice.is_opinion else int(gain < 0 or (not gain and not stance.gain_as_read))
            )
            ranked[side].append((stance.suspicion - abs(gain), number))
    return [min(side, default=(0, -1))[1] for side in ranked]
