"""Evidence for a second verdict: how the changes that go with each one fared in the first."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from ...models.network import log_odds
from ..judge import HARMFUL, HELPFUL

SIDES = "for", "against", "opinion"
_FARE = "others_help", "others_harm", "harm_rate", "nearby_harm"
COMPANY = (
    "first_helps", "first_harms", "run_helps", "run_harms", "rival_helps", "twins_help",
    "twins_harm", *(f"{side}.{name}" for side in SIDES for name in _FARE),
)  # fmt: skip
_NEARBY = 16  # characters


@dataclass
class Company:
    """Each array has an entry for each change, in order."""

    size: int  # of the text, in inked characters
    ranges: np.ndarray
    runs: np.ndarray  # a number that those of one run share
    twins: np.ndarray  # and those that put the same for the same
    spokesmen: np.ndarray  # the voice on each of the SIDES, or -1
    proposed: np.ndarray  # a row for each voice: whether it has that change
    spoken: list[int]  # on how many characters each voice speaks

    def second_rows(self, rows: np.ndarray, verdicts: np.ndarray) -> np.ndarray:
        both, rivals = verdicts[:, [HELPFUL, HARMFUL]], np.zeros(len(rows))
        shared = np.flatnonzero((self.ranges[1:] == self.ranges[:-1]).all(axis=1))
        rivals[shared] = both[shared + 1, 0]
        rivals[shared + 1] = np.maximum(rivals[shared + 1], both[shared, 0])
        more = [
            log_odds(both, 1e-3) / 2,
            _others(both, self.runs),
            3 * rivals,
            _others(both, self.twins),
        ]
        fares = np.zeros((len(self.spoken) + 1, len(rows), len(_FARE)))
        for number in range(len(self.spoken)):
            fares[number] = self._fare(both, number)
        more += (fares[chosen, np.arange(len(rows))] for chosen in self.spokesmen.T)
        return np.column_stack([rows, *more]).astype(np.float32)

    def _fare(self, both: np.ndarray, voice: int) -> np.ndarray:
        starts, is_own = self.ranges[:, 0], self.proposed[voice]
        own = both * is_own[:, None]
        sums, count = (own.sum(axis=0) - own).clip(0), is_own.sum() - is_own
        harms = np.append(0, own[:, 1].cumsum())
        nearby = (
            harms[starts.searchsorted(starts + _NEARBY)]
            - harms[starts.searchsorted(starts - _NEARBY)]
        )
        shares = log_odds((sums + 0.5) / (count[:, None] + 1.2))
        rate = np.log((sums[:, 1] + 0.2) / (self.spoken[voice] + 30)) / 2
        return np.column_stack([shares, rate, np.log1p((nearby - own[:, 1]).clip(0))])


def numbered(keys: Iterable[Hashable]) -> np.ndarray:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], int)


def _others(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """For each row, the mean of the others with its label, drawn towards 0 where they are few."""
    sums = np.column_stack([np.bincount(labels, column) for column in values.T])
    return 3 * (sums[labels] - values) / (np.bincount(labels)[labels, None] - 0.5)
