"""The first half of the way through: doubt, widening and the beam search."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..characters import KANJI_NUMERALS, Script
from ..models.alphabet import UNKNOWN, WILDCARD
from ..models.bundle import Model
from ..models.dictionary import unidic
from ..models.network import sigmoid
from .beam import search
from .holes import HoleIndex
from .passage import Passage
from .signs import measure_signs, wanted_brackets
from .widen import Widener

LEAST_DOUBT = 0.008  # below this a slot is not looked at
LEAST_POSTERIOR = 0.01  # and below this an arc goes no further than the beam search


@dataclass
class Draft:
    """What the beam search makes of a passage. An arc is (first slot, last slot, two ids)."""

    passage: Passage
    signs: np.ndarray | None  # dropped in long documents, and measured again when needed
    doubt: np.ndarray  # log odds, by slot
    arcs: np.ndarray
    channels: np.ndarray
    posteriors: np.ndarray
    on_best_path: np.ndarray
    keeps: np.ndarray  # the posterior of leaving each slot as it is
    contenders: np.ndarray  # the arcs that go on to the parse and the judge
    traits: np.ndarray  # theirs

    def unnamed(self) -> np.ndarray:
        """By slot, the posterior of a character that was not proposed."""
        wild = self.arcs[:, 2] == WILDCARD
        return np.bincount(self.arcs[wild, 0], self.posteriors[wild], len(self.doubt))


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
        return Widener(language, errors, holes, numerals.view(np.uint8))

    def signs(self, passage: Passage) -> np.ndarray:
        return measure_signs(passage, self.model.language, self.model.errors)

    def turn_to(self, passage: Passage, doubt: np.ndarray) -> None:
        self.widener.start(passage, sigmoid(doubt), wanted_brackets(passage, self.model.errors))

    def draft(self, passage: Passage) -> Draft:
        networks = self.model.networks
        signs = self.signs(passage)
        doubt = networks.doubt(signs).ravel()
        slots = np.flatnonzero(sigmoid(doubt) > LEAST_DOUBT).astype(np.int32)
        slots = slots[(slots > 0) | passage.opens]
        weights = networks.weights(slot_rows(signs, doubt, slots))
        weights /= networks.sharpness
        with self._lock:
            self.turn_to(passage, doubt)
            arcs, channels = self.widener.widen(slots, weights)
            posteriors, keeps, best = search(
                self.model.language.trie, passage.modern, arcs, channels, networks.sharpness
            )
            contenders = np.flatnonzero((posteriors > LEAST_POSTERIOR) & (arcs[:, 2] != WILDCARD))
            traits = self.widener.describe(arcs[contenders])
        return Draft(
            passage, signs, doubt, arcs, channels, posteriors, best, keeps, contenders, traits
        )


def slot_rows(signs: np.ndarray, doubt: np.ndarray, slots: np.ndarray) -> np.ndarray:
    """A slot's signs, the doubt around it, and whether it is a gap."""
    padded = np.full(len(doubt) + 4, -12, np.float32)
    padded[2:-2] = doubt.clip(-12, 12)
    rows = np.empty((len(slots), signs.shape[1] + 6), np.float32)
    rows[:, :-6], rows[:, -6:-1] = signs[slots // 2], padded[slots[:, None] + np.arange(5)]
    rows[:, -1] = slots % 2 == 0
    return rows


def with_arcs(kept: np.ndarray, arcs: np.ndarray) -> np.ndarray:
    """Two characters for each slot, 0 where it has fewer: those `kept`, and the arcs over them."""
    held = np.zeros((2 * len(kept), 2), kept.dtype)
    held[1::2, 0] = kept
    held[arcs[:, 1]] = 0
    held[arcs[:, 0]] = arcs[:, 2:]
    return held
