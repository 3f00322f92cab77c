"""Measures the `names` config on JaPOC, or fits its weights.

    names.py FOLDER [--fit]

The list is the true names of train_vision. Fitting reads each tenth of both engines' training
sets against the other nine, so that some names are not on the list.
"""

from __future__ import annotations

import argparse
import json
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import spacy_ocrfix
from spacy_ocrfix.characters import fold
from spacy_ocrfix.chartag.lexicon import TermReader
from spacy_ocrfix.chartag.nearness import Signs
from spacy_ocrfix.decoding import read_text
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.models.network import softmax

_PARTS = 10
_DAMAGE = 4  # a right name counts this many times, since spoiling one is the worst outcome


def rows_of(folder: Path, name: str) -> list[dict[str, str]]:
    return list(map(json.loads, read_text(folder / f"{name}_ocr.jsonl.xz").splitlines()))


def measure(folder: Path) -> None:
    names = [row["tgt"] for row in rows_of(folder, "train_vision")]
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "names.txt")
        path.write_text("\n".join(names), "utf-8")
        nlp = spacy_ocrfix.load("names", config={"components.ocrfix_lexicon.path": str(path)})
        for split in ("val_vision", "val_robota"):
            rows = rows_of(folder, split)
            before = np.array([row["src"] == row["tgt"] for row in rows])
            after = np.array([nlp(row["src"])._.ocr_corrected == row["tgt"] for row in rows])
            listed = np.isin([row["tgt"] for row in rows], names)
            for kind, which in (("all", listed | True), ("listed", listed), ("unlisted", ~listed)):
                shares = f"{before[which].mean():.1%} → {after[which].mean():.1%}"
                print(f"{split}, {kind} ({which.sum()}): {shares}")


def fit(folder: Path) -> Signs:
    """A softmax over each name's options and leaving it, by Newton's method."""
    vision, robota = rows_of(folder, "train_vision"), rows_of(folder, "train_robota")
    tables, answers = [], []
    for part in range(_PARTS):
        listed = Counter(fold(row["tgt"]) for n, row in enumerate(vision) if n % _PARTS != part)
        reader = TermReader(listed, load_model(), "field")
        for row in vision[part::_PARTS] + robota[part::_PARTS]:
            options = reader.field_options(spacy_ocrfix.Lattice.from_text(row["src"]))
            options = [one for one in options if one.pieces and not one.signs.other_number]
            if options:
                terms = [one.term for one in options]
                truth, copies = fold(row["tgt"]), _DAMAGE if row["src"] == row["tgt"] else 1
                tables += [np.array([Signs(), *(one.signs for one in options)], float)] * copies
                answers += [terms.index(truth) + 1 if truth in terms else 0] * copies
    weights = np.zeros(len(Signs._fields))
    for _ in range(20):
        slope, curvature = -weights, np.eye(len(weights))
        for table, answer in zip(tables, answers, strict=True):
            chances = softmax((table @ weights)[None])[0]
            centred = table - chances @ table
            slope, curvature = slope + centred[answer], curvature + centred.T * chances @ centred
        weights = weights + 0.7 * np.linalg.solve(curvature, slope)
    shares = [softmax((table @ weights)[None])[0] for table in tables]
    for least in (0.3, 0.4, 0.5, 0.6, 0.7):
        made = [
            own.argmax() == answer
            for own, answer in zip(shares, answers, strict=True)
            if own[1:].max() > max(least, own[0])
        ]
        print(
            f"min_confidence {least}: {sum(made)} changed rightly, {len(made) - sum(made)} wrongly"
        )
    return Signs(*weights.round(2).tolist())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--fit", action="store_true")
    arguments = parser.parse_args()
    if arguments.fit:
        print(fit(arguments.folder))
    else:
        measure(arguments.folder)


if __name__ == "__main__":
    main()
