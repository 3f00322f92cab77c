"""The usual recipe as a peer: a beam search over the engine's candidates with KenLM.

    kenlm_peer.py PAGES

KenLM gets our language model as ARPA, which also checks our scores against its own.
"""

from __future__ import annotations

import math
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import kenlm
import numpy as np

import spacy_ocrfix
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.runs.evaluation import tracks_of
from spacy_ocrfix.text.characters import fold
from spacy_ocrfix.text.measures import Tally
from spacy_ocrfix.training.pairs import read_pairs

_BEAM, _WEIGHT, _NATS = 8, 0.6, math.log(10)
_BONUS = 4.0  # nats for each character, or the search would prefer "nothing here"


def search(model: kenlm.Model, lattice: spacy_ocrfix.Lattice) -> str:
    model.NullContextWrite(start := kenlm.State())
    beam = {start: (0.0, "")}
    for segment in (segment for line in lattice.lines() for segment in line.segments):
        extended: dict[kenlm.State, tuple[float, str]] = {}
        for text, probability in segment.candidates:
            channel, characters = (
                math.log(max(probability, 1e-9)) if probability >= 0 else 0,
                fold(text),
            )
            for state, (score, so_far) in beam.items():
                for char in characters:
                    gain = _NATS * model.BaseScore(state, char, state := kenlm.State()) + _BONUS
                    score += _WEIGHT * gain
                option = score + channel, so_far + text
                extended[state] = max(option, extended.get(state, option))
        beam = dict(sorted(extended.items(), key=lambda item: -item[1][0])[:_BEAM])
    return max(beam.values())[1]


def main() -> None:
    language, pairs = load_model().language, read_pairs(Path(sys.argv[1]))
    with tempfile.TemporaryDirectory() as scratch:
        language.write_arpa(path := Path(scratch, "model.arpa"))
        model = kenlm.Model(str(path))
    gaps = []
    for text in (fold(pair.truth) for pair in pairs):
        theirs = [
            -_NATS * score
            for score, *_ in model.full_scores(" ".join(["<br>", *text]), False, False)
        ]
        gaps.append(abs(language.trie.score(language.alphabet.encode(text)) - theirs[1:]))
    print(f"KenLM's scores and ours differ by {np.concatenate(gaps).mean():.5f} nats a character")
    nlp = spacy_ocrfix.load()
    nlp("起動")
    correctors = {
        "KenLM": lambda lattice: search(model, lattice),
        "ours": lambda lattice: nlp(spacy_ocrfix.make_doc(nlp, lattice))._.ocr_corrected,
    }
    for track, own in tracks_of(pairs).items():
        for name, correct in correctors.items() if track.endswith("lattice") else ():
            started, tallies = time.process_time(), defaultdict(Tally)
            texts = [correct(pair.lattice) for pair in own]
            rate = sum(map(len, texts)) / (time.process_time() - started)
            for pair, text in zip(own, texts, strict=True):
                tallies[pair.file.parent].add(pair.truth, pair.lattice.text, text)
            removed = np.mean([tally.errors_removed for tally in tallies.values()])
            print(f"{track}, {name}: {removed:.1%} removed, {rate:,.0f} characters a second")


if __name__ == "__main__":
    main()
