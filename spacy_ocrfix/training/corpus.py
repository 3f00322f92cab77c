"""Reads plain text for the language models: a paragraph a line."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..characters import fold
from ..decoding import read_text
from ..errors import OcrfixError
from ..lattice import code_points
from ..models.alphabet import RESERVED
from ..models.language import MAX_ALPHABET

_HOLD_OUT_EVERY, _MOST_HELD_OUT = 60, 150  # documents of each file


class Part(NamedTuple):
    """One file of a corpus."""

    text: str  # folded, with a line feed before and after each paragraph
    weight: float


class Corpus(NamedTuple):
    parts: list[Part]
    held_out: list[str]  # documents that the language models do not see, to train the judge on


def as_part(paragraphs: Iterable[str], weight: float = 1.0) -> Part:
    """Repeated paragraphs count once, so that boilerplate does not pass for language."""
    distinct = dict.fromkeys(filter(None, map(fold, paragraphs)))
    return Part("\n" + "\n".join(distinct) + "\n", weight)


def read_corpus(path: Path, weights: Mapping[str, float], hold_out: bool) -> Corpus:
    """A file, or the .txt and .txt.xz files below a folder. Weights go by name, less suffixes."""
    files = [path] if path.is_file() else sorted([*path.rglob("*.txt"), *path.rglob("*.txt.xz")])
    if not files:
        raise OcrfixError(f"{path}: no .txt or .txt.xz file is there")
    names = [file.name.partition(".")[0] for file in files]
    if unknown := sorted(set(weights) - set(names)):
        raise OcrfixError(f"{path}: a weight is given for {unknown[0]}, but no file has that name")
    corpus = Corpus([], [])
    for file, name in zip(files, names, strict=True):
        documents = read_text(file).split("\n\n")
        every = max(len(documents) // _MOST_HELD_OUT, _HOLD_OUT_EVERY)
        if hold_out:
            corpus.held_out.extend(documents[every - 1 :: every])
            del documents[every - 1 :: every]
        corpus.parts.append(as_part("\n".join(documents).splitlines(), weights.get(name, 1.0)))
    return corpus


def choose_alphabet(parts: list[Part]) -> str:
    """The commonest characters first, and then the rest of JIS X 0208 while there is room."""
    counts = np.zeros(0x40000)
    for part in parts:
        counts += part.weight * np.bincount(code_points(part.text), minlength=0x110000)[:0x40000]
    counts[counts < 2] = 0
    counts[code_points(fold(character_set("euc_jp")))] += 1
    counts[code_points(RESERVED)] = counts[0xFFFD] = 0
    codes = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    return (RESERVED + "".join(map(chr, codes)))[:MAX_ALPHABET]


def character_set(encoding: str) -> str:
    """The two-byte characters of an EUC encoding."""
    cells = range(0xA1, 0xFF)
    pairs = (bytes([row, cell]).decode(encoding, "ignore") for row in cells for cell in cells)
    return "".join(pairs)
