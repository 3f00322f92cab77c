"""Widen: the characters worth trying at each doubted slot, and how well each explains the ink."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ...models.bundle import Model, Networks
from ...models.cloze import ClozeModel
from ...models.dense import parted
from ...models.dictionary import unidic
from ...models.language import LanguageModel
from ...text.characters import KANJI_NUMERALS
from ...text.constants import UNKNOWN, WILDCARD, Script
from ..doubt import Doubt
from ..doubt.slots import slot_rows
from ..passage.passage import Passage
from .holes import LONGEST, SHORTEST, HoleIndex, unidic_words
from .widener import Widener

_HOLE = np.array([0, 1], np.int32)
_DEAREST_PROPOSED = 18  # nats
_hole_indexes: WeakKeyDictionary[Model, HoleIndex] = WeakKeyDictionary()  # they are only read


@dataclass
class Widening:
    """An arc is a candidate in its place: (first slot, last slot, two ids)."""

    arcs: np.ndarray
    channels: np.ndarray  # by arc: log P(reading | candidate), against keeping the slot
    traits: np.ndarray  # a row of TRAITS for each arc
    queries: np.ndarray  # the cloze model's, for each doubted slot


def widen(
    passages: Sequence[Passage],
    doubts: Sequence[Doubt],
    wideners: Sequence[Widener],
    cloze: ClozeModel,
    networks: Networks,
) -> Iterator[Widening]:
    """Each is made when it is asked for, so that its n-grams are still in the cache."""
    slots = [doubt.slots for doubt in doubts]
    weights = networks.weights(*map(slot_rows, doubts, slots))
    weights /= networks.sharpness
    asked = parted(weights, map(len, slots)), cloze_queries(passages, slots, cloze)
    return map(_widened, passages, doubts, wideners, *asked)


def _widened(
    passage: Passage, doubt: Doubt, widener: Widener, weights: np.ndarray, queries: np.ndarray
) -> Widening:
    widener.start(passage, doubt.chances)
    return Widening(*widener.widen(doubt.slots, weights, queries), queries)


def cloze_queries(
    passages: Sequence[Passage], slots: Sequence[np.ndarray], cloze: ClozeModel
) -> list[np.ndarray]:
    """For each passage's slots, between their neighbours as they were read."""
    holes = parted((np.concatenate(slots)[:, None] + _HOLE) >> 1, map(len, slots))
    return cloze.queries([passage.modern for passage in passages], holes)


def make_widener(model: Model, language: LanguageModel) -> Widener:
    errors = model.errors
    numerals = errors.scripts == Script.DIGIT
    numerals[errors.alphabet.encode(KANJI_NUMERALS)] = True
    numerals[UNKNOWN] = False
    if model not in _hole_indexes:
        _hole_indexes[model] = HoleIndex(_words_to_propose(model))
    return Widener(model, language, _hole_indexes[model], numerals.view(np.uint8))


def _words_to_propose(model: Model) -> np.ndarray:
    """Nearly any run of hiragana is one character from some word, so those are left out."""
    if model.words:
        words = model.words.trie.spellings(SHORTEST, LONGEST, _DEAREST_PROPOSED)
        telling = np.isin(model.errors.scripts, [Script.KATAKANA, Script.KANJI])
        return words[telling.take(words).any(axis=1)]
    ids = model.language.alphabet.of_code_points(np.arange(0x10000))
    ids[ids <= WILDCARD] = 0
    return unidic_words(unidic().words.units, ids)
