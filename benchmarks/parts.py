"""What each kind of evidence adds on real scans, and what became of the errors that are left.

    parts.py SCANS [--models FIRST SECOND]

A kind is taken away by giving its inputs their mean from training, in all four networks. They are
not trained again, so a part may add less than its row suggests. parse_worth.py measures the parse.
"""

from __future__ import annotations

import argparse
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from folds import add_models, unseen
from real import FORMS, Results, means, read_tracks, resampled
from spacy.language import Language

import spacy_ocrfix
from spacy_ocrfix.components.corrector import MIN_CONFIDENCE
from spacy_ocrfix.correction.decision import accepted
from spacy_ocrfix.correction.doubt import find_doubts
from spacy_ocrfix.correction.passage.guard import Guard
from spacy_ocrfix.correction.steps import study
from spacy_ocrfix.correction.toolkit import Toolkit
from spacy_ocrfix.models.bundle import Model, load_model
from spacy_ocrfix.models.network import Network
from spacy_ocrfix.text.constants import NOTHING, WILDCARD
from spacy_ocrfix.training.errors.alignment import align
from spacy_ocrfix.training.pairs import Pair

EVIDENCE = {
    "the word list": "split_(word|length|fam|gain)|(longest|commonest)_word|kanji_pair|lone_kanji"
    "|_run_|(left|right)_pair$|longer_word|breaks_word|(pair|word)_(before|after)|two_holes"
    "|^word_familiarity",
    "the document as a witness": "elsewhere|echo|_edits|_stays|recurs|in_passage",
    "signs of the engine's habits": "_kind_|same_(printed|read|character)|passage_(voiced|small)",
    "signs of lost punctuation": "comma|full_stop|_mark$|paragraph_length",
    "scores by rank": "score_(rank|depth)",
}
PREWAR = "the model of pre-war text"


def blinded(network: Network, pattern: str) -> Network:
    hidden = np.array([bool(re.search(pattern, name)) for name in network.inputs])
    weights, biases = [one.copy() for one in network.weights], [b.copy() for b in network.biases]
    biases[0] += network.typical[hidden] @ weights[0][hidden]
    weights[0][hidden] = 0
    for column in (n for n, name in enumerate(network.outputs) if re.search(pattern, name)):
        weights[-1][:, column] = biases[-1][column] = 0
    return replace(network, weights=weights, biases=biases)


def without(model: Model, pattern: str) -> Model:
    names = "doubt", "weights", "judge", "suspicion"
    networks = {name: blinded(getattr(model.networks, name), pattern) for name in names}
    return replace(model, networks=replace(model.networks, **networks))


def causes(toolkit: Toolkit, pairs: Sequence[Pair]) -> Counter[str]:
    """Of the errors that no rule of tidying mends."""
    found, errors = Counter[str](), toolkit.model.errors
    for lattice, truth, _ in pairs:
        reading = toolkit.reader.read(lattice, Guard(lattice))
        passages = list(reading.passages)
        answers = align(passages, reading.codes, truth, errors.alphabet, errors)
        for one, answer in zip(study(passages, toolkit), answers, strict=True):
            search, crowd = one.search, np.convolve(answer.wrong, np.ones(9))[4:-4]
            made = search.contenders.indexes[accepted(one, MIN_CONFIDENCE)]
            looked_at = find_doubts([one.passage], errors, toolkit.networks)[0].slots
            for slot in np.flatnonzero(answer.wrong):
                first, last = answer.starts[slot : slot + 2]
                printed = answer.printed[first] if last > first else NOTHING
                own = np.flatnonzero((search.arcs[:, 0] == slot) & (search.arcs[:, 2] == printed))
                own = own[search.arcs[own, 2] != WILDCARD]
                tests = {
                    "mended": np.isin(own, made).any(),
                    "not doubted": slot not in looked_at,
                    "in a garbled run": crowd[slot] >= 3,
                    "never proposed": not len(own),
                    "outscored": search.posteriors[own].sum() < 0.5,
                    "refused by the judge": True,
                }
                found[next(cause for cause, holds in tests.items() if holds)] += 1
    return found


def pipeline_without(model: Model, part: str) -> Language:
    if part in EVIDENCE:
        model = without(model, EVIDENCE[part])
    elif part == PREWAR:
        model = replace(model, prewar=None)
    nlp = spacy_ocrfix.load()
    for _, component in nlp.pipeline:
        component.ocr_model = model  # its `folder` is set, so it is not saved
    return nlp


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", type=Path)
    add_models(parser)
    given = parser.parse_args()
    tracks = read_tracks(given.scans)
    models = {folder: load_model(folder) for folder in given.models or [None]}
    for part in (*EVIDENCE, PREWAR, "nothing"):
        nlps = {folder: pipeline_without(model, part) for folder, model in models.items()}
        results = {
            track: Results(lambda page, nlps=nlps: nlps[unseen(page, given.models)], pairs)
            for track, pairs in tracks.items()
        }
        print(f"without {part}", *means(results, resampled(tracks)), sep="\n  ", flush=True)
    for form in FORMS:
        pairs = [pair for track, own in tracks.items() if track.endswith(form) for pair in own]
        found = Counter[str]()
        for folder, model in models.items():
            own = [pair for pair in pairs if unseen(pair.file, given.models) == folder]
            found += causes(Toolkit(model), own)
        print(
            form, ", ".join(f"{cause} {n / found.total():.0%}" for cause, n in found.most_common())
        )


if __name__ == "__main__":
    main()
