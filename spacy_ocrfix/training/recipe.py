"""Builds a whole model, as stages that are skipped when nothing that they rest on has changed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from ..models.bundle import Model, Networks
from ..text.errors import OcrfixError
from .cases import Case
from .costs import fit_addresses, fit_names, fit_terms
from .curriculum import curriculum
from .error_models import build_error_models
from .glyphs import draw
from .judging import train_judging
from .language_stages import language_stages
from .pairs import FEWEST_PAIRS, Pair, read_pairs
from .proposing import train_proposing
from .stages import Work


def _training(names: str) -> list[str]:
    return [f"training/{name}.py" for name in names.split()]


# The code that shapes each stage, besides that of the stages before it.
_ERROR_CODE = _training("error_models misreading glyphs")
_PROPOSING_CODE = [
    *_training("proposing curriculum cases lessons misprints alignment fitting"),
    *("text", "correction/passage", "correction/doubt", "correction/widen"),
]
_JUDGING_CODE = [*_PROPOSING_CODE, *_training("judging"), "correction", "grammar"]
_COST_CODE = [*_training("costs"), "chartag"]


@dataclass
class Sources:
    corpus: Path
    pages: Sequence[Path]
    fonts: Sequence[Path]
    weights: Mapping[str, float] = field(default_factory=dict)  # of the corpus's files
    confusions: Sequence[
        Path
    ] = ()  # pages for the error model alone; the corpus may hold their text
    addresses: Path | None = None
    names: Sequence[Path] = ()


def build_model(sources: Sources, effort: float, work: Work) -> Model:
    draw("字", sources.fonts[0])  # bad input should not come to light after an hour
    pairs = work.stage("pages", _read_all, sources.pages, code=_training("pairs"))
    confusions = work.stage("confusions", _read_all, sources.confusions, code=_training("pairs"))
    if (count := len(pairs.result)) < FEWEST_PAIRS:
        raise OcrfixError(f"{count} pairs are too few to learn from: give {FEWEST_PAIRS}")
    text = language_stages(work, sources.corpus, sources.weights, None, [], effort)
    inputs = text.language, pairs, confusions, sources.fonts, effort
    errors = work.stage("errors", build_error_models, *inputs, code=_ERROR_CODE)
    bare = Model(text.language.result, text.cloze.result, errors.result[0], Networks.blank())

    @cache
    def cases() -> list[Case]:
        return curriculum(bare, errors.result[1:], pairs.result, text.texts.result.held_out)

    proposing = work.stage(
        "proposing",
        lambda *_: train_proposing(cases(), bare.networks, effort),
        *(text.language, text.cloze, errors, pairs, effort),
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
    costs = dict(model.networks.costs)
    for name, fit, given, basis in (
        ("addresses", lambda path, *_: fit_addresses(model, path), sources.addresses, errors),
        ("names", lambda paths, *_: fit_names(model, paths), sources.names, errors),
        ("terms", lambda own, *_: fit_terms(model, own), pairs, proposing),
    ):
        if given:
            costs |= work.stage(name, fit, given, basis, text.language, code=_COST_CODE).result
    return replace(model, networks=replace(model.networks, costs=costs))


def _read_all(paths: Sequence[Path]) -> list[Pair]:
    return [pair for path in paths for pair in read_pairs(path)]
