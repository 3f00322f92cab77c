"""Builds a whole model from a corpus and pages."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from random import Random

from ..characters import chinese_forms, fold, older_forms
from ..errors import OcrfixError
from ..models.alphabet import Alphabet
from ..models.bundle import Model, Networks
from ..models.cloze import ClozeModel
from ..models.language import LanguageModel
from ..models.misreading import ENGINES, ErrorModel
from ..search.draft import Drafter
from ..search.passage import read_passages
from ..search.tidy import tidy
from .alignment import align
from .cloze import CHARACTERS_A_STEP, train_cloze_model
from .corpus import Corpus, character_set, choose_alphabet
from .glyphs import draw, glyph_features, split_glyphs
from .lessons import views
from .misprints import Misprinter
from .misreading import Tally, build_error_model
from .networks import Case, Report, cases_of, train_networks
from .ngrams import build_language_model
from .pairs import Pair

LANGUAGE_BYTES = 39_400_000
FOLDS = 3
_CLOZE_STEPS = 9000
_LIKENESS_EPOCHS = 25
_LONGEST_LESSON = 6000  # of a held-out document
FEWEST_PAGES = 12


def build_model(
    corpus: Corpus,
    pairs: Sequence[Pair],
    confusions: Sequence[Pair],
    fonts: Sequence[Path],
    effort: float,
    report: Report,
) -> Model:
    """`confusions` are pages for the error model alone, whose text the corpus may hold."""
    check_enough(pairs)
    draw("字", fonts[0])  # a bad font should not come to light after an hour
    report("Counting n-grams")
    language = build_language_model(corpus.parts, choose_alphabet(corpus.parts), LANGUAGE_BYTES)
    report("Training the cloze model")
    size = sum(len(part.text) for part in corpus.parts)
    steps = min(_CLOZE_STEPS, 4 * size // CHARACTERS_A_STEP)
    cloze = train_cloze_model(corpus.parts, language.alphabet, round(steps * effort) + 1)
    report("Learning what looks alike")
    errors, *folds = build_error_models(language, pairs, confusions, fonts, effort)
    cases = lessons_by_fold(language, cloze, folds, pairs, corpus.held_out)
    return Model(language, cloze, errors, train_networks(cases, None, effort, report))


def check_enough(pairs: Sequence[Pair]) -> None:
    if len(pairs) < FEWEST_PAGES:
        raise OcrfixError(f"{len(pairs)} pairs are too few to learn from: give {FEWEST_PAGES}")


def fold_of(pair: Pair) -> int:
    """Two engines' readings of one page fall in the same fold."""
    return zlib.crc32(fold(pair.truth).encode()) % FOLDS


def tally_pairs(
    pairs: Iterable[Pair],
    language: LanguageModel,
    alphabet: Alphabet,
    engines: Sequence[str],
    errors: ErrorModel | None,
) -> Tally:
    """An engine that has no column of its own counts in all of them."""
    tally = Tally()
    for lattice, truth, _ in pairs:
        passages = list(read_passages(lattice, tidy(lattice.text, language), alphabet, language))
        named = lattice.engine in engines
        columns = [engines.index(lattice.engine or "")] if named else range(ENGINES)
        for passage, answer in zip(passages, align(passages, truth, alphabet, errors), strict=True):
            tally.count(passage, answer, columns)
    return tally


def build_error_models(
    language: LanguageModel,
    pairs: Sequence[Pair],
    confusions: Sequence[Pair],
    fonts: Sequence[Path],
    effort: float,
) -> list[ErrorModel]:
    """The model of all pages, and then one without each fold."""
    printable = language.alphabet.characters
    read = "".join(pair.lattice.candidate_text for pair in [*pairs, *confusions])
    wanted = fold(
        read + "".join([*chinese_forms(), *older_forms()]) + character_set("gb2312")[:4500]
    )
    characters = printable + "".join(sorted(set(wanted) - set(printable) - {"\ufffd"}))
    alphabet = Alphabet(characters)
    named = Counter(pair.lattice.engine for pair in pairs if pair.lattice.engine)
    engines = [engine for engine, _ in named.most_common(ENGINES)]
    drawings = [draw(characters, font) for font in fonts]
    glyphs, splits = glyph_features(drawings), split_glyphs(printable, drawings[0])
    epochs = max(round(_LIKENESS_EPOCHS * effort), 1)

    def build(tally: Tally, epochs: int) -> ErrorModel:
        costs = language.frequency_costs
        return build_error_model(characters, engines, tally, glyphs, costs, splits, epochs)

    # A rough model tells which character stood for which in runs of unequal length.
    rough = build(tally_pairs(pairs, language, alphabet, engines, None), epochs // 4 + 1)
    groups = [confusions, *([p for p in pairs if fold_of(p) == n] for n in range(FOLDS))]
    tallies = [tally_pairs(group, language, alphabet, engines, rough) for group in groups]
    return [
        build(sum((tally for n, tally in enumerate(tallies) if n != left_out), Tally()), epochs)
        for left_out in (None, *range(1, FOLDS + 1))
    ]


def lessons_by_fold(
    language: LanguageModel,
    cloze: ClozeModel,
    folds: Sequence[ErrorModel],
    pairs: Sequence[Pair],
    right_texts: Sequence[str],
    networks: Networks | None = None,
) -> list[Case]:
    rng, cases = Random(0), []
    for number, errors in enumerate(folds):
        drafter = Drafter(Model(language, cloze, errors, networks or Networks.blank()))
        own = [pair for pair in pairs if fold_of(pair) == number]
        lessons = [lesson for pair in own for lesson in views(pair.lattice, pair.truth, rng)]
        texts = [text[:_LONGEST_LESSON] for text in right_texts[number::FOLDS]]
        texts += dict.fromkeys(pair.truth for pair in own)
        lessons += Misprinter(folds[number - 1]).lessons(texts, rng)
        cases += [case for lesson in lessons for case in cases_of(lesson, drafter)]
    return cases
