"""A small neural model of a character from both its sides and from the topic around it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .alphabet import BREAK, UNKNOWN
from .network import product
from .storage import load_arrays, save_arrays

REACH = 4  # characters on each side, in order
TOPIC_REACH = 48  # characters on each side, as a bag
_KIND, _VERSION = "cloze model", 1


@dataclass
class ClozeModel:
    embeddings: np.ndarray
    topics: np.ndarray
    hidden: np.ndarray  # to a gated layer: the first half times the rectified second half
    hidden_bias: np.ndarray
    projection: np.ndarray
    outputs: np.ndarray

    @classmethod
    def load(cls, path: Path) -> ClozeModel:
        arrays, _ = load_arrays(path, _KIND, _VERSION)
        return cls(**{name: array.astype(np.float32) for name, array in arrays.items()})

    def save(self, path: Path) -> None:
        save_arrays(path, _KIND, _VERSION, {k: v.astype("<f2") for k, v in vars(self).items()})

    def known(self, ids: np.ndarray) -> np.ndarray:
        """The ids, with those too rare for this model made UNKNOWN."""
        return np.where(ids < len(self.outputs), ids, UNKNOWN)

    def layers(self, windows: np.ndarray, topics: np.ndarray) -> tuple[np.ndarray, ...]:
        """The input, the gated layer before and after its gate, and the query."""
        width = windows.shape[1] * self.embeddings.shape[1]
        inputs = np.hstack([self.embeddings[windows].reshape(len(windows), width), topics])
        hidden = product(inputs, self.hidden)
        hidden += self.hidden_bias
        half = len(self.projection)
        gated = hidden[:, :half] * np.maximum(hidden[:, half:], 0)
        return inputs, hidden, gated, product(gated, self.projection)

    def queries(self, ids: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """A vector for each hole `ids[start:end]`, for `affinity`."""
        ids = self.known(ids)
        padded = np.full(len(ids) + 2 * REACH, BREAK)
        padded[REACH:-REACH] = ids
        steps = np.arange(REACH)
        windows = padded[np.hstack([starts[:, None] + steps, ends[:, None] + REACH + steps])]
        sums = np.zeros((len(ids) + 1, self.topics.shape[1]), np.float32)
        np.cumsum(self.topics[ids], axis=0, out=sums[1:])
        first, last = (starts - TOPIC_REACH).clip(0), (ends + TOPIC_REACH).clip(0, len(ids))
        topics = (sums[last] - sums[first] - sums[ends] + sums[starts]) / np.float32(TOPIC_REACH)
        return self.layers(windows, topics)[-1]

    def affinity(self, queries: np.ndarray, ids: np.ndarray) -> np.ndarray:
        """log P(character | context) / P(character), give or take a constant for each query."""
        return np.einsum("ij,ij->i", queries, self.outputs[self.known(ids)])
