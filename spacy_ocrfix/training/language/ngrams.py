"""Builds the character 5-gram model, and mixes two of them.

It is interpolated Kneser-Ney with three discounts, over weighted parts. N-grams are pruned by
what each adds to the likelihood, and the model is then estimated again with the counts of pruned
n-grams handed down to their suffixes, since plain Kneser-Ney's lower orders suffer from pruning.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...models.alphabet import Alphabet
from ...models.language import BASE, ORDER, LanguageModel, Ngrams, spell
from ...text.constants import BREAK, WILDCARD
from .corpus import Part

_NGRAM_BYTES, _CONTEXT_BYTES = 3.25, 4


@dataclass
class _Counts:
    """All n-grams of one length."""

    keys: np.ndarray
    counts: np.ndarray
    weights: np.ndarray  # the mean weight of each one's occurrences
    suffixes: np.ndarray  # each one's place among the n-grams a character shorter

    def context_starts(self) -> np.ndarray:
        return _run_starts(self.keys // BASE)


def build_language_model(parts: list[Part], characters: str, max_bytes: int) -> LanguageModel:
    orders = _count(parts, Alphabet(characters))
    everything = [np.ones(len(order.keys), bool) for order in orders]
    kept = _prune(orders, _estimate(orders, everything), max_bytes)
    ngrams = [
        Ngrams(order.keys[keep], probabilities[keep])
        for order, keep, probabilities in zip(orders, kept, _estimate(orders, kept), strict=True)
    ]
    frequencies = orders[0].counts * orders[0].weights + 0.5
    return LanguageModel.from_ngrams(characters, frequencies, ngrams)


def mix_language_models(base: LanguageModel, added: LanguageModel, share: float) -> LanguageModel:
    """Interpolate two models of one alphabet into one, which scores as fast as either."""
    orders = []
    for length, pair in enumerate(zip(base.ngrams(), added.ngrams(), strict=True), 1):
        keys = np.sort(np.concatenate([ngrams.keys for ngrams, _ in pair]))
        keys = keys[_run_starts(keys)]
        rows = spell(keys, length)
        old, new = (np.exp(-model.trie.score_rows(rows)[:, -1]) for model in (base, added))
        mixed = (1 - share) * old + share * new
        if length == 1:
            mixed[: WILDCARD + 1] = pair[0][0].probabilities[: WILDCARD + 1]
        orders.append(Ngrams(keys, mixed))
    old, new = (np.exp(-model.frequency_costs) for model in (base, added))
    frequencies = (1 - share) * old + share * new
    return LanguageModel.from_ngrams(base.alphabet.characters, frequencies, orders)


def _run_starts(values: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]]))


def _spread(values: np.ndarray, starts: np.ndarray, size: int) -> np.ndarray:
    return np.repeat(values, np.diff(starts, append=size))


def _merge(keys: np.ndarray, counts: np.ndarray, masses: np.ndarray) -> tuple[_Counts, np.ndarray]:
    """Add up equal keys. Also gives each input's place in the result."""
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = _run_starts(keys)
    places = np.empty(len(keys), np.int32)
    places[order] = _spread(np.arange(len(starts), dtype=np.int32), starts, len(keys))
    totals = np.bincount(places, counts).astype(np.float32)
    weights = (np.bincount(places, masses) / totals.clip(1)).astype(np.float32)
    return _Counts(keys[starts], totals, weights, np.zeros(len(starts), np.int32)), places


def _count(parts: list[Part], alphabet: Alphabet) -> list[_Counts]:
    tables = []
    for part in parts:
        ids = alphabet.encode("\n" * ORDER + part.text.replace(alphabet.characters[WILDCARD], "\n"))
        keys = np.zeros(len(ids) - ORDER + 1, np.uint64)
        for place in range(ORDER):
            keys *= BASE
            keys += ids[place : place + len(keys)]
        keys.sort()
        starts = _run_starts(keys)
        counts = np.diff(starts, append=len(keys)).astype(np.float32)
        tables.append((keys[starts], counts, counts * part.weight))
    orders = [_merge(*map(np.concatenate, zip(*tables, strict=True)))[0]]
    del tables
    for length in range(ORDER - 1, 0, -1):
        longer = orders[0]
        columns = [longer.keys % BASE**length, longer.counts, longer.counts * longer.weights]
        if length == 1:  # every character of the alphabet is a unigram, seen or not
            unseen = np.zeros(len(alphabet), np.float32)
            more: list[np.ndarray] = [np.arange(len(alphabet), dtype=np.uint64), unseen, unseen]
            columns = [np.concatenate(pair) for pair in zip(columns, more, strict=True)]
        shorter, places = _merge(*columns)
        longer.suffixes = places[: len(longer.keys)]
        orders.insert(0, shorter)
    return orders


