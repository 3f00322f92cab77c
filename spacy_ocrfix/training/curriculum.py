"""Which lessons the networks get, and with which models each is studied."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from random import Random

from ..correction.toolkit import Toolkit
from ..models.bundle import Model
from ..models.misreading import ErrorModel
from .cases import Case, cases_of
from .error_models import FOLDS, fold_of
from .lessons import views
from .misprints import Misprinter
from .pairs import Pair

_LONGEST_LESSON = 6000  # of a held-out document


def curriculum(
    model: Model, folds: Sequence[ErrorModel], pairs: Sequence[Pair], right: Mapping[str, list[str]]
) -> list[Case]:
    """`right` has the held-out documents of each part of the corpus."""
    rng, cases = Random(0), []
    documents = [document for own in right.values() for document in own]
    for number, errors in enumerate(folds):
        toolkit = Toolkit(replace(model, errors=errors))
        own = [pair for pair in pairs if fold_of(pair) == number]
        lessons = [lesson for pair in own for lesson in views(pair.lattice, pair.truth, rng)]
        texts = [text[:_LONGEST_LESSON] for text in documents[number::FOLDS]]
        texts += dict.fromkeys(pair.truth for pair in own)
        lessons += Misprinter(folds[number - 1]).lessons(texts, rng)
        cases += [case for lesson in lessons for case in cases_of(lesson, toolkit)]
    return cases
