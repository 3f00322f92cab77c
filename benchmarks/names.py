"""Measures the `names` config on JaPOC.

    names.py FOLDER

The list is the true names of train_vision.
"""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np

import spacy_ocrfix
from spacy_ocrfix.text.decoding import read_text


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    measure(parser.parse_args().folder)


if __name__ == "__main__":
    main()
