"""Measures each engine on real scans with itself left out of training.

    cross_engine.py TRAINING_PAGES SCANS FONT...

Each model keeps the shipped language and word models. Its error model and networks are small ones,
from the other engines' readings of some of the pages, so compare the rows with each other.
"""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path

from real import Results, mean_removed, read_tracks, resampled

import spacy_ocrfix
from spacy_ocrfix.models.bundle import Model, Networks, load_model
from spacy_ocrfix.training.errors.folds import build_error_models
from spacy_ocrfix.training.networks.curriculum import Library, curriculum
from spacy_ocrfix.training.networks.doubt_and_widen import train_proposing
from spacy_ocrfix.training.networks.judge_and_suspicion import train_judging
from spacy_ocrfix.training.pairs import Pair, read_pairs

_READINGS, _EFFORT = 900, 0.2


def trained(pairs: list[Pair], fonts: list[Path]) -> Model:
    shipped = load_model()
    errors, *folds = build_error_models(shipped.language, pairs, [], fonts, _EFFORT)
    model = replace(shipped, errors=errors, networks=Networks.blank())
    cases = curriculum(model, folds, pairs, Library())
    return replace(
        model, networks=train_judging(cases, train_proposing(cases, model.networks, 2), 1)
    )


def main() -> None:
    training, scans, *fonts = map(Path, sys.argv[1:])
    pairs, tracks = read_pairs(training), read_tracks(scans)
    for left_out in ("no engine", *sorted({track.split()[0] for track in tracks})):
        others = [pair for pair in pairs if not pair.lattice.meta["reader"].startswith(left_out)]
        model, nlp = trained(others[:_READINGS], fonts), spacy_ocrfix.load()
        for _, component in nlp.pipeline:
            component.ocr_model = model
        for track, own in tracks.items():
            if left_out == "no engine" or track.startswith(left_out):
                if left_out != "no engine":
                    own = [
                        pair._replace(lattice=replace(pair.lattice, engine=None)) for pair in own
                    ]
                results, times = Results(nlp, own), resampled(tracks)
                removed, harmful = mean_removed(results, times)[0], results.figures(times)[1][0]
                print(
                    f"without {left_out}, {track}: {removed:.1%} removed, {harmful:.1%} harmful",
                    flush=True,
                )


if __name__ == "__main__":
    main()
