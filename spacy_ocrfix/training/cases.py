"""Lessons as the networks meet them: passages, each with its answer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..correction.passage.passage import Passage, read_passages
from ..correction.passage.tidy import tidy
from ..correction.toolkit import Toolkit
from ..models.bundle import Networks
from .alignment import Answer, align
from .lessons import Lesson


@dataclass
class Case:
    """The toolkit's models have seen neither its text nor its errors."""

    passage: Passage
    answer: Answer
    toolkit: Toolkit


def cases_of(lesson: Lesson, toolkit: Toolkit) -> Iterator[Case]:
    language, errors = toolkit.model.language, toolkit.model.errors
    tidied = tidy(lesson.lattice.text, language)
    passages = list(read_passages(lesson.lattice, tidied, errors.alphabet, language))
    answers = align(passages, lesson.truth, errors.alphabet, errors)
    return (Case(*both, toolkit) for both in zip(passages, answers, strict=True))


def hand_out(networks: Networks, cases: Sequence[Case]) -> None:
    for case in cases:
        case.toolkit.networks = networks


def sample(rng: np.random.Generator, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Easy rows are many, so few are kept, each with the weight of those left out."""
    kept = np.flatnonzero(rng.random(len(rates)) < rates)
    return kept, (1 / rates[kept]).astype(np.float32)
