"""The word table and its character index, in flat arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ..lattice import code_points
from ..text.characters import fold, older_forms


class Word(NamedTuple):
    """One spelling of a group, such as a town. It may follow any word of the group `parent`."""

    text: str
    group: int
    level: int = 0
    parent: int = -1
    parent_cost: float = 0.0
    start_cost: float = 0.0  # of a chain that begins with this word
    end_cost: float = 0.0


ROW = np.dtype(
    [(name, "<i4") for name in Word._fields[1:4]] + [(name, "<f4") for name in Word._fields[4:]]
)


@dataclass
class WordTable:
    codes: np.ndarray  # every word's code points, run together
    labels: np.ndarray  # the same as places in `alphabet`, with forms that are all one folded
    starts: np.ndarray
    rows: np.ndarray  # a row of ROW for each word, as plain int32
    alphabet: np.ndarray
    index_starts: np.ndarray  # by label
    index: np.ndarray  # the words that hold each character, once for each time

    @classmethod
    def of_words(cls, words: Sequence[Word], forms: np.ndarray) -> WordTable:
        """Words come in order of group, and a parent's number is below its children's."""
        rows = np.array([word[1:] for word in words], ROW)
        return cls.of_texts([word.text for word in words], rows, forms)

    @classmethod
    def of_texts(cls, texts: Sequence[str], rows: np.ndarray, forms: np.ndarray) -> WordTable:
        codes = code_points("".join(texts))
        lengths = np.fromiter(map(len, texts), np.int32, len(texts))
        alphabet, labels = np.unique(forms[codes], return_inverse=True)
        order = np.argsort(labels, kind="stable")
        return cls(
            codes,
            labels.astype(np.int32),
            np.append(0, lengths.cumsum()).astype(np.int32),
            rows.view(np.int32).reshape(-1, len(Word._fields) - 1),
            alphabet,
            np.searchsorted(labels[order], np.arange(len(alphabet) + 1)).astype(np.int32),
            np.repeat(np.arange(len(texts), dtype=np.int32), lengths)[order],
        )

    def text(self, word: int) -> str:
        return self.codes[self.starts[word] : self.starts[word + 1]].tobytes().decode("utf-32-le")

    @cached_property
    def _pairs(self) -> np.ndarray:
        codes = np.insert(self.alphabet[self.labels].astype(np.int64), self.starts, 0)
        return np.unique(codes[:-1] << 32 | codes[1:])

    def new_pairs(self, codes: np.ndarray) -> tuple[int, bool]:
        """How many neighbours here are neighbours in no word, and whether no word ends so."""
        codes = np.pad(codes.astype(np.int64), 1)
        pairs = codes[:-1] << 32 | codes[1:]
        new = self._pairs[np.searchsorted(self._pairs[:-1], pairs)] != pairs
        return int(new.sum()), bool(new[-1])

    def group(self, word: int) -> int:
        return int(self.rows[word, 0])


@cache
def same_forms(pairs: str = "") -> np.ndarray:
    """For each code point, the one that stands for it: one width, and the everyday kanji.

    `pairs` adds more: groups with spaces between them, each led by the character that stands.
    """
    forms = np.arange(0x110000, dtype=np.uint32)
    for code in [ord("〜"), *range(0xFF01, 0xFFEF)]:
        if len(folded := fold(chr(code))) == 1:
            forms[code] = ord(folded)
    forms[code_points("".join(older_forms()))] = code_points("".join(older_forms().values()))
    for group in pairs.split():
        forms[np.isin(forms, code_points(group))] = ord(group[0])
    return forms
