"""Measures merging on real scans: each engine's reading with each other engine's beside it.

    merging.py SCANS [--models FIRST SECOND] [--text] [--edits]

SCANS is laid out as for real.py. Each engine's lattice is used if it has one, or with `--text` its
text. An error is not counted if a digit was read or printed there, since numbers never change.
`--edits` lists the edits that do harm.
"""

from __future__ import annotations

import argparse
import re
from collections import defaultdict
from itertools import permutations
from pathlib import Path

import numpy as np
from folds import add_models, pipelines
from rapidfuzz.distance import Levenshtein
from real import UNREADABLE, errors_in
from spacy.language import Language
from spacy.tokens import Doc

import spacy_ocrfix
from spacy_ocrfix import Lattice
from spacy_ocrfix.text.characters import fold
from spacy_ocrfix.text.edits import apply_edits
from spacy_ocrfix.text.measures import average_precision, misread
from spacy_ocrfix.training.comparing.pages import page_files, read_page

_DIGIT = re.compile(r"[\d①-⑳]")


def errors_but_digits(text: str, truth: str) -> int:
    text, truth = fold(text), fold(truth)
    return sum(
        not (tag != "insert" and _DIGIT.match(text, at))
        and not (tag != "delete" and _DIGIT.match(truth, true_at))
        for tag, at, true_at in Levenshtein.editops(text, truth)
    )


def corrected(nlp: Language, lattice: Lattice) -> Doc:
    return nlp(spacy_ocrfix.make_doc(nlp, lattice))


def show_harmful(doc: Doc, truth: str) -> None:
    text, before = doc.text, errors_in(doc.text, truth)
    for edit in doc._.ocr_edits:
        if not edit.before.isspace() and errors_in(apply_edits(text, [edit]), truth) > before:
            left, right = text[max(edit.start - 10, 0) : edit.start], text[edit.end : edit.end + 10]
            print(
                f"{left}[{edit.before}→{edit.after}]{right} {edit.confidence:.2f}".replace(
                    "\n", "⏎"
                )
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", type=Path)
    parser.add_argument("--text", action="store_true")
    parser.add_argument("--edits", action="store_true")
    add_models(parser)
    arguments = parser.parse_args()
    pipeline_for = pipelines(arguments.models)
    left: dict[tuple[str, str], np.ndarray] = defaultdict(lambda: np.zeros(4, int))
    ranked: dict[tuple[str, str], list[tuple[np.ndarray, np.ndarray]]] = defaultdict(list)
    for file in page_files(arguments.scans):
        page, nlp = read_page(file, arguments.scans), pipeline_for(file)
        readings = {
            engine: forms[-arguments.text]
            for engine, forms in page.readings.items()
            if errors_in(forms[-1].text, page.truth) <= UNREADABLE * len(fold(page.truth))
        }
        alone = {
            engine: errors_but_digits(corrected(nlp, lattice)._.ocr_corrected, page.truth)
            for engine, lattice in readings.items()
        }
        for first, other in permutations(readings, 2):
            doc = corrected(nlp, spacy_ocrfix.merge(readings[first], readings[other]))
            merged = errors_but_digits(doc._.ocr_corrected, page.truth)
            left[first, other] += 1, alone[first], alone[other], merged
            offsets, wrong = misread(doc.text, page.truth)
            ranked[first, other].append((np.round(doc._.ocr_suspicion, 4)[offsets], wrong))
            if arguments.edits:
                show_harmful(doc, page.truth)
    print("| First | With | Pages | First alone | Other alone | Merged | Against the better | AP |")
    gains, precisions = [], []
    for pair, (pages, one, other, merged) in sorted(left.items()):
        gains.append(merged / max(min(one, other), 1) - 1)
        precisions.append(
            average_precision(*map(np.concatenate, zip(*ranked[pair], strict=True))) or 0
        )
        cells = *pair, pages, one, other, merged, f"{gains[-1]:+.0%}", f"{precisions[-1]:.3f}"
        print("|", " | ".join(map(str, cells)), "|")
    totals = np.array(list(left.values()))
    pooled = totals[:, 3].sum() / totals[:, 1:3].min(axis=1).sum() - 1
    print(f"Against the better alone: {np.mean(gains):+.1%} on average, {pooled:+.1%} in all")
    print(
        f"{sum(gain > 0 for gain in gains)} of {len(gains)} are worse; AP {np.mean(precisions):.3f}"
    )


if __name__ == "__main__":
    main()
