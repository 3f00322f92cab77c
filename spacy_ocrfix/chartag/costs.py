"""What a gap in a chain of tags costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..text.constants import NEVER

LEVELS = 3
_LONGEST_GAP = 8


@dataclass
class Costs:
    """Tables by [level, characters of the word that are skipped, characters' room in the input]."""

    links: np.ndarray
    ends: np.ndarray  # before the first tag and after the last

    def __post_init__(self) -> None:
        self.links, self.ends = (
            np.ascontiguousarray(t, np.float32) for t in (self.links, self.ends)
        )

    @classmethod
    def of_paper(cls) -> Costs:
        """Fukushima's section 3.2.2. A tag itself costs -500, plus 0 to 50 by its rank."""
        level, skipped, room = np.mgrid[:LEVELS, :24, :24]
        rate = 10 * level + 100
        one_sided = (skipped == 0) | (room == 0)
        links = rate * room + np.where(
            one_sided, 1000 * (skipped + room), 300 + abs(skipped - room)
        )
        cut_off = links - 500 > 1500
        return cls(np.where(cut_off, NEVER, links), np.where(room == 0, rate * skipped, NEVER))

    @classmethod
    def of_channel(cls, misread: float, lost: float, added: float, run: float = 1.0) -> Costs:
        """In nats. Errors come in runs, so each after a gap's first costs `run` times as much."""
        _, skipped, room = np.mgrid[:LEVELS, : _LONGEST_GAP + 1, : _LONGEST_GAP + 1]
        paired = np.minimum(skipped, room)
        total = misread * paired + lost * (skipped - paired) + added * (room - paired)
        errors = np.maximum(skipped, room).clip(1)
        costs = total * (1 + run * (errors - 1)) / errors
        return cls(costs, costs)
