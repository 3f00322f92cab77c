"""What raising `min_confidence` buys, on pages that training did not see.

    thresholds.py PAGES [--model FOLDER]

It also reads each unnamed engine's lattices with the name of PP-OCR, and with scores that mean
nothing, beside its bare text.
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from spacy_ocrfix import Lattice, Line, Segment
from spacy_ocrfix.components.corrector import MIN_CONFIDENCE
from spacy_ocrfix.correction.decision import decide
from spacy_ocrfix.correction.steps import examine
from spacy_ocrfix.correction.toolkit import Toolkit
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.text.edits import apply_edits
from spacy_ocrfix.text.measures import Tally
from spacy_ocrfix.training.pairs import read_pairs

THRESHOLDS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)


def with_line_scores(lattice: Lattice, engine: str | None) -> Lattice:
    """As PaddleOCR's own files give it: a box and a score for each line, and no choices."""
    lines = []
    for segments, layout in lattice.lines():
        best = [segment.candidates[0] for segment in segments if segment.candidates[0][0]]
        score = float(np.mean([score for _, score in best] or [0]))
        lines.append(Line([Segment([(c, np.nan)], word_confidence=score) for c, _ in best], layout))
    return Lattice.from_lines(lines, engine=engine)


def forms_of(lattice: Lattice) -> dict[str, tuple[Lattice, Sequence[float]]]:
    forms = {"text": (Lattice.from_text(lattice.meta.get("plain", lattice.text)), THRESHOLDS)}
    if lattice.meta.get("reader") != "legacy":
        forms["lattice"] = lattice, THRESHOLDS
    if lattice.meta.get("reader") == "ppocr5":
        noise = np.random.default_rng(0).random(len(lattice.probabilities), np.float32)
        for name, other in {
            "text": forms["text"][0],
            "named ppocr": lattice,
            "unnamed": replace(lattice, engine=None),
            "line scores, named ppocr": with_line_scores(lattice, "ppocr"),
            "line scores, unnamed": with_line_scores(lattice, None),
            "unnamed, with random scores": replace(lattice, engine=None, probabilities=noise),
        }.items():
            forms[f"ppocr5 {name}"] = other, [MIN_CONFIDENCE]
    return forms


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path)
    parser.add_argument("--model")
    arguments = parser.parse_args()
    toolkit, tallies = Toolkit(load_model(arguments.model)), defaultdict(Tally)
    for lattice, truth, _ in read_pairs(arguments.pages):
        for form, (own, thresholds) in forms_of(lattice).items():
            findings = examine(own, toolkit)
            for least in thresholds:
                corrected = apply_edits(own.text, decide(findings, least).edits)
                tallies[form, least].add(truth, own.text, corrected)
    for (form, least), tally in sorted(tallies.items()):
        harmful = tally.harmful / max(tally.edits, 1)
        print(f"{form} at {least}: {tally.errors_removed:.1%} removed, {harmful:.1%} harmful")


if __name__ == "__main__":
    main()
