"""Measures `ocrfix_lexicon` in running text.

    terms.py PAGES

The list is the longer kanji and katakana words of every second true text, so half of the pages
have their own words on it, and the other half only words that are near theirs.
"""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

import spacy_ocrfix
from spacy_ocrfix.runs.evaluation import damage, measure_track, tracks_of
from spacy_ocrfix.training.costs import word_list
from spacy_ocrfix.training.pairs import Pair, read_pairs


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path)
    measure(read_pairs(parser.parse_args().pages))


if __name__ == "__main__":
    main()
