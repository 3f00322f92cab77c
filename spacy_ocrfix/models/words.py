"""A list of words with their costs, and how often kanji stand side by side.

The words are the nodes of a trie over the language model's alphabet, shortest first. A character's
own id is the node of the word that has only that character.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .alphabet import Alphabet
from .storage import load_arrays, save_arrays
from .word_trie import STEPS_A_NAT, WordTrie

_KIND, _VERSION = "word model", 1


class WordModel:
    def __init__(self, characters: str, arrays: dict[str, np.ndarray]) -> None:
        """`labels` has each node's last character, `children` how many nodes it leads to, and
        `costs` its word's cost or 0. `pairs` has the strength of each node up to two characters."""
        self.alphabet, self.arrays = Alphabet(characters), arrays
        self._firsts = np.zeros(len(arrays["labels"]) + 1, np.uint32)
        np.cumsum(arrays["children"], out=self._firsts[1:])
        self._firsts += len(characters)
        self.trie = WordTrie(
            arrays["labels"], self._firsts, arrays["costs"], arrays["pairs"], len(characters)
        )

    @classmethod
    def load(cls, path: Path) -> WordModel:
        arrays, meta = load_arrays(path, _KIND, _VERSION)
        return cls(meta["characters"], arrays)

    def save(self, path: Path) -> None:
        save_arrays(path, _KIND, _VERSION, self.arrays, {"characters": self.alphabet.characters})

    def __reduce__(self) -> tuple[Any, ...]:
        return WordModel, (self.alphabet.characters, self.arrays)

    def cost(self, word: str) -> float | None:
        """In nats, or None if it is not listed. Latin words are listed in lower case."""
        return self.trie.cost(self.alphabet.encode(word)) / STEPS_A_NAT or None
