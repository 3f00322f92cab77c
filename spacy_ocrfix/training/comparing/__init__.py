"""Trains the networks that weigh other readings and opinions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import numpy as np

from ...correction.compare import judged
from ...correction.compare.evidence import FIRST_EVIDENCE, SECOND_EVIDENCE
from ...correction.compare.positions import POSITION_EVIDENCE
from ...correction.toolkit import Toolkit
from ...models.bundle import Comparers, Model
from ...models.network import Network, softmax
from ...text.errors import OcrfixError
from ..fitting import averaged, epochs_of, fit, fit_odds
from .examples import Example, example_of
from .lessons import Teacher
from .pages import Page
from .rewording import Reworder

_JUDGES = 3
_LEAST_STEPS = 300


def examples_of(model: Model, pages: Sequence[Page]) -> Iterator[Example]:
    """Made-up opinions take their words from the simulated pages, so that no fold lends any."""
    texts = [page.truth for page in pages if not page.is_real] or [page.truth for page in pages]
    reworder, toolkit_of, rng = Reworder(texts, model), cache(Toolkit), np.random.default_rng(0)
    for page in pages:
        for lesson in Teacher(page, toolkit_of(page.model or model), reworder).lessons():
            yield example_of(lesson, page, rng)


def fit_comparers(examples: Sequence[Example], effort: float = 1.0) -> Comparers:
    judging = [one for one in examples if len(one.rows)]
    if not judging:
        raise OcrfixError("the pages' readings never differ, so there is nothing to learn")
    outcomes = np.concatenate([one.outcomes for one in judging])
    weights = np.concatenate([one.weights for one in judging])

    def gradient(outputs: np.ndarray, batch: np.ndarray) -> np.ndarray:
        by_output = softmax(outputs)
        by_output[np.arange(len(batch)), outcomes[batch]] -= 1
        return by_output * weights[batch, None]

    def judge(inputs: Sequence[str], parts: Iterable[np.ndarray], seeds: range) -> Network:
        rows = np.concatenate(list(parts), dtype=np.float32)
        epochs = max(epochs_of(5, effort), int(_LEAST_STEPS * effort * 512 / max(len(rows), 512)))
        blank = Network([], [])
        return averaged([fit(blank, (48, 24, 3), inputs, rows, gradient, epochs, n) for n in seeds])

    first = judge(FIRST_EVIDENCE, (one.rows for one in judging), range(1))
    second = judge(
        SECOND_EVIDENCE,
        (one.company.second_rows(one.rows, softmax(first(one.rows))) for one in judging),
        range(1, 1 + _JUDGES),
    )
    networks = Comparers(first, second, Network([], []))
    parts = [one.positions(judged(one.company, one.rows, networks)[1]) for one in examples]
    epochs = epochs_of(4, effort)
    networks.suspicion = fit_odds(Network([], []), (32, 16, 1), POSITION_EVIDENCE, parts, epochs)
    return networks
