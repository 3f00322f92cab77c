"""Measures the `names` config on JaPOC, or fits its weights.

    names.py FOLDER [--fit]

The list is the true names of train_vision. Fitting lists nine tenths of them, and reads the rest
of both engines' training sets, so that some names are not on the list.
"""

from __future__ import annotations

import argparse
import json
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import spacy_ocrfix
from spacy_ocrfix.chartag.lexicon import FIELD, TermReader, Weights
from spacy_ocrfix.decoding import read_text
from spacy_ocrfix.edits import apply_edits
from spacy_ocrfix.models.bundle import load_model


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


def fit(folder: Path) -> Weights:
    """A right name that is spoiled counts three times as much as a wrong one that is mended."""
    vision, robota = rows_of(folder, "train_vision"), rows_of(folder, "train_robota")
    listed = Counter("".join(row["tgt"].split()) for n, row in enumerate(vision) if n % 10)
    rows = [row for row in vision[::10] + robota[::10] if row["src"] not in listed]
    reader = TermReader(listed, load_model(), FIELD)

    def trial(weights: Weights) -> int:
        reader.weights, score = weights, 0
        for row in rows:
            terms = reader.in_field(spacy_ocrfix.Lattice.from_text(row["src"]), 0.6)
            right = apply_edits(row["src"], terms[0].edits if terms else []) == row["tgt"]
            score += -3 * (not right) if row["src"] == row["tgt"] else right
        return score

    best, score = FIELD, trial(FIELD)
    for name in 2 * Weights._fields[1:]:
        for step in (1, -1, 2, -2):
            tried = best._replace(**{name: getattr(best, name) + step / (4 if name == "by_length" else 1)})
            if (new := trial(tried)) > score:
                best, score = tried, new
    return best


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
