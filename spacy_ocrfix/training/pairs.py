"""Reads pairs of OCR output and true text."""

from __future__ import annotations

import glob
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from ..formats import TRUTH_SUFFIX, image, read_lattices
from ..lattice import Lattice
from ..text.characters import fold
from ..text.decoding import read_text
from ..text.errors import OcrfixError

FEWEST_PAIRS = 12  # that the networks can learn from
UNREADABLE = 0.25  # of a reading's characters


class Pair(NamedTuple):
    lattice: Lattice
    truth: str
    file: Path | None = None


def read_pairs(path: Path) -> list[Pair]:
    """NAME.gt.txt with each other NAME.* beside it, and JSON Lines records that have "truth"."""
    if not path.exists():
        raise OcrfixError(f"{path}: No such file or directory")
    files = [path] if path.is_file() else sorted(filter(Path.is_file, path.rglob("*")))
    pairs = [pair for file in files for pair in _pairs_in(file)]
    if not pairs:
        raise OcrfixError(
            f"{path}: no pairs are there: put the true text in NAME{TRUTH_SUFFIX} beside each OCR "
            'file, or under "truth" in JSON Lines'
        )
    return pairs


def read_scans(folder: Path) -> list[Pair]:
    """Real pages: KIND/WORK-PAGE.gt.txt, with each engine's text in WORK-PAGE.ENGINE.txt and
    perhaps its lattice beside that. A reading that is mostly rubbish is left out."""
    pairs = []
    for file in sorted(set(folder.glob("*/*.*.txt")) - set(folder.glob(f"*/*{TRUTH_SUFFIX}"))):
        page = file.stem.rpartition(".")[0]
        text, truth = read_text(file), read_text(file.with_name(page + TRUTH_SUFFIX))
        if Levenshtein.distance(fold(text), fold(truth)) > UNREADABLE * len(fold(truth)):
            continue
        own = sorted(set(file.parent.glob(f"{glob.escape(file.stem)}.*")) - {file})
        lattice = next(read_lattices(own[0])) if own else Lattice.from_text(text)
        lattice.meta |= {"plain": text, "work": page.rpartition("-")[0] or page}
        pairs.append(Pair(lattice, truth, file))
    if not pairs:
        raise OcrfixError(f"{folder}: no KIND/NAME.ENGINE.txt with NAME{TRUTH_SUFFIX} is there")
    return pairs


def _pairs_in(file: Path) -> Iterator[Pair]:
    if file.name.endswith(TRUTH_SUFFIX) or file.suffix.lower() in image.SUFFIXES:
        return
    truth_file = file.with_name(file.stem + TRUTH_SUFFIX)
    if truth_file.exists():
        lattices, truth = list(read_lattices(file)), read_text(truth_file)
        truths = [truth] if len(lattices) == 1 else truth.rstrip("\f\n").split("\f")
        if len(truths) != len(lattices):
            raise OcrfixError(
                f"{file}: it has {len(lattices)} pages and {truth_file.name} has {len(truths)}: "
                "put a form feed between pages"
            )
        yield from (Pair(*both, file) for both in zip(lattices, truths, strict=True))
    elif file.suffix in (".jsonl", ".spacy"):
        for lattice in read_lattices(file):
            if isinstance(lattice.meta.get("truth"), str):
                yield Pair(lattice, lattice.meta["truth"], file)
