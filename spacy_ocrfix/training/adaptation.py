"""Adapts a model: to an engine from pairs, to a field from text, and to a corpus from itself."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..correction.decision import accepted, decide
from ..correction.judge import HELPFUL
from ..correction.steps import Study, examine, misread_chances
from ..correction.toolkit import Toolkit
from ..lattice import Lattice
from ..models.bundle import Model
from ..models.language import LanguageModel
from ..text.characters import fold
from ..text.constants import BREAK, NOTHING, UNKNOWN, WILDCARD
from ..text.edits import apply_edits
from ..text.errors import OcrfixError
from .errors.folds import FOLDS, tally_pairs, with_pairs_counted
from .errors.misreading import Tally, with_counts
from .language.corpus import Part
from .language.ngrams import build_language_model, mix_language_models
from .networks.curriculum import Library, curriculum
from .networks.tuning import tuned
from .pairs import FEWEST_PAIRS, Pair
from .stages import Report

_ADDED_BYTES = 8_000_000
_SHARES = np.linspace(0, 0.6, 25)
_HELD_OUT = 8  # one part in so many chooses the share
_LEAST_GAIN = 0.02  # nats a character, below which mixing is not worth its risk
_SURE_EDIT, _SURE_READING = 0.8, 0.2
_MOST_CHARACTERS = 5_000_000  # of a corpus that is learned from without true text


def adapt_to_pairs(model: Model, pairs: Sequence[Pair], report: Report) -> Model:
    """A handful of pairs adds its counts; more also tune the networks."""
    report("Counting misreadings")
    adapted, *folds = with_pairs_counted([model.errors] * (FOLDS + 1), pairs, model.language)
    if len(pairs) < FEWEST_PAIRS or sum(len(pair.truth) for pair in pairs) < 100 * FEWEST_PAIRS:
        return replace(model, errors=adapted, folder=None)
    report("Tuning the networks")
    networks = tuned(curriculum(model, folds, pairs, Library()), model.networks)
    return replace(model, errors=adapted, networks=networks, folder=None)


def _tally(pairs: Iterable[Pair], model: Model) -> Tally:
    errors = model.errors
    return tally_pairs(pairs, model.language, errors.alphabet, errors.engines, errors)


def adapt_to_text(model: Model, parts: Sequence[Part], report: Report) -> Model:
    report("Mixing in the text")
    paragraphs = [paragraph for part in parts for paragraph in part.text.split("\n") if paragraph]
    if not paragraphs:
        raise OcrfixError("the text to mix in is empty")
    return replace(model, language=_mixed(model.language, paragraphs, report), folder=None)


def _mixed(base: LanguageModel, pieces: Sequence[str], report: Report) -> LanguageModel:
    """With the share that predicts best a part that was held out, which may be none at all."""

    def build(texts: Sequence[str]) -> LanguageModel:
        part = Part("\n" + "\n".join(texts) + "\n", 1.0)
        return build_language_model([part], base.alphabet.characters, _ADDED_BYTES)

    # Runs of pieces are held out together, since neighbours flatter each other.
    size = max(len(pieces) // (4 * _HELD_OUT), 1)
    held = [number // size % _HELD_OUT == _HELD_OUT - 1 for number in range(len(pieces))]
    ids = base.alphabet.encode("\n".join(p for p, out in zip(pieces, held, strict=True) if out))
    if not (known := ids > WILDCARD).any():
        report("The text is too short to mix in")
        return base
    trial = build([piece for piece, out in zip(pieces, held, strict=True) if not out])
    old, new = (np.exp(-one.trie.score(ids)[known]) for one in (base, trial))
    gains = [np.log(1 - share + share * new / old).mean() for share in _SHARES]
    if max(gains) < _LEAST_GAIN:
        report("The language model already knows this kind of text")
        return base
    return mix_language_models(base, build(pieces), float(_SHARES[np.argmax(gains)]))


def adapt_to_corpus(model: Model, lattices: Iterable[Lattice], report: Report) -> Model:
    """Learn words and confusions from what is read, or mended, with confidence."""
    report("Reading the corpus")
    toolkit, texts, tally, size = Toolkit(model), [], Tally(), 0
    for lattice in lattices:
        findings = examine(lattice, toolkit)
        texts.append("".join(_confident_text(study, toolkit) for study in findings.studies))
        mended = apply_edits(lattice.text, decide(findings, _SURE_EDIT).edits)
        tally.add(_tally([Pair(lattice, mended)], model))
        if (size := size + len(lattice.text)) > _MOST_CHARACTERS:
            break
    pieces = [piece for text in dict.fromkeys(texts) for piece in text.split("\n") if fold(piece)]
    if not pieces:
        raise OcrfixError("the corpus holds no text")
    report("Mixing in its words")
    # Errors that were not mended pass for right readings here, so those are not counted.
    errors = with_counts(model.errors, Tally(pairs=tally.pairs, read=_as_read(tally)))
    language = _mixed(model.language, pieces, report)
    return replace(model, language=language, errors=errors, folder=None)


def _as_read(tally: Tally) -> Counter[tuple[int, int]]:
    """Each misreading, with as many right readings beside it, so that rates do not run away."""
    read: Counter[tuple[int, int]] = Counter()
    for (engine, source, _), count in tally.pairs.items():
        read[engine, source] += 2 * count
    return read


def _confident_text(study: Study, toolkit: Toolkit) -> str:
    """The corrected passage, with the unknown character wherever doubt remains."""
    search = study.search
    held = np.zeros((len(search.keeps), 2), np.uint16)
    (misread,) = misread_chances([study], toolkit)
    held[1::2, 0] = np.where(misread < _SURE_READING, study.passage.read, UNKNOWN)
    held[::2, 0] = np.where(search.keeps[::2] < 0.5, UNKNOWN, NOTHING)
    sure = accepted(study, 0.5) & (study.verdicts[:, HELPFUL] >= _SURE_EDIT)
    arcs = search.contenders.arcs[sure]
    held[arcs[:, 1]] = NOTHING
    held[arcs[:, 0]] = arcs[:, 2:]
    held[-1, 0] = BREAK if study.passage.read[-1] == BREAK else UNKNOWN
    held[held == WILDCARD] = UNKNOWN
    return toolkit.model.errors.alphabet.decode(held[held != NOTHING])
