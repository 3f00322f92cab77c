"""What each kind of evidence adds on real scans, and what became of the errors that are left.

    parts.py SCANS

A kind is taken away by giving its inputs their mean from training, in all four networks. They are
not trained again, so a part may add less than its row suggests.
"""

from __future__ import annotations

import argparse
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from real import FORMS, Results, means, read_tracks, resampled

import spacy_ocrfix
from spacy_ocrfix.components.corrector import MIN_CONFIDENCE
from spacy_ocrfix.correction.decision import accepted
from spacy_ocrfix.correction.doubt import find_doubts
from spacy_ocrfix.correction.doubt.context_signs import GRAMMAR_SIGNS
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
    "|_run_|(left|right)_pair$|longer_word|breaks_word|(pair|word)_(before|after)|two_holes",
    "the document as a witness": "elsewhere|echo|_edits|_stays|recurs|in_passage",
    "the parse": "|".join(map(re.escape, GRAMMAR_SIGNS))
    + "|parse|analyses|faulted|unknown_word|grammar_fault|morpheme|join_cost|blame",
    "signs of lost punctuation": "comma|full_stop|_mark$|paragraph_length",
    "scores by rank": "score_(rank|depth)",
}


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
            looked_at = find_doubts([one.passage], errors, toolkit.networks.doubt)[0].slots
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", type=Path)
    tracks, model = read_tracks(parser.parse_args().scans), load_model()
    variants = {name: without(model, pattern) for name, pattern in EVIDENCE.items()}
    variants |= {"the model of pre-war text": replace(model, prewar=None), "nothing": model}
    for name, variant in variants.items():
        nlp = spacy_ocrfix.load()
        for _, component in nlp.pipeline:
            component.ocr_model = variant  # its `folder` is set, so it is not saved
        results = {track: Results(nlp, pairs) for track, pairs in tracks.items()}
        print(f"without {name}", *means(results, resampled(tracks)), sep="\n  ", flush=True)
    for form in FORMS:
        pairs = [pair for track, own in tracks.items() if track.endswith(form) for pair in own]
        found = causes(Toolkit(model), pairs)
        print(
            form, ", ".join(f"{cause} {n / found.total():.0%}" for cause, n in found.most_common())
        )


if __name__ == "__main__":
    main()
