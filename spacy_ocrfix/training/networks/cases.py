"""Lessons as the networks meet them: passages, each with its answer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...correction.passage.guard import Guard
from ...correction.passage.passage import Passage
from ...correction.toolkit import Toolkit
from ...models.bundle import Networks
from ..errors.alignment import Answer, align
from .lessons import Lesson


@dataclass
class Case:
    """The toolkit's models have seen neither its text nor its errors."""

    passage: Passage
    answer: Answer
    toolkit: Toolkit


def cases_of(lesson: Lesson, toolkit: Toolkit) -> Iterator[Case]:
    errors, reading = (
        toolkit.model.errors,
        toolkit.reader.read(lesson.lattice, Guard(lesson.lattice)),
    )
    passages = list(reading.passages)
    answers = align(passages, reading.codes, lesson.truth, errors.alphabet, errors)
    return (Case(*both, toolkit) for both in zip(passages, answers, strict=True))


def hand_out(networks: Networks, cases: Sequence[Case]) -> None:
    for case in cases:
        case.toolkit.networks = networks


def sample(rng: np.random.Generator, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Easy rows are many, so few are kept, each with the weight of those left out."""
    kept = np.flatnonzero(rng.random(len(rates)) < rates)
    return kept, (1 / rates[kept]).astype(np.float32)
