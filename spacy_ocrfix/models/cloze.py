"""A small neural model of a character from both its sides and from the topic around it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .dense import gated, parted, rough_dense
from .storage import load_arrays, save_arrays
from .surroundings import Surroundings

TOPIC_REACH = 48  # characters on each side, as a bag
_KIND, _VERSION = "cloze model", 3
_TABLES = ("embeddings", "topics", "outputs")


class Block(NamedTuple):
    """A gated layer: the first half of `hidden` times its rectified second half, projected."""

    hidden: np.ndarray
    hidden_bias: np.ndarray
    projection: np.ndarray


@dataclass
class ClozeModel:
    embeddings: np.ndarray  # of each character, and then of each phrase
    topics: np.ndarray
    outputs: np.ndarray
    blocks: list[Block]  # the first makes the query from the context, and the others add to it
    phrases: np.ndarray  # the commonest pairs and triples of ids; a pair ends in a zero
    widths: np.ndarray  # by distance from the hole: how much of an embedding is used

    @classmethod
    def load(cls, path: Path) -> ClozeModel:
        """Version 1 has one block, whose names have no number, and no scales. Before version 3
        there are no phrases, and all embeddings are used whole."""
        stored, _ = load_arrays(path, _KIND, _VERSION)

        def array(name: str) -> np.ndarray:
            return stored[name].astype(np.float32) * stored.get(f"{name}.scale", np.float32(1))

        numbers = [name.removeprefix("projection") for name in stored if _is_projection(name)]
        blocks = [Block(*(array(name + number) for name in Block._fields)) for number in numbers]
        embeddings, topics, outputs = map(array, _TABLES)
        width = embeddings.shape[1]
        whole = np.full((len(blocks[0].hidden) - topics.shape[1]) // width // 2, width, np.int32)
        phrases = stored.get("phrases", np.zeros((0, 3), np.uint16))
        return cls(embeddings, topics, outputs, blocks, phrases, stored.get("widths", whole))

    def save(self, path: Path) -> None:
        """A weight takes a byte, and each row has a scale."""
        stored = {"phrases": self.phrases, "widths": self.widths}
        for name, array in self.arrays().items():
            scale = abs(array).max(axis=-1, keepdims=True).clip(1e-9) / 127
            stored[name], stored[f"{name}.scale"] = np.rint(array / scale).astype("i1"), scale
        save_arrays(path, _KIND, _VERSION, stored)

    def __reduce__(self) -> tuple[Any, ...]:
        return ClozeModel, tuple(getattr(self, field.name) for field in fields(self))

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: getattr(self, name) for name in _TABLES} | {
            f"{name}{number}": array
            for number, block in enumerate(self.blocks)
            for name, array in block._asdict().items()
        }

    @property
    def reach(self) -> int:
        """How many characters on each side it sees in order."""
        return len(self.widths)

    @cached_property
    def surroundings(self) -> Surroundings:
        return Surroundings(self.embeddings, self.topics, self.phrases, self.widths, TOPIC_REACH)

    def queries(self, texts: Sequence[np.ndarray], holes: Sequence[np.ndarray]) -> list[np.ndarray]:
        """For each text of ids, a vector for each of its holes, which is a start and an end.

        Its product with a row of `outputs` is log P(character | context) / P(character), give or
        take a constant for each query. NOTHING's row stands for no character at all.
        """
        rows = self.surroundings.rows(texts, holes)
        for number, (hidden, projection) in enumerate(self._layers):
            result = projection(gated(hidden(rows)))
            rows = rows + result if number else result
        return parted(rows, map(len, holes))

    @cached_property
    def _layers(self) -> list[tuple[Callable[[np.ndarray], np.ndarray], ...]]:
        return [
            (rough_dense(hidden, bias), rough_dense(projection))
            for hidden, bias, projection in self.blocks
        ]


def _is_projection(name: str) -> bool:
    return name.startswith("projection") and not name.endswith(".scale")
