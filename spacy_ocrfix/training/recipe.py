"""Builds a whole model, as stages that are skipped when nothing that they rest on has changed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from ..models.bundle import EDITION, Model, Networks, load_model
from ..models.language import LanguageModel
from ..models.misreading import ErrorModel
from ..text.errors import OcrfixError
from .costs import fit_addresses, fit_names, fit_terms
from .errors.folds import build_error_models, with_pairs_counted
from .errors.glyphs import draw
from .language.cloze import renumbered
from .language.corpus import as_part, with_all_of_jis
from .language.ngrams import build_language_model
from .language.stages import Texts, language_stages
from .language.syntax import build_syntax_model
from .language.words import build_word_model
from .networks.cases import Case
from .networks.curriculum import Library, curriculum
from .networks.doubt_and_widen import train_proposing
from .networks.judge_and_suspicion import train_judging
from .networks.tuning import blended, tuned
from .pairs import FEWEST_PAIRS, Pair, read_pairs, read_scans
from .stages import Work


def _training(names: str) -> list[str]:
    return [f"training/{name}.py" for name in names.split()]


# The code that shapes each stage, besides that of the stages before it.
_ERROR_CODE = _training(
    "language/corpus errors/folds errors/misreading errors/glyphs errors/shapes"
)
_SYNTAX_CODE = [*_training("language/syntax language/ngrams"), "grammar/bunsetsu.grammar"]
_PROPOSING_CODE = [
    *_training("networks/doubt_and_widen networks/curriculum networks/cases networks/lessons"),
    *_training("networks/misprints networks/made_up networks/variants"),
    *_training("pages/compose errors/alignment fitting"),
    *("text", "grammar/bunsetsu.grammar", "correction/passage", "correction/doubt"),
    "correction/widen",
]
_JUDGING_CODE = [*_PROPOSING_CODE, "training/networks", "correction", "grammar"]
_COST_CODE = [*_training("costs"), "chartag"]
_SCAN_VIEWS, _SHARE_BESIDE_SCANS = 3, 0.2  # so that the other lessons are not forgotten


@dataclass
class Sources:
    corpus: Path
    pages: Sequence[Path]
    fonts: Sequence[Path]
    weights: Mapping[str, float] = field(default_factory=dict)  # of the corpus's files
    confusions: Sequence[
        Path
    ] = ()  # pages for the error model alone; the corpus may hold their text
    prewar: str | None = None  # the corpus's file in old spelling
    groups: Sequence[Sequence[str]] = ()  # of its files; the judge meets each as a stranger would
    words: Sequence[Path] = ()
    kanji_pairs: Path | None = None
    addresses: Path | None = None
    names: Sequence[Path] = ()
    scans: Path | None = None  # real pages, to which the counts and the networks are tuned last
    start: Path | None = None  # its cloze model, counts, costs and networks are built on


def build_model(sources: Sources, effort: float, work: Work) -> Model:
    draw("字", sources.fonts[0])  # bad input should not come to light after an hour
    start = load_model(sources.start) if sources.start else None
    if sources.scans and not sources.scans.is_dir():
        raise OcrfixError(f"{sources.scans}: no such folder")
    pairs = work.stage("pages", _read_all, sources.pages, code=_training("pairs"))
    confusions = work.stage("confusions", _read_all, sources.confusions, code=_training("pairs"))
    if (count := len(pairs.result)) < FEWEST_PAIRS:
        raise OcrfixError(f"{count} pairs are too few to learn from: give {FEWEST_PAIRS}")
    text = language_stages(
        work, sources.corpus, sources.weights, sources.prewar, sources.groups, effort
    )
    characters = work.stage("alphabet", _printable, text.texts, code=_training("language/corpus"))
    lists = characters, sources.words, sources.kanji_pairs
    words = work.stage("words", build_word_model, *lists, code=_training("language/words"))
    inputs = text.language, pairs, confusions, sources.fonts, effort, sources.start
    errors = work.stage("errors", _error_models, *inputs, code=_ERROR_CODE)
    prewar_stranger = work.stage(
        "prewar-0", _thin_prewar_model, text.texts, code=_training("language/ngrams")
    )
    syntax = work.stage(
        "syntax", lambda texts: build_syntax_model(texts.modern), text.texts, code=_SYNTAX_CODE
    )
    if start:
        cloze = renumbered(start.cloze, start.language.alphabet, text.language.result.alphabet)
    bare = Model(  # the slowest stage comes last, after those that bad input could stop
        words=words.result,
        language=text.language.result,
        prewar=text.prewar.result,
        errors=errors.result[0],
        syntax=syntax.result,
        cloze=cloze if start else text.cloze.result,
        networks=replace(
            start.networks if start else Networks.blank(),
            needs_words=bool(sources.words),
            edition=EDITION,
        ),
    )

    def lessons(folds: Sequence[ErrorModel], share: float, seed: int) -> list[Case]:
        groups = zip(sources.groups, text.strangers, strict=True)
        strangers = {part: stage.result for group, stage in groups for part in group}
        if sources.prewar and prewar_stranger.result:
            strangers[sources.prewar] = prewar_stranger.result
        library = Library(text.texts.result.held_out, strangers, sources.prewar)
        return curriculum(bare, folds, pairs.result, library, share, seed)

    @cache
    def cases() -> list[Case]:
        return lessons(errors.result[1:], 1, 0)

    def with_scans(networks: Networks, folder: Path) -> tuple[ErrorModel, Networks]:
        scans = read_scans(folder)
        counted, *folds = with_pairs_counted(errors.result, scans, bare.language)
        real = curriculum(bare, folds, scans * _SCAN_VIEWS, Library())
        return counted, tuned(real + lessons(folds, _SHARE_BESIDE_SCANS, 1), networks)

    proposing = work.stage(
        "proposing",
        lambda *_: train_proposing(cases(), bare.networks, effort),
        *(text.language, text.prewar, text.strangers, sources.start or text.cloze),
        *(prewar_stranger, syntax, words, errors, pairs, effort),
        code=_PROPOSING_CODE,
    )
    judging = work.stage(
        "judging",
        lambda start: train_judging(cases(), start, effort),
        proposing,
        code=_JUDGING_CODE,
    )
    model = replace(bare, networks=judging.result)
    cases.cache_clear()
    if sources.scans:
        code = [*_JUDGING_CODE, *_training("pairs")]
        tuning = work.stage("scans", with_scans, judging, sources.scans, code=code)
        model = replace(
            model, errors=tuning.result[0], networks=blended(judging.result, tuning.result[1])
        )
    costs = dict(model.networks.costs)
    for name, fit, given, basis in (
        ("addresses", lambda path, *_: fit_addresses(model, path), sources.addresses, errors),
        ("names", lambda paths, *_: fit_names(model, paths), sources.names, errors),
        ("terms", lambda own, *_: fit_terms(model, own), None if start else pairs, proposing),
    ):
        if given:
            costs |= work.stage(name, fit, given, basis, text.language, code=_COST_CODE).result
    return replace(model, networks=replace(model.networks, costs=costs))


def _printable(texts: Texts) -> str:
    return with_all_of_jis(texts.characters)


def _error_models(*inputs: Any) -> list[ErrorModel]:
    language, pairs, confusions, fonts, effort, start = inputs
    counted = load_model(start).errors if start else None
    return build_error_models(language, pairs, confusions, fonts, effort, counted)


def _thin_prewar_model(texts: Texts) -> LanguageModel | None:
    """Real pre-war text is far from the corpus's fiction. A model of little text is as unsure."""
    parts = [as_part(part.text.split("\n")[::10], part.weight) for part in texts.prewar]
    return build_language_model(parts, texts.characters, 10**7) if parts else None


def _read_all(paths: Sequence[Path]) -> list[Pair]:
    return [pair for path in paths for pair in read_pairs(path)]
