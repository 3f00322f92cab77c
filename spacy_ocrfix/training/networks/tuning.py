"""Tunes trained networks to further pages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...models.bundle import Networks
from ...models.network import Network
from .cases import Case
from .doubt_and_widen import train_proposing
from .judge_and_suspicion import train_judging

_EFFORT = 0.6
_TUNED_SHARE = 0.2


def tuned(cases: Sequence[Case], networks: Networks) -> Networks:
    return train_judging(cases, train_proposing(cases, networks, _EFFORT), _EFFORT)


def blended(before: Networks, after: Networks) -> Networks:
    """Tuning to noisy pages makes the networks bold with right text, so only a part is kept."""
    return replace(
        after,
        doubt=_blended(before.doubt, after.doubt),
        weights=_blended(before.weights, after.weights),
        judge=_blended(before.judge, after.judge),
        suspicion=_blended(before.suspicion, after.suspicion),
        sharpness=_between(before.sharpness, after.sharpness),
    )


def _blended(one: Network, other: Network) -> Network:
    return replace(
        other,
        weights=list(map(_between, one.weights, other.weights)),
        biases=list(map(_between, one.biases, other.biases)),
    )


def _between(before: Any, after: Any) -> Any:
    return before + _TUNED_SHARE * (after - before)
