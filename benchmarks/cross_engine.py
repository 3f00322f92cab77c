"""Trains the error model and the networks on one engine, and measures on every engine.

    cross_engine.py ENGINE TRAINING_PAGES PAGES FONT...

It takes every second training page and 0.4 of the usual steps, so compare its rows with each other.
"""

from __future__ import annotations

import sys
from pathlib import Path

import spacy_ocrfix
from spacy_ocrfix.evaluation import measure_track, tracks_of
from spacy_ocrfix.models.bundle import Model, Networks, load_model
from spacy_ocrfix.training.curriculum import curriculum
from spacy_ocrfix.training.error_models import build_error_models
from spacy_ocrfix.training.judging import train_judging
from spacy_ocrfix.training.pairs import read_pairs
from spacy_ocrfix.training.proposing import train_proposing


def main() -> None:
    engine, (training, pages, *fonts) = sys.argv[1], map(Path, sys.argv[2:])
    pairs = [pair for pair in read_pairs(training) if pair.lattice.engine == engine][::2]
    language, cloze = load_model().language, load_model().cloze
    errors, *folds = build_error_models(language, pairs, [], fonts, 0.4)
    cases = curriculum(Model(language, cloze, errors, Networks.blank()), folds, pairs, {})
    networks = train_judging(cases, train_proposing(cases, Networks.blank(), 1), 1)
    nlp = spacy_ocrfix.load(config={"nlp.pipeline": ["ocrfix_corrector"]})
    nlp.get_pipe("ocrfix_corrector").ocr_model = Model(language, cloze, errors, networks)
    for track, own in tracks_of(read_pairs(pages)).items():
        print(
            "{}: {errors_removed:.1%} removed, {harmful:.1%} harmful".format(
                track, **measure_track(nlp, own)
            )
        )


if __name__ == "__main__":
    main()
