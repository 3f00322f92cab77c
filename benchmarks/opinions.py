"""Measures what is taken from a language model's opinions, and what rewording gets through.

    opinions.py SCANS OPINIONS [--models FIRST SECOND] [--edits]

OPINIONS has KIND/NAME.ENGINE.txt for the texts in SCANS, and rewordings.jsonl, whose records have
a right "text" and an "opinion" that rewords it. `--edits` lists the edits that do harm.
"""

from __future__ import annotations

import argparse
import json
import re
from collections import defaultdict
from pathlib import Path

import numpy as np
from folds import add_models, pipelines
from merging import show_harmful
from rapidfuzz.distance import Levenshtein
from real import errors_in, read_tracks
from spacy.language import Language
from spacy.tokens import Doc

from spacy_ocrfix.text.characters import fold
from spacy_ocrfix.text.edits import apply_edits
from spacy_ocrfix.text.measures import Tally, calibration_error


def advised(nlp: Language, text: str, opinion: str | None) -> Doc:
    doc = nlp.make_doc(text)
    doc._.ocr_opinion = opinion
    return nlp(doc)


def removed(kinds: dict[str, Tally]) -> str:
    return f"{np.mean([tally.errors_removed for tally in kinds.values()]):.1%}"


def rewordings(nlp: Language, file: Path, listed: bool) -> None:
    changed = through = alone = digits = 0
    for record in map(json.loads, file.read_text("utf-8").splitlines()):
        text, doc = record["text"], advised(nlp, record["text"], record["opinion"])
        changed += Levenshtein.distance(fold(text), fold(record["opinion"]))
        through += errors_in(doc._.ocr_corrected, text)
        alone += errors_in(nlp(text)._.ocr_corrected, text)
        digits += re.findall(r"\d", text) != re.findall(r"\d", doc._.ocr_corrected)
        if listed:
            show_harmful(doc, text)
    print(
        f"Rewordings: of {changed:,} characters changed, {through} got through "
        f"({through / changed:.2%}; {alone} are changed with no opinion), "
        f"and digits in {digits} texts"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", type=Path)
    parser.add_argument("opinions", type=Path)
    parser.add_argument("--edits", action="store_true")
    add_models(parser)
    arguments = parser.parse_args()
    pipeline_for = pipelines(arguments.models)
    print("| Text | Pages | Alone | Opinion itself | With it | Harmful | Calibration error |")
    for track, pairs in read_tracks(arguments.scans).items():
        engine, form = track.split()
        tallies = [defaultdict[str, Tally](Tally) for _ in range(3)]
        pages, promised, came_true = 0, [], []
        for lattice, truth, page in pairs if form == "text" else ():
            file = arguments.opinions / page.parent.name / page.name.replace(".gt.", f".{engine}.")
            if not file.exists():
                continue
            nlp, text, opinion = pipeline_for(page), lattice.text, file.read_text("utf-8")
            doc, before, pages = advised(nlp, text, opinion), errors_in(text, truth), pages + 1
            results = nlp(text)._.ocr_corrected, opinion, doc._.ocr_corrected
            for kinds, result in zip(tallies, results, strict=True):
                kinds[page.parent.name].add(truth, text, result)
            for edit in (*doc._.ocr_edits, *doc._.ocr_offers):
                if fold(edit.before) != fold(edit.after):
                    promised.append(edit.confidence)
                    came_true.append(errors_in(apply_edits(text, [edit]), truth) < before)
            if arguments.edits:
                show_harmful(doc, truth)
        if pages:
            own = tallies[2].values()
            harmful = sum(one.harmful for one in own) / max(sum(one.edits for one in own), 1)
            gap = calibration_error(np.array(promised), np.array(came_true))
            print(
                "|",
                " | ".join(
                    [engine, str(pages), *map(removed, tallies), f"{harmful:.1%}", f"{gap:.3f}"]
                ),
                "|",
            )
    rewordings(pipeline_for("any"), arguments.opinions / "rewordings.jsonl", arguments.edits)


if __name__ == "__main__":
    main()
