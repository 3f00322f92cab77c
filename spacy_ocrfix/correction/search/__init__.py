"""Search: the language model over the widened passage, which gives each arc a posterior."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..passage.passage import Passage
from ..widen import Widening
from .beam import beam_search
from .paths import contending


class Contenders(NamedTuple):
    """The arcs that go on to the parse and the judge."""

    indexes: np.ndarray  # among all arcs
    arcs: np.ndarray
    channels: np.ndarray
    posteriors: np.ndarray
    on_best_path: np.ndarray
    traits: np.ndarray


@dataclass
class Search:
    keeps: np.ndarray  # the posterior of leaving each slot as it is
    arcs: np.ndarray
    channels: np.ndarray
    posteriors: np.ndarray
    on_best_path: np.ndarray
    contenders: Contenders


def search(passage: Passage, widening: Widening, sharpness: float) -> Search:
    arcs, channels = widening.arcs, widening.channels
    posteriors, keeps, best = beam_search(
        passage.language.trie, passage.modern, arcs, channels, sharpness
    )
    chosen = contending(arcs, posteriors, passage.broken)
    columns = [one.take(chosen, 0) for one in (arcs, channels, posteriors, best, widening.traits)]
    return Search(keeps, arcs, channels, posteriors, best, Contenders(chosen, *columns))
