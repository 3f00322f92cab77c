"""The character 5-gram model.

The n-grams are the nodes of a trie, shortest first and sorted within a length. `labels` holds each
node's last character and `costs` its quantised cost. `marks` has a pair for every 32 nodes: a bit
for each that has children, and the count of such nodes before them. `contexts` has an entry for
each node with children: its first child in the high 24 bits and its back-off cost in the low 8.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..text.characters import fold
from ..text.constants import NOTHING
from ..text.errors import OcrfixError
from .alphabet import Alphabet
from .storage import load_arrays, save_arrays
from .trie import QUANTISATION, Trie
from .walk import Walk

ORDER = 5
MAX_ALPHABET = 7104  # five characters must fit one uint64
MAX_NGRAMS = 2**24
BASE = np.uint64(MAX_ALPHABET)
_KIND, _VERSION = "language model", 1
_COST_STEP, _BACKOFF_STEP, _BACKOFF_ZERO = QUANTISATION


class Ngrams(NamedTuple):
    """All n-grams of one length."""

    keys: np.ndarray  # sorted; the characters are the digits in base BASE
    probabilities: np.ndarray


class LanguageModel:
    def __init__(self, characters: str, arrays: dict[str, np.ndarray]) -> None:
        self.alphabet = Alphabet(characters)
        self.arrays = arrays
        self.frequency_costs = arrays["frequency_costs"]  # of each character with no context
        self.trie = Trie(
            arrays["labels"], arrays["costs"], arrays["marks"], arrays["contexts"], len(characters)
        )

    @classmethod
    def load(cls, path: Path) -> LanguageModel:
        arrays, meta = load_arrays(path, _KIND, _VERSION)
        return cls(meta["characters"], arrays)

    def __reduce__(self) -> tuple[Any, ...]:
        return LanguageModel, (self.alphabet.characters, self.arrays)

    def save(self, path: Path) -> None:
        save_arrays(path, _KIND, _VERSION, self.arrays, {"characters": self.alphabet.characters})

    @classmethod
    def from_ngrams(
        cls, characters: str, frequencies: np.ndarray, orders: list[Ngrams]
    ) -> LanguageModel:
        """Pack n-grams whose prefixes and suffixes are all there. Back-off costs follow."""
        ends = np.cumsum([len(order.keys) for order in orders])
        if ends[-1] >= MAX_NGRAMS:
            raise OcrfixError(f"{ends[-1]:,} n-grams are more than a model holds ({MAX_NGRAMS:,})")
        has_children = np.zeros(ends[-1] + -ends[-1] % 32, bool)
        contexts = []
        for length, (shorter, longer) in enumerate(zip(orders, orders[1:], strict=False), 1):
            prefixes, firsts = np.unique(longer.keys // BASE, return_index=True)
            parents = np.searchsorted(shorter.keys, prefixes)
            has_children[ends[length - 1] - len(shorter.keys) + parents] = True
            suffixes = np.searchsorted(shorter.keys, longer.keys % BASE**length)
            left = 1 - np.add.reduceat(longer.probabilities, firsts, dtype=np.float64)
            room = 1 - np.add.reduceat(shorter.probabilities[suffixes], firsts, dtype=np.float64)
            backoffs = -np.log(left.clip(1e-5) / room.clip(1e-5)) / _BACKOFF_STEP + _BACKOFF_ZERO
            contexts.append((firsts + ends[length - 1]) << 8 | _to_byte(backoffs))
        counts = has_children.reshape(-1, 32).sum(axis=1)
        bits = np.packbits(has_children, bitorder="little").view("<u4")
        probabilities = np.concatenate([order.probabilities for order in orders])
        arrays = {
            "labels": np.concatenate([(order.keys % BASE).astype("<u2") for order in orders]),
            "costs": _to_byte(-np.log(probabilities) / _COST_STEP),
            "marks": np.stack([bits, counts.cumsum() - counts], axis=1).astype("<u4").ravel(),
            "contexts": np.concatenate([*contexts, [ends[-1] << 8]]).astype("<u4"),
            "frequency_costs": -np.log(frequencies / frequencies.sum()).astype("<f4"),
            "order_ends": ends.astype("<i8"),
        }
        return cls(characters, arrays)

    def cost(self, text: str) -> float:
        """-log P(text) at the start of a paragraph, in nats."""
        return Walk(self.trie, self.alphabet.encode(fold(text))).cost()

    def ngrams(self) -> Iterator[tuple[Ngrams, np.ndarray]]:
        """Each length's n-grams and their back-off costs."""
        arrays = self.arrays
        bits = np.ascontiguousarray(arrays["marks"][::2]).view(np.uint8)
        parents = np.flatnonzero(np.unpackbits(bits, bitorder="little"))
        children = np.zeros(len(arrays["labels"]), np.int64)
        children[parents] = np.diff(arrays["contexts"] >> 8)
        backoffs = np.zeros(len(children), np.float32)
        backoffs[parents] = ((arrays["contexts"][:-1] & 255) - float(_BACKOFF_ZERO)) * _BACKOFF_STEP
        first, prefixes = 0, np.zeros(1, np.uint64)
        for last in arrays["order_ends"]:
            keys = prefixes * BASE + arrays["labels"][first:last]
            probabilities = np.exp(arrays["costs"][first:last] * np.float32(-_COST_STEP))
            yield Ngrams(keys, probabilities), backoffs[first:last]
            first, prefixes = last, np.repeat(keys, children[first:last])


def spell(keys: np.ndarray, length: int) -> np.ndarray:
    """The character ids of n-gram keys, a row each."""
    rows = np.full((len(keys), length), NOTHING, np.uint16)
    for place in range(length):
        rows[:, place] = keys // BASE ** (length - 1 - place) % BASE
    return rows


def _to_byte(values: np.ndarray) -> np.ndarray:
    return values.round().clip(0, 255).astype(np.uint8)
