"""Doshita's stochastic error-correcting parser, and Atsumi's counting of near-minimal analyses."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from ..lattice import Lattice
from ..text.errors import OcrfixError
from .channel import Channel, as_graph
from .chart import Chart
from .cyk import shortest_length
from .forest import Counts, Tree
from .notation import Grammar
from .scanning import Scanner, cost_of


class Reading(NamedTuple):
    text: str
    log_probability: float  # of the derivation, and of the input given the text
    tree: Tree

    @property
    def probability(self) -> float:
        return math.exp(self.log_probability)


def parse(
    grammar: Grammar,
    source: str | Lattice,
    channel: Channel | None = None,
    *,
    n: int = 1,
    threshold: float = 0.0,
) -> list[Reading]:
    """The `n` strings of the language that best explain the input, the likeliest first.

    A hypothesis is dropped if it is less than `threshold` times as probable as the best that has
    read as far. With 0 the result is exact.
    """
    if n < 1 or not 0 <= threshold <= 1:
        raise OcrfixError("n must be at least 1, and threshold from 0 to 1")
    scanner = Scanner(grammar, as_graph(source), channel or Channel(), n)
    forest = Chart(scanner, window=cost_of(threshold)).forest()
    return [Reading(tree.text, -cost, tree) for cost, tree in forest.best(n)] if forest else []


class Analyses:
    """All analyses within some edits of the least. Iterating lists their trees."""

    def __init__(self, counts: Counts, size: int) -> None:
        self._counts, self._size = counts, size
        self.by_edits = counts.by_edits
        self.least = min(self.by_edits)
        self.count = sum(self.by_edits.values())

    def __iter__(self) -> Iterator[Tree]:
        return self._counts.trees()

    def suspicion(self) -> list[float]:
        """For each character, the share of the analyses that substitute it or take it as added."""
        return self._counts.blame(self._size)


def near_minimal(grammar: Grammar, source: str | Lattice, d: int = 0) -> Analyses:
    """Every analysis with at most `d` edits more than the fewest. Candidates cost nothing."""
    if d < 0:
        raise OcrfixError(f"d must be at least 0, not {d}")
    if shortest_length(grammar) == math.inf:
        raise OcrfixError("the grammar derives no string at all")
    scanner = Scanner(grammar, as_graph(source), None)
    forest = next(filter(None, (Chart(scanner, limit).forest() for limit in count())))
    most = int(forest.root.inner) + d
    if d:
        forest = Chart(scanner, most).forest() or forest
    return Analyses(Counts(forest, most), len(source if isinstance(source, str) else source.text))
