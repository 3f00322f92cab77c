"""Measures `ocrfix_lexicon` in running text, or fits its weights.

    terms.py PAGES [--fit]

The list is the longer kanji and katakana words of every second true text, so half of the pages
have their own words on it, and the other half only words that are near theirs.
"""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

import spacy_ocrfix
from spacy_ocrfix.characters import fold
from spacy_ocrfix.chartag.lexicon import TermReader, confident_words
from spacy_ocrfix.chartag.matcher import edits_of
from spacy_ocrfix.chartag.nearness import Signs
from spacy_ocrfix.edits import apply_edits
from spacy_ocrfix.evaluation import damage, measure_track, tracks_of
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.models.network import sigmoid
from spacy_ocrfix.search.judge import searcher_for
from spacy_ocrfix.training.pairs import Pair, read_pairs


def word_list(pairs: Sequence[Pair]) -> list[str]:
    text = "。".join(list(dict.fromkeys(fold(pair.truth) for pair in pairs))[::2])
    return list(confident_words(text, np.zeros(len(text))))


def measure(pairs: Sequence[Pair]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        Path(path := f"{scratch}/terms.txt").write_text("\n".join(word_list(pairs)), "utf-8")
        for name, config in (("none", None), ("personal", {}), ("listed", {"path": path})):
            nlp = spacy_ocrfix.load()
            if config is not None:
                nlp.add_pipe("ocrfix_lexicon", config=config)
            print(f"{name}: damage {damage(nlp, pairs):.1f}")
            for track, own in tracks_of(pairs).items():
                print(
                    "  {}: {errors_removed:.1%} removed, {harmful:.1%} harmful".format(
                        track, **measure_track(nlp, own)
                    )
                )


def near_misses(pairs: Sequence[Pair], scope: str) -> Iterator[tuple[Signs, bool]]:
    """Each with whether it is wholly right. True texts are read too."""
    model = load_model()
    listed = TermReader(dict.fromkeys(word_list(pairs), 1), model, "text")
    cases = [pair[:2] for own in tracks_of(pairs).values() for pair in own]
    cases += [(spacy_ocrfix.Lattice.from_text(pair.truth), pair.truth) for pair in pairs]
    for lattice, truth in cases:
        text, doubt = lattice.text, searcher_for(model).doubt(lattice)
        words = confident_words(text, doubt) or {"〓": 1}
        reader = listed if scope == "text" else TermReader(words, model, scope)
        before = Levenshtein.distance(fold(text), fold(truth))
        for option in reader.text_options(lattice, doubt):
            if edits := edits_of(option.pieces, text, 1):
                after = Levenshtein.distance(fold(apply_edits(text, edits)), fold(truth))
                yield option.signs, before - after >= len(edits)


def fit(pairs: Sequence[Pair], scope: str) -> Signs:
    signs, right = map(np.array, zip(*near_misses(pairs, scope), strict=True))
    weights = np.zeros(signs.shape[1])
    for _ in range(30):
        chances = sigmoid(signs @ weights)
        curvature = signs.T * (chances * (1 - chances)) @ signs + 3 * np.eye(len(weights))
        weights += 0.7 * np.linalg.solve(curvature, signs.T @ (right - chances) - 3 * weights)
    return Signs(*weights.round(2).tolist())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path)
    parser.add_argument("--fit", action="store_true")
    arguments = parser.parse_args()
    pairs = read_pairs(arguments.pages)
    if arguments.fit:
        print(fit(pairs, "text"), fit(pairs, "personal"), sep="\n")
    else:
        measure(pairs)


if __name__ == "__main__":
    main()
