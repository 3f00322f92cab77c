"""Tunes trained networks to further pages."""

from __future__ import annotations

from collections.abc import Sequence

from ...models.bundle import Networks
from .cases import Case
from .doubt_and_widen import train_proposing
from .judge_and_suspicion import train_judging

_EFFORT = 0.6


def tuned(cases: Sequence[Case], networks: Networks) -> Networks:
    return train_judging(cases, train_proposing(cases, networks, _EFFORT), _EFFORT)
