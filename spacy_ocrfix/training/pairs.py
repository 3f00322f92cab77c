"""Reads pairs of OCR output and true text."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..formats import TRUTH_SUFFIX, image, read_lattices
from ..lattice import Lattice
from ..text.decoding import read_text
from ..text.errors import OcrfixError

FEWEST_PAIRS = 12  # that the networks can learn from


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
