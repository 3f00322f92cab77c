"""The error model of all pages, and one for each fold that has not seen that fold's pages."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ...correction.passage import Reader
from ...correction.passage.guard import Guard
from ...models.alphabet import Alphabet
from ...models.language import LanguageModel
from ...models.misreading import ErrorModel
from ...text.characters import fold, kin_pairs, older_forms
from ...text.constants import ENGINES, WILDCARD
from ..language.corpus import character_set, with_all_of_jis
from ..pairs import Pair
from .alignment import align
from .glyphs import draw, glyph_features
from .misreading import Tally, build_error_model, counts_of, with_counts
from .shapes import look_alikes, split_glyphs

FOLDS = 3
_LIKENESS_EPOCHS = 25
_ADDED_WEIGHT = 3.0  # of a count from a real page against one of the model's own
_SHAPE_CHOICES = 8  # a likeness of glyphs counts as an engine naming one for the other so often


def fold_of(pair: Pair) -> int:
    """All readings of a page fall in the same fold, and so do the pages of one `work`."""
    return zlib.crc32(str(pair.lattice.meta.get("work") or fold(pair.truth)).encode()) % FOLDS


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
        reading = Reader(alphabet, language).read(lattice, Guard(lattice))
        named = lattice.engine in engines
        columns = [engines.index(lattice.engine or "")] if named else range(ENGINES)
        passages = list(reading.passages)
        answers = align(passages, reading.codes, truth, alphabet, errors)
        for passage, answer in zip(passages, answers, strict=True):
            tally.count(passage, answer, columns)
    return tally


def with_pairs_counted(
    models: Sequence[ErrorModel], pairs: Sequence[Pair], language: LanguageModel
) -> list[ErrorModel]:
    """The model of all pages and those without each fold, with more pages added to their counts."""
    errors, alphabet = models[0], models[0].alphabet
    groups = ([pair for pair in pairs if fold_of(pair) == n] for n in range(FOLDS))
    tallies = [tally_pairs(one, language, alphabet, errors.engines, errors) for one in groups]
    return [
        with_counts(model, sum(_without(tallies, left_out), Tally()), _ADDED_WEIGHT)
        for model, left_out in zip(models, (None, *range(FOLDS)), strict=True)
    ]


def _without(tallies: Sequence[Tally], left_out: int | None) -> list[Tally]:
    return [tally for number, tally in enumerate(tallies) if number != left_out]


def build_error_models(
    language: LanguageModel,
    pairs: Sequence[Pair],
    confusions: Sequence[Pair],
    fonts: Sequence[Path],
    effort: float,
    start: ErrorModel | None = None,
) -> list[ErrorModel]:
    """The model of all pages, and then one without each fold. What `start` counted beyond these
    pages is kept."""
    printable = with_all_of_jis(language.alphabet.characters)
    read = "".join(pair.lattice.candidate_text for pair in [*pairs, *confusions])
    read += start.characters if start else ""
    read += "".join([*older_forms(), *(kin for kin, _ in kin_pairs())])
    wanted = fold(read + character_set("gb2312")[:4500])
    characters = printable + "".join(sorted(set(wanted) - set(printable) - {"\ufffd"}))
    alphabet = Alphabet(characters)
    named = Counter(pair.lattice.engine for pair in pairs if pair.lattice.engine)
    engines = [engine for engine, _ in named.most_common(ENGINES)]
    drawings = [draw(characters, font) for font in fonts]
    glyphs, splits = glyph_features(drawings), split_glyphs(printable, drawings)
    alike = look_alikes(printable, [pictures[: len(printable)] for pictures in drawings])
    by_shape = Tally(choices=Counter({pair: _SHAPE_CHOICES * n for pair, n in alike.items()}))
    epochs = max(round(_LIKENESS_EPOCHS * effort), 1)
    costs = np.full(len(printable), language.frequency_costs[WILDCARD + 1 :].max())
    costs[: len(language.alphabet)] = language.frequency_costs

    def build(tally: Tally, epochs: int) -> ErrorModel:
        tally += by_shape
        return build_error_model(characters, engines, tally, glyphs, costs, splits, epochs)

    # A rough model tells which character stood for which in runs of unequal length.
    rough = build(tally_pairs(pairs[::3], language, alphabet, engines, None), epochs // 4 + 1)
    groups = [confusions, *([p for p in pairs if fold_of(p) == n] for n in range(FOLDS))]
    tallies = [tally_pairs(group, language, alphabet, engines, rough) for group in groups]
    if start:
        tallies[0] += counts_of(start, alphabet, engines).beyond(sum(tallies, Tally()))
    return [
        build(sum(_without(tallies, left_out), Tally()), epochs)
        for left_out in (None, *range(1, FOLDS + 1))
    ]
