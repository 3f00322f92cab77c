"""Bunsetsu boundary F1 on a CoNLL-U file with `BunsetuBILabel`, for starts inside sentences.

bunsetsu.py FILE
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

import spacy_ocrfix
from spacy_ocrfix.text.decoding import read_text


def main() -> None:
    nlp, rows = spacy_ocrfix.load(), []
    for sentence in read_text(Path(sys.argv[1])).strip().split("\n\n"):
        text, gold = "", set()
        for fields in (row.split("\t") for row in sentence.split("\n") if row[0] != "#"):
            gold |= {len(text)} if "BunsetuBILabel=B" in fields[9] else set()
            text += fields[1] + " " * ("SpaceAfter=No" not in fields[9])
        doc = nlp(text)
        found = {span.start_char for span in doc.spans["bunsetsu"]} - {0}
        rows.append((2 * len(found & gold), len(found) + len(gold - {0})))
    for name, part in (("all", rows), ("even sentences", rows[::2]), ("odd sentences", rows[1::2])):
        print(f"{name}: F1 {np.divide(*np.sum(part, axis=0)):.3f}")


if __name__ == "__main__":
    main()
