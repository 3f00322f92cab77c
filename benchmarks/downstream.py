"""What correction buys GiNZA: token and entity F1 against its own output on the true text.

    downstream.py PAGES

Needs `ja-ginza`. Our components run in front of it, in one pipeline. Line breaks are removed.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import spacy
from rapidfuzz.distance import Levenshtein
from spacy.tokens import Doc

import spacy_ocrfix
from spacy_ocrfix.training.pairs import read_pairs


def items(doc: Doc, truth: str) -> list[set[tuple]]:
    """Tokens and entities, by their text and their place in the true text."""
    places = {}
    for block in Levenshtein.editops(doc.text, truth).as_matching_blocks():
        places.update((block.a + n, block.b + n) for n in range(block.size))
    tokens = {(places.get(t.idx, -1 - t.idx), t.text) for t in doc if not t.is_space}
    return [
        tokens,
        {(places.get(e.start_char, -1 - e.start_char), e.text, e.label_) for e in doc.ents},
    ]


def as_one_line(lattice: spacy_ocrfix.Lattice) -> spacy_ocrfix.Lattice:
    segments = [
        one._replace(start=None, box=None) for line in lattice.lines() for one in line.segments
    ]
    return spacy_ocrfix.Lattice.from_lines([spacy_ocrfix.Line(segments)], engine=lattice.engine)


def main() -> None:
    nlp = spacy.load("ja_ginza", enable=["tok2vec", "ner"], exclude=["compound_splitter"])
    ours = ["ocrfix_candidates", "ocrfix_corrector", "ocrfix_rewrite"]
    for name in reversed(ours):
        nlp.add_pipe(name, first=True)
    counts: dict = defaultdict(lambda: np.zeros((2, 2)))
    for lattice, truth, _ in read_pairs(Path(sys.argv[1])):
        truth, lattice = truth.replace("\n", ""), as_one_line(lattice)
        gold = items(nlp(truth, disable=ours), truth)
        for name, disabled in (("raw", ours), ("corrected", [])):
            found = items(nlp(spacy_ocrfix.make_doc(nlp, lattice), disable=disabled), truth)
            counts[lattice.engine, name] += [
                (2 * len(a & b), len(a) + len(b)) for a, b in zip(gold, found, strict=True)
            ]
    for (engine, name), sums in counts.items():
        print(
            "{}, {}: token F1 {:.3f}, entity F1 {:.3f}".format(
                engine, name, *(sums[:, 0] / sums[:, 1])
            )
        )


if __name__ == "__main__":
    main()
