"""The first half of the way through: doubt, widening and the beam search."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..characters import KANJI_NUMERALS, Script
from ..models.alphabet import UNKNOWN, WILDCARD
from ..models.bundle import Model
from ..models.dictionary import unidic
from ..models.network import sigmoid
from .beam import search
from .evidence import slot_rows
from .holes import HoleIndex
from .passage import Passage
from .review import Review
from .signs import measure_signs
from .widen import Widener

LEAST_POSTERIOR = 0.03  # below this an arc goes no further than the beam search
_HOLE = np.array([0, 1], np.int32)


def doubted(chances: np.ndarray) -> np.ndarray:
    """Which slots to look at. In a noisy passage the faint ones are many, and hold few errors."""
    return chances > min(max(0.7 * chances.mean(), 0.004), 0.04)


class Contenders(NamedTuple):
    """The arcs that go on to the parse and the judge."""

    indexes: np.ndarray  # among all arcs
    arcs: np.ndarray
    channels: np.ndarray
    posteriors: np.ndarray
    on_best_path: np.ndarray
    traits: np.ndarray
    review: np.ndarray


@dataclass
class Draft:
    """What the beam search makes of a passage. An arc is (first slot, last slot, two ids)."""

    passage: Passage
    signs: np.ndarray | None  # dropped in long documents, and measured again when needed
    doubt: np.ndarray  # log odds, by slot
    keeps: np.ndarray  # the posterior of leaving each slot as it is
    arcs: np.ndarray
    channels: np.ndarray
    posteriors: np.ndarray
    contenders: Contenders


class Drafter:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._lock = threading.Lock()

    @cached_property
    def widener(self) -> Widener:
        language, errors = self.model.language, self.model.errors
        ids = language.alphabet.of_code_points(np.arange(0x10000))
        ids[ids <= WILDCARD] = 0
        numerals = errors.scripts == Script.DIGIT
        numerals[errors.alphabet.encode(KANJI_NUMERALS)] = True
        numerals[UNKNOWN] = False
        holes = HoleIndex(unidic().words.units, ids)
        return Widener(self.model, holes, numerals.view(np.uint8))

    def signs(self, passage: Passage) -> np.ndarray:
        return measure_signs(passage, self.model.language, self.model.errors)

    def queries(self, passage: Passage, slots: np.ndarray) -> np.ndarray:
        """The cloze model's, for each slot between its neighbours as they were read."""
        return self.model.cloze.queries(passage.modern, (slots[:, None] + _HOLE) >> 1)

    def draft(self, passage: Passage) -> Draft:
        networks, signs = self.model.networks, self.signs(passage)
        doubt = networks.doubt(signs).ravel()
        chances = sigmoid(doubt)
        slots = doubted(chances).nonzero()[0].astype(np.int32)
        if len(slots) and not slots[0] and not passage.opens:
            slots = slots[1:]
        weights = networks.weights(slot_rows(signs, doubt, slots))
        weights /= networks.sharpness
        queries = self.queries(passage, slots)
        with self._lock:
            self.widener.start(passage, chances)
            arcs, channels, traits = self.widener.widen(slots, weights, queries)
        posteriors, keeps, best = search(
            self.model.language.trie, passage.modern, arcs, channels, networks.sharpness
        )
        chosen = ((posteriors > LEAST_POSTERIOR) & (arcs[:, 2] != WILDCARD)).nonzero()[0]
        own = [column.take(chosen, 0) for column in (arcs, channels, posteriors, best, traits)]
        review = Review(
            self.model, passage.modern, keeps, arcs[best], posteriors[best], own[0], own[2]
        )
        contenders = Contenders._make([chosen, *own, review.rows(slots, queries)])
        return Draft(passage, signs, doubt, keeps, arcs, channels, posteriors, contenders)
