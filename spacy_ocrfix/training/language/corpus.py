"""Reads plain text for the language models: a paragraph a line."""

from __future__ import annotations

import re
import unicodedata
import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...lattice import code_points
from ...models.alphabet import RESERVED
from ...models.language import MAX_ALPHABET
from ...text.characters import fold
from ...text.decoding import read_text
from ...text.errors import OcrfixError

_HELD_OUT_SHARE, _MOST_HELD_OUT, _LONGEST_HELD_OUT = 0.05, 250_000, 20_000  # of a file; characters
_MARKUP = re.compile(r"^ *(?:#+|[-*>]|\d+\.) |\*\*|\\(?=[\[\]*_])")
_CELL_END = re.compile(r"\||<br>")
# Python reads the other rows of JIS X 0213's second plane as JIS X 0212.
_SECOND_PLANE_ROWS = [0xA0 + row for row in (1, 3, 4, 5, 8, *range(12, 16), *range(78, 95))]


class Part(NamedTuple):
    """One file of a corpus."""

    text: str  # folded, with a line feed before and after each paragraph
    weight: float
    name: str = ""


class Corpus(NamedTuple):
    parts: list[Part]
    held_out: dict[str, list[str]]  # by part: documents that no language model sees


def as_part(paragraphs: Iterable[str], weight: float = 1.0, name: str = "") -> Part:
    """Repeated paragraphs count once, so that boilerplate does not pass for language."""
    distinct = dict.fromkeys(filter(None, map(fold, paragraphs)))
    return Part("\n" + "\n".join(distinct) + "\n", weight, name)


def corpus_files(path: Path) -> dict[str, Path]:
    """A file, or the .txt and .txt.xz files below a folder, by name less suffixes."""
    files = [path] if path.is_file() else sorted([*path.rglob("*.txt"), *path.rglob("*.txt.xz")])
    if not files:
        raise OcrfixError(f"{path}: no .txt or .txt.xz file is there")
    named: dict[str, Path] = {}
    for file in files:
        name = file.name.partition(".")[0]
        named[str(file) if name in named else name] = file
    return named


def read_corpus(path: Path, weights: Mapping[str, float], hold_out: bool) -> Corpus:
    files = corpus_files(path)
    if unknown := sorted(set(weights) - set(files)):
        raise OcrfixError(f"{path}: a weight is given for {unknown[0]}, but no file has that name")
    corpus = Corpus([], {})
    for name, file in files.items():
        documents = read_text(file).split("\n\n")
        corpus.held_out[name] = held_out(documents) if hold_out else []
        unseen = set(corpus.held_out[name])
        seen = "\n".join(document for document in documents if document not in unseen)
        corpus.parts.append(as_part(printed_paragraphs(seen), weights.get(name, 1.0), name))
    return corpus


def held_out(documents: list[str]) -> list[str]:
    """The documents of a file that are kept for pages and lessons, chosen by their checksums."""
    room, chosen = min(_HELD_OUT_SHARE * sum(map(len, documents)), _MOST_HELD_OUT), []
    for document in sorted(set(documents), key=lambda text: (zlib.crc32(text.encode()), text)):
        if 0 < len(document) <= min(room, _LONGEST_HELD_OUT):
            chosen.append(document)
            room -= len(document)
    return chosen


def printed_paragraphs(text: str) -> Iterator[str]:
    """As paper would show them: with no Markdown, and each cell of a table by itself."""
    for line in text.splitlines():
        if line.startswith("|"):
            yield from (cell.strip() for cell in _CELL_END.split(line) if cell.strip("-: "))
        else:
            yield _MARKUP.sub("", line)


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


def with_all_of_jis(characters: str) -> str:
    """An alphabet, and then the kanji of JIS X 0213 for which it had no room."""
    planes = character_set("euc_jis_2004") + character_set("euc_jis_2004", b"\x8f")
    rest = {char for char in planes if unicodedata.name(char, "").startswith("CJK")}
    return characters + "".join(sorted(rest - set(characters)))


def character_set(encoding: str, plane: bytes = b"") -> str:
    """The characters of one plane of an EUC encoding."""
    cells = range(0xA1, 0xFF)
    rows = _SECOND_PLANE_ROWS if plane else cells
    codes = (plane + bytes([row, cell]) for row in rows for cell in cells)
    return "".join(code.decode(encoding, "ignore") for code in codes)