def _discounts(counts: np.ndarray) -> np.ndarray:
    """Chen and Goodman's discounts for counts of 0, 1, 2, and 3 or more."""
    n = np.bincount(counts.clip(0, 5).astype(np.uint8), minlength=6) + 1.0
    y = n[1] / (n[1] + 2 * n[2])
    estimates = [np.clip(k - (k + 1) * y * n[k + 1] / n[k], 0.3, k - 0.05) for k in (1, 2, 3)]
    return np.array([0, *estimates], np.float32)


def _estimate(orders: list[_Counts], kept: list[np.ndarray]) -> list[np.ndarray]:
    """Each n-gram's probability in the model that holds only the kept ones."""
    adjusted = [(orders[-1].counts, orders[-1].weights)]
    for shorter, longer, keep in zip(orders[-2::-1], orders[:0:-1], kept[:0:-1], strict=True):
        counts, weights = adjusted[0]
        handed = np.where(keep, np.float32(1), counts)
        total = np.bincount(longer.suffixes, handed, len(shorter.keys))
        mass = np.bincount(longer.suffixes, handed * weights, len(shorter.keys))
        adjusted.insert(0, (total.astype(np.float32), (mass / total.clip(1)).astype(np.float32)))
    estimates = [np.array([1 / len(orders[0].keys)], np.float32)]
    for order, keep, (counts, weights) in zip(orders, kept, adjusted, strict=True):
        own = (counts - _discounts(counts)[counts.clip(0, 3).astype(np.uint8)]) * weights * keep
        starts = order.context_starts()
        totals = np.add.reduceat(counts * weights, starts, dtype=np.float64)
        left = 1 - np.add.reduceat(own, starts, dtype=np.float64) / totals
        own /= _spread(totals.astype(np.float32), starts, len(own))
        own += _spread(left.astype(np.float32), starts, len(own)) * estimates[-1][order.suffixes]
        estimates.append(own)
    return estimates[1:]


def _prune(orders: list[_Counts], estimates: list[np.ndarray], max_bytes: int) -> list[np.ndarray]:
    """Which n-grams to keep. One that is kept keeps its prefix and its suffix."""
    gains = [np.full(len(orders[0].keys), np.inf, np.float32)]
    for length, order in enumerate(orders[1:], 2):
        starts = order.context_starts()
        totals = np.add.reduceat(order.counts * order.weights, starts)
        own, shorter = estimates[length - 1], estimates[length - 2][order.suffixes]
        gain = own * np.log(own / shorter) - own + shorter
        gain *= _spread(totals, starts, len(own))
        gain = gain.clip(0) if length > 2 else np.full_like(gain, np.inf)
        for place in range(1, length - 1):  # no context reaches back over a paragraph break
            gain[order.keys // BASE**place % BASE == BREAK] = -1
        gains.append(gain)
    context_gains = []
    for length in range(ORDER - 1, 0, -1):
        longer, starts = orders[length], orders[length].context_starts()
        best_child = np.maximum.reduceat(gains[length], starts)
        parents = np.searchsorted(orders[length - 1].keys, longer.keys[starts] // BASE)
        gains[length - 1][parents] = np.maximum(gains[length - 1][parents], best_child)
        np.maximum.at(gains[length - 1], longer.suffixes, gains[length])
        context_gains.append(best_child)
    low, high = 0.0, 64.0
    for _ in range(16):
        least = (low + high) / 2
        size = _NGRAM_BYTES * sum(int(np.count_nonzero(gain > least)) for gain in gains)
        size += _CONTEXT_BYTES * sum(int(np.count_nonzero(g > least)) for g in context_gains)
        low, high = (least, high) if size > max_bytes else (low, least)
    return [gain > high for gain in gains]
