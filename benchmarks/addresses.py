"""Measures the address reader.

    addresses.py SCANNED.jsonl [TYPED.csv]

A scanned record is a lattice with `tesseract` (plain text) and `gold` (place, prefecture, city,
town). The typed file has the columns 住所, 都道府県 and 市区町村.
"""

from __future__ import annotations

import argparse
import csv
import io
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import spacy_ocrfix
from spacy_ocrfix import Lattice
from spacy_ocrfix.formats import read_lattices
from spacy_ocrfix.text.decoding import read_text
from spacy_ocrfix.text.measures import Tally

Case = tuple[Lattice, dict[str, str]]
PARTS = ("prefecture", "city", "town")
BANDS = ((0, 0.4), (0.4, 0.6), (0.6, 0.8), (0.8, 0.999), (0.999, 2), (0.8, 2))


def scanned_cases(path: Path) -> dict[str, list[Case]]:
    lattices = list(read_lattices(path))
    return {
        "PP-OCR lattice": [(one, one.meta["gold"]) for one in lattices],
        "Tesseract text": [
            (Lattice.from_text(x.meta["tesseract"]), x.meta["gold"]) for x in lattices
        ],
    }


def measure_scanned(name: str, cases: Sequence[Case]) -> None:
    nlp, rows, tally = spacy_ocrfix.load("address"), [], Tally()
    nlp("東京都千代田区")
    started = time.process_time()
    docs = [nlp(spacy_ocrfix.make_doc(nlp, lattice)) for lattice, _ in cases]
    each = (time.process_time() - started) / len(cases)
    for doc, (lattice, gold) in zip(docs, cases, strict=True):
        found = [span._.ocr_address for span in doc.spans["ocr_addresses"]]
        places = [found[0], *found[0]["alternatives"]] if found else []
        right = [all(place[part] == gold[part] for part in PARTS) for place in places]
        present = np.mean([char in lattice.candidate_text for char in gold["place"]])
        rows.append((any(right[:1]), any(right), bool(found) and found[0]["accepted"], present))
        tally.add(gold["text"], doc.text, doc._.ocr_corrected)
    first, listed, accepted, present = np.array(rows, float).T
    print(f"{name}: rank 1 {first.mean():.1%}, in the first five {listed.mean():.1%}")
    print(f"  accepted {accepted.mean():.1%}, of which right {first[accepted > 0].mean():.1%}")
    print(f"  character errors removed {tally.errors_removed:.1%}; {each * 1000:.2f} ms each")
    for low, high in BANDS:
        band = first[(low <= present) & (present < high)]
        print(f"  R from {low:.0%} to {min(high, 1):.0%}: {int(band.sum())} of {len(band)} right")


def measure_typed(path: Path) -> None:
    nlp, rows = spacy_ocrfix.load("address"), []
    for row in csv.DictReader(io.StringIO(read_text(path))):
        doc = nlp(row["住所"])
        cities = [span._.ocr_address["city"] for span in doc.spans["ocr_addresses"]]
        rows.append((cities == [row["市区町村"]], not doc._.ocr_edits))
    city, unchanged = np.mean(rows, axis=0)
    print(f"typed: city right {city:.2%}, unchanged {unchanged:.2%}, of {len(rows):,}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scanned", type=Path)
    parser.add_argument("typed", type=Path, nargs="?")
    arguments = parser.parse_args()
    tracks = scanned_cases(arguments.scanned)
    for name, cases in tracks.items():
        measure_scanned(name, cases)
    if arguments.typed:
        measure_typed(arguments.typed)


if __name__ == "__main__":
    main()
