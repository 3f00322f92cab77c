"""The three ways of adapting, each measured on pages that it did not see.

    adaptation.py PAGES PATTERN

The files below PAGES whose names match PATTERN, such as `laws-*.hocr`, are one field. Three
quarters of them are learned from, and the rest are measured.
"""

from __future__ import annotations

import sys
import time
from pathlib import Path

import spacy_ocrfix
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.runs.evaluation import damage, measure_track, tracks_of
from spacy_ocrfix.text.characters import fold
from spacy_ocrfix.training import adaptation
from spacy_ocrfix.training.language.corpus import as_part
from spacy_ocrfix.training.pairs import read_pairs


def main() -> None:
    pairs = [
        pair for file in sorted(Path(sys.argv[1]).rglob(sys.argv[2])) for pair in read_pairs(file)
    ]
    seen, unseen = [pair for n, pair in enumerate(pairs) if n % 4], pairs[::4]
    model, nlp = load_model(), spacy_ocrfix.load(config={"nlp.pipeline": ["ocrfix_corrector"]})
    ways = {
        "shipped": lambda: model,
        "pairs": lambda: adaptation.adapt_to_pairs(model, seen, str),
        "true text": lambda: adaptation.adapt_to_text(
            model, [as_part(fold(p.truth) for p in seen)], print
        ),
        "no true text": lambda: adaptation.adapt_to_corpus(model, (p.lattice for p in seen), print),
    }
    print(f"{len(seen)} pages learned from, {len(unseen)} measured")
    for name, adapt in ways.items():
        started = time.process_time()
        nlp.get_pipe("ocrfix_corrector").ocr_model = adapt()
        print(f"{name} ({time.process_time() - started:.0f} s): damage {damage(nlp, unseen):.1f}")
        for track, own in [*tracks_of(unseen).items(), ("the pages learned from", seen)]:
            print(
                "  {}: {errors_removed:.1%} removed, {harmful:.1%} harmful".format(
                    track, **measure_track(nlp, own)
                )
            )


if __name__ == "__main__":
    main()
