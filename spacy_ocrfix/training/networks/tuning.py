"""Tunes trained networks to further pages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...models.bundle import Networks
from ...models.network import Network
from .cases import Case
from .doubt_and_widen import train_proposing
from .judge_and_suspicion import train_judging

_EFFORT = 0.6


def tuned(cases: Sequence[Case], networks: Networks) -> Networks:
    return train_judging(cases, train_proposing(cases, networks, _EFFORT), _EFFORT)


def halfway(before: Networks, after: Networks) -> Networks:
    """Keeps nearly all that tuning gained, and most of what it forgot of other text."""
    names = "doubt", "weights", "judge", "suspicion"
    means = {name: _mean(getattr(before, name), getattr(after, name)) for name in names}
    return replace(after, sharpness=(before.sharpness + after.sharpness) / 2, **means)


def _mean(one: Network, other: Network) -> Network:
    return replace(
        other,
        weights=[(a + b) / 2 for a, b in zip(one.weights, other.weights, strict=True)],
        biases=[(a + b) / 2 for a, b in zip(one.biases, other.biases, strict=True)],
    )
