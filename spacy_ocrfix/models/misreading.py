"""The error model: what engines read in place of what was printed.

A pair is (read, printed). NOTHING on the read side is a lost character, and on the printed side
an added one. Counts have a column for each of the two engines that the model knows by name.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..text.characters import kin_pairs, script_table
from ..text.constants import DENSE, ENGINES, NOTHING, STEPS, UNKNOWN, WILDCARD, Script
from .alphabet import Alphabet
from .dense import Dense
from .network import log_odds
from .storage import load_arrays, save_arrays

_KIND, _VERSION = "error model", 1
_PSEUDO_COUNT = 12  # how many misreadings of a character the glyphs' word is worth
_LOOK_ALIKES, _LEAST_LIKENESS = (64, 16), 2.5  # common and rare ones; nats


class Pairs(NamedTuple):
    """The counted and the kindred pairs, sorted, with `starts` indexed by the character read."""

    starts: np.ndarray
    printed: np.ndarray
    evidence: np.ndarray  # each engine's log gain over the likeness, and the log count
    kin: np.ndarray


@dataclass
class ErrorModel:
    characters: str  # the language model's alphabet, other printable ones, and those only read
    engines: list[str]
    read_vectors: np.ndarray
    printed_vectors: np.ndarray
    pair_ids: np.ndarray
    pair_counts: np.ndarray
    read_counts: np.ndarray
    printed_counts: np.ndarray
    split_ids: np.ndarray  # two characters read, and the one printed; sorted
    split_scores: np.ndarray

    @classmethod
    def load(cls, path: Path) -> ErrorModel:
        arrays, meta = load_arrays(path, _KIND, _VERSION)
        wide = {k: v.astype(np.float32) if v.dtype.kind == "f" else v for k, v in arrays.items()}
        return cls(meta["characters"], meta["engines"], **wide)

    def save(self, path: Path) -> None:
        arrays = {field.name: getattr(self, field.name) for field in fields(self)[2:]}
        for name in ("read_vectors", "printed_vectors", "pair_counts", "split_scores"):
            arrays[name] = arrays[name].clip(-6e4, 6e4).astype("<f2")
        meta = {"characters": self.characters, "engines": self.engines}
        save_arrays(path, _KIND, _VERSION, arrays, meta)

    @cached_property
    def alphabet(self) -> Alphabet:
        return Alphabet(self.characters)

    @cached_property
    def scripts(self) -> np.ndarray:
        return script_table()[self.alphabet.code_points]

    @cached_property
    def split_keys(self) -> np.ndarray:
        """Each split as one sorted number, and a last one that matches nothing."""
        return np.append(self.split_ids.astype(np.int64) @ [1 << 32, 1 << 16, 1], 1 << 62)

    def likeness(self, read: np.ndarray, printed: np.ndarray) -> np.ndarray:
        """log P(printed | misread as `read`) / P(printed), pair by pair, for any pair at all."""
        printed = np.where(printed < len(self.printed_vectors), printed, UNKNOWN)
        return np.einsum("...j,...j->...", self.read_vectors[read], self.printed_vectors[printed])

    def fill_likeness(self, needed: np.ndarray) -> None:
        """These rows of `likeness_table`."""
        rows, filled = self.likeness_table
        missing = np.unique(needed[~filled[needed]])
        exact = self._steps_of_likeness(self.read_vectors[missing])
        rows[missing, : exact.shape[1]] = np.rint(exact.clip(-127, 127, out=exact), out=exact)
        kanji = missing[self.scripts[missing] == Script.KANJI]
        for table, (first, likeness, priors) in zip(self.look_alikes, self._rivals, strict=False):
            scores = likeness(self.read_vectors[kanji]) + priors
            best = np.argpartition(-scores, table.shape[1])[:, : table.shape[1]]
            best = np.take_along_axis(best, np.take_along_axis(-scores, best, 1).argsort(), 1)
            alike = np.take_along_axis(scores, best, 1) > _LEAST_LIKENESS + priors[best].clip(-99)
            table[kanji] = (first + best) * alike
        filled[missing] = True

    @cached_property
    def look_alikes(self) -> list[np.ndarray]:
        """For each filled row of a kanji, those most likely behind it, the best first, or zeros.

        One table has the DENSE commonest characters, and the other has the rest.
        """
        return [np.zeros((len(self.characters), count), np.uint16) for count in _LOOK_ALIKES]

    @cached_property
    def _rivals(self) -> list[tuple[int, Dense, np.ndarray]]:
        """For each table that can be filled: its first id, its likeness, and its log priors."""
        vectors = self.printed_vectors
        priors = -np.log(np.arange(len(vectors)) + 500, dtype=np.float32)  # by Zipf's law
        priors[self.scripts[: len(vectors)] != Script.KANJI] = -1e4
        parts = zip((0, DENSE), (DENSE, len(vectors)), _LOOK_ALIKES, strict=True)
        return [
            (first, Dense(vectors[first:last].T), priors[first:last])
            for first, last, count in parts
            if len(vectors) > first + count
        ]

    @cached_property
    def _steps_of_likeness(self) -> Dense:
        return Dense(STEPS * self.printed_vectors[:DENSE].T)

    @cached_property
    def likeness_table(self) -> tuple[np.ndarray, np.ndarray]:
        """Quantised likeness to the DENSE commonest characters, and which rows are filled."""
        size = len(self.characters)
        return np.zeros((size, DENSE), np.int8), np.zeros(size, bool)

    @cached_property
    def pairs(self) -> Pairs:
        size, kin = len(self.characters), kin_pairs()
        kin_ids = self.alphabet.encode("".join(map("".join, kin))).reshape(-1, 2)
        usable = (kin_ids > WILDCARD).all(axis=1) & (kin_ids[:, 1] < len(self.printed_vectors))
        ids = np.concatenate([self.pair_ids, kin_ids[usable]]).astype(np.int64)
        keys, places = np.unique(ids[:, 0] * size + ids[:, 1], return_inverse=True)
        read, printed = np.divmod(keys, size)
        counts, kinds = np.zeros((len(keys), ENGINES)), np.zeros(len(keys), np.uint8)
        counts[places[: len(self.pair_ids)]] = self.pair_counts
        kinds[places[len(self.pair_ids) :]] = np.array(list(kin.values()))[usable]
        shown = self.printed_counts.sum(axis=1) + 1
        expected = shown[printed] / shown.sum() * np.exp(self.likeness(read, printed))
        gains = np.log1p(counts / (_PSEUDO_COUNT * expected.clip(1e-4, 1))[:, None])
        return Pairs(
            np.searchsorted(read, np.arange(size + 1)).astype(np.int32),
            printed.astype(np.uint16),
            np.column_stack([gains, np.log1p(counts.sum(axis=1))]).astype(np.float32),
            kinds,
        )

    @cached_property
    def usual_suspects(self) -> np.ndarray:
        """For each character read: two kindred ones, the one most often behind it, and NOTHING."""
        starts, printed, evidence, kin = self.pairs
        read = np.repeat(np.arange(len(self.characters)), np.diff(starts))
        order = np.lexsort((printed, -evidence[:, 2], read))
        suspects = np.full((len(self.characters), 4), WILDCARD, np.uint16)
        for first, count, kindred in ((0, 2, True), (2, 1, False)):
            own = order[((kin[order] > 0) == kindred) & (printed[order] > WILDCARD)]
            ranks = np.arange(len(own)) - np.searchsorted(read[own], read[own])
            suspects[read[own[ranks < count]], first + ranks[ranks < count]] = printed[
                own[ranks < count]
            ]
        suspects[:, 3] = NOTHING
        suspects[: WILDCARD + 1] = WILDCARD
        return suspects

    @cached_property
    def usage(self) -> np.ndarray:
        """For each character and engine: the log of its share of what the engine wrote."""
        return np.log((self.read_counts + 1) / (self.read_counts.sum(axis=0) + 1), dtype="f")

    @cached_property
    def read_rates(self) -> np.ndarray:
        """For each character read and each engine: log odds of being wrong, of being an addition,
        and the log of how often it was wrong."""
        read, printed = self.pair_ids.T
        wrong = self._totals(read, self.pair_counts, len(self.characters))
        added = self._totals(read, self.pair_counts * (printed == NOTHING)[:, None], len(wrong))
        seen = self.read_counts + 6
        rates = [log_odds((wrong + 1) / seen), log_odds((added + 0.05) / seen), np.log1p(wrong)]
        return np.hstack(rates).astype(np.float32)

    @cached_property
    def miss_rates(self) -> np.ndarray:
        """For each character printed and each engine: log odds of being misread."""
        missed = self._totals(self.pair_ids[:, 1], self.pair_counts, len(self.printed_counts))
        rates = log_odds(((missed + 1) / (self.printed_counts + 4)).clip(0, 0.99))
        return rates.astype(np.float32)

    @staticmethod
    def _totals(ids: np.ndarray, counts: np.ndarray, size: int) -> np.ndarray:
        return np.column_stack([np.bincount(ids, column, size) for column in counts.T])
