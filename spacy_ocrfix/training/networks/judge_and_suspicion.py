"""Trains the two networks that come after the search: the judge, and suspicion."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...correction.judge import judge
from ...correction.judge.evidence import EDIT_EVIDENCE, POSITION_EVIDENCE
from ...correction.steps import Study, study
from ...models.bundle import Networks
from ...models.network import Network, sigmoid, softmax
from ..fitting import averaged, epochs_of, fit, fit_odds, untrained
from .cases import Case, hand_out, sample

_SHORTEST_PAGE = 120  # characters
_JUDGES = 4


@dataclass
class _Studied:
    case: Case
    study: Study
    evidence: np.ndarray
    outcomes: np.ndarray  # of each contender alone: 0 helps, 1 does nothing, 2 harms


def train_judging(cases: Sequence[Case], start: Networks, effort: float) -> Networks:
    """The networks of `start` that come before the search must be trained."""
    networks, stand_in = (
        replace(start),
        untrained([len(EDIT_EVIDENCE), 3], np.random.default_rng(0)),
    )
    hand_out(replace(start, judge=stand_in), cases)
    studied = list(map(_studied, cases))
    networks.judge = _fit_judge(studied, start.judge, effort)
    networks.suspicion = _fit_suspicion(studied, networks, effort)
    return networks


def _studied(case: Case) -> _Studied:
    (found,) = study([case.passage], case.toolkit)
    assert found.evidence is not None
    arcs = found.search.contenders.arcs
    gains = np.array([case.answer.gain(case.passage, arc) for arc in arcs.tolist()])
    gains[(arcs[:, 1] > arcs[:, 0]) & (gains == 1)] = 0  # half of a cure is an invented word
    lean = replace(found, signs=None, evidence=None)
    return _Studied(case, lean, found.evidence.astype("f2"), 1 - np.sign(gains).astype(int))


def _weight(case: Case) -> int:
    """Noisy pages give nearly all of the judge's rows, but users care most for right pages."""
    errors = case.answer.wrong.sum()
    if not errors and len(case.passage) >= _SHORTEST_PAGE:
        return 8
    return 3 if errors < 3 else 1


def _fit_judge(studied: Sequence[_Studied], start: Network, effort: float) -> Network:
    rows = np.concatenate([one.evidence for one in studied])
    outcomes = np.concatenate([one.outcomes for one in studied])
    weights = np.concatenate(
        [np.full(len(one.outcomes), _weight(one.case), "f") for one in studied]
    )

    def gradient(outputs: np.ndarray, batch: np.ndarray) -> np.ndarray:
        by_output = softmax(outputs)
        by_output[np.arange(len(batch)), outcomes[batch]] -= 1
        return by_output * weights[batch, None]

    # One wide network learns the lessons by heart sooner than several narrow ones do.
    seeds, epochs = range(1 if start.weights else _JUDGES), epochs_of(4, effort)
    return averaged(
        [fit(start, (48, 24, 3), EDIT_EVIDENCE, rows, gradient, epochs, n) for n in seeds]
    )


def _fit_suspicion(studied: Sequence[_Studied], networks: Networks, effort: float) -> Network:
    rng, parts = np.random.default_rng(2), []
    for one in studied:
        (one.study.verdicts,) = judge([one.evidence], networks.judge)
        rows, wrong = one.study.position_evidence(one.case.toolkit), one.case.answer.wrong[1::2]
        assert one.study.doubt_odds is not None
        rates = np.where(wrong, 1, (sigmoid(one.study.doubt_odds[1::2]) * 20).clip(0.05, 1))
        kept, weights = sample(rng, rates)
        parts.append((rows[kept].astype("f2"), wrong[kept, None], weights))
    return fit_odds(networks.suspicion, (48, 16, 1), POSITION_EVIDENCE, parts, epochs_of(4, effort))
