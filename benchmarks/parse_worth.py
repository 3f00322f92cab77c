"""What the parse adds, by training the networks anew with it and without it.

    parse_worth.py CORPUS PAGES RIGHT

Both sets of networks are small ones, from the same lessons and with the shipped language and error
models, so compare them only with each other. They mend the faulty sentences of grammar.py.
"""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from grammar import faulty, right_sentences

from spacy_ocrfix import Lattice
from spacy_ocrfix.components.corrector import MIN_CONFIDENCE
from spacy_ocrfix.correction.decision import decide
from spacy_ocrfix.correction.steps import examine
from spacy_ocrfix.correction.toolkit import Toolkit
from spacy_ocrfix.grammar.bunsetsu import Parse, Parser
from spacy_ocrfix.grammar.morphemes import EDGE_COLUMNS
from spacy_ocrfix.models.bundle import Model, Networks, load_model
from spacy_ocrfix.text.decoding import read_text
from spacy_ocrfix.text.edits import apply_edits
from spacy_ocrfix.training.errors.folds import FOLDS
from spacy_ocrfix.training.language.corpus import corpus_files, held_out
from spacy_ocrfix.training.networks.curriculum import Library, curriculum
from spacy_ocrfix.training.networks.doubt_and_widen import train_proposing
from spacy_ocrfix.training.networks.judge_and_suspicion import train_judging
from spacy_ocrfix.training.pairs import Pair, read_pairs

_SHARE, _EFFORT = 0.12, 2


def no_parse(_: Parser, codes: np.ndarray, arcs: Any = (), *rest: Any, **named: Any) -> Parse:
    keeps, rows = (np.zeros((size, EDGE_COLUMNS), "f") for size in (2 * len(codes), len(arcs)))
    return Parse(keeps, rows, np.zeros((1, 2)), keeps[:, 0].copy(), rows[:, 0].copy())


def measure(model: Model, pairs: list[Pair], library: Library, sentences: list[str]) -> str:
    model = replace(model, networks=Networks.blank())
    cases = curriculum(model, [model.errors] * FOLDS, pairs, library, _SHARE)
    networks = train_judging(cases, train_proposing(cases, model.networks, _EFFORT), _EFFORT)
    toolkit = Toolkit(replace(model, networks=networks))

    def corrected(text: str) -> str:
        findings = examine(Lattice.from_text(text), toolkit)
        return apply_edits(text, decide(findings, MIN_CONFIDENCE).edits)

    wrong, lost = (
        np.mean([corrected(text) == right for text, right in faulty(sentences, lost)])
        for lost in (False, True)
    )
    changed = np.mean([corrected(text) != text for text in sentences])
    return f"wrong kana {wrong:.1%} mended, lost kana {lost:.1%}, right {changed:.1%} changed"


def main() -> None:
    corpus, pages, right = map(Path, sys.argv[1:])
    files = {name: file for name, file in corpus_files(corpus).items() if name != "prewar"}
    documents = {name: held_out(read_text(file).split("\n\n")) for name, file in files.items()}
    inputs = load_model(), read_pairs(pages), Library(documents), right_sentences(right)
    print("with the parse:", measure(*inputs), flush=True)
    with patch.object(Parser, "parse", no_parse):
        print("without it:", measure(*inputs))


if __name__ == "__main__":
    main()
