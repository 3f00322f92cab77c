"""The two folds of the real scans, and the pipelines that have not seen each page."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from fnmatch import fnmatch
from pathlib import Path

from spacy.language import Language

import spacy_ocrfix
from spacy_ocrfix.models.bundle import load_model

FIRST_FOLD = (Path(__file__).parents[1] / "recipe/first-fold.txt").read_text("utf-8").split()


def fold_of(page: Path | str) -> int:
    """Of any of a page's files, in the folder of its kind."""
    name = "/".join(Path(page).parts[-2:])
    return int(not any(fnmatch(name, pattern) for pattern in FIRST_FOLD))


def add_models(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--models",
        nargs=2,
        metavar=("FIRST", "SECOND"),
        help="models that saw only the first fold, and only the second; by default the shipped "
        "one, which has seen both",
    )


def unseen(page: Path | str, models: Sequence[str] | None) -> str | None:
    return models[1 - fold_of(page)] if models else None


def pipelines(models: Sequence[str] | None) -> Callable[[Path | str], Language]:
    """For a page, the default pipeline with the model that did not see it."""
    loaded = {}
    for model in models or [None]:
        loaded[model] = nlp = spacy_ocrfix.load()
        for _, component in nlp.pipeline if model else ():
            component.ocr_model = load_model(model)
    return lambda page: loaded[unseen(page, models)]
