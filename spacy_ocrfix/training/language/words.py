"""Builds the word model from word lists, dictionaries and a table of kanji pairs."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...models.alphabet import Alphabet
from ...models.word_trie import STEPS_A_NAT
from ...models.words import WordModel
from ...text.characters import fold
from ...text.constants import WILDCARD
from ...text.decoding import read_text
from ...text.errors import OcrfixError

_LONGEST = 12
_MOZC_UNITS, _MOZC_BASE = 500, 2.0  # to a nat; and what its costs leave to the parts of speech
_UNCOUNTED, _NAME, _DEAREST = 17.0, 21.0, 25.0  # nats for a word that comes with no count
_RAREST_PAIR = 18.0
_EDICT_ROW = re.compile(r"(\S+) (?:\[\S+\] )?/(\([a-z,]+\))?")
_NAME_KINDS = re.compile(r"\((?:[spugfmhc]|st|pr|o|wk)(?:,[a-z]+)*\)")
_MAY_LOSE_ITS_BAR = re.compile("[ァ-ヶー]{3,}ー")


def build_word_model(
    characters: str, lists: Sequence[Path], pairs: Path | None
) -> WordModel | None:
    if not lists:
        return None
    costs: dict[str, float] = {}
    for word, cost in (entry for path in lists for entry in _entries(path)):
        word = fold(word).lower()
        costs[word] = min(cost, costs.get(word, _DEAREST))
        if _MAY_LOSE_ITS_BAR.fullmatch(word):  # as technical writing spells it
            costs[word[:-1]] = min(cost + 2, costs.get(word[:-1], _DEAREST))
    strengths = (
        {word: _RAREST_PAIR + value for word, value in _table(pairs) if len(word) == 2}
        if pairs
        else {}
    )
    entries = [word for word in {*costs, *strengths} if 0 < len(word) <= _LONGEST]
    padded = "".join(word.ljust(_LONGEST, "\0") for word in sorted(entries))
    rows = Alphabet(characters).encode(padded).reshape(-1, _LONGEST)
    values = np.array([(costs.get(word, 0), strengths.get(word, 0)) for word in sorted(entries)])
    known = ~((rows > 0) & (rows <= WILDCARD)).any(axis=1)
    steps = np.ceil(values[known] * STEPS_A_NAT).clip(0, 255).astype(np.uint8)
    return WordModel(characters, _as_trie(rows[known], steps, len(characters)))


def _as_trie(rows: np.ndarray, steps: np.ndarray, size: int) -> dict[str, np.ndarray]:
    labels, children, values = [np.arange(size)], [], []
    nodes, lengths = rows[:, 0].astype(np.int64), np.count_nonzero(rows, axis=1)
    for length in range(1, _LONGEST + 1):
        values.append(np.zeros((len(labels[-1]), 2), np.uint8))
        values[-1][nodes[lengths == length]] = steps[lengths == length]
        rows, steps, nodes, lengths = (
            one[lengths > length] for one in (rows, steps, nodes, lengths)
        )
        keys, nodes = np.unique(nodes * size + rows[:, length % _LONGEST], return_inverse=True)
        children.append(np.bincount(keys // size, minlength=len(labels[-1])))
        labels.append(keys % size)
    return {
        "labels": np.concatenate(labels).astype("<u2"),
        "children": np.concatenate(children).astype("<u2"),
        "costs": np.concatenate(values)[:, 0].copy(),
        "pairs": np.concatenate(values[:2])[:, 1].copy(),
    }


def _entries(path: Path) -> Iterator[tuple[str, float]]:
    """A table has Mozc's costs, or log10 frequencies if they are negative. All else is EDICT."""
    if ".tsv" in path.suffixes:
        for word, value in _table(path):
            yield word, -value * math.log(10) if value < 0 else value / _MOZC_UNITS + _MOZC_BASE
        return
    try:
        rows = path.read_bytes().decode("euc_jis_2004", "replace").splitlines()
    except OSError as error:
        raise OcrfixError(f"{path}: {error.strerror}") from None
    entries = [entry for entry in map(_EDICT_ROW.match, rows) if entry]
    if not entries:
        raise OcrfixError(f"{path}: it is neither a .tsv file nor a dictionary in EDICT's format")
    for entry in entries:
        yield entry[1], _NAME if _NAME_KINDS.fullmatch(entry[2] or "") else _UNCOUNTED


def _table(path: Path) -> Iterator[tuple[str, float]]:
    for number, row in enumerate(read_text(path).split("\n"), 1):
        word, _, value = row.rpartition("\t")
        try:
            yield from [(word, float(value))] if row else []
        except ValueError:
            raise OcrfixError(f"{path}: line {number} is not a word, a tab and a number") from None
