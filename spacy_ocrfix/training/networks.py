"""Trains the four networks in turn, each on what the ones before it make of the lessons."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..characters import DOUBLED
from ..grammar.automaton import compile_bunsetsu
from ..models.alphabet import BREAK, NOTHING, WILDCARD
from ..models.bundle import Networks
from ..models.network import Network, sigmoid, softmax
from ..search.draft import Draft, Drafter, doubted
from ..search.evidence import edit_rows, position_rows, slot_rows
from ..search.parse import Parse, Parser
from ..search.passage import Passage, read_passages
from ..search.site import TRAITS
from ..search.tidy import tidy
from .alignment import Answer, align
from .fitting import fit
from .lessons import Lesson

_RIVALS, _CONTEXT = 20, 4
_SHORTEST_PAGE = 120  # characters
Report = Callable[[str], None]


@dataclass
class Case:
    """A passage with its answer. The drafter's error model has not seen it."""

    passage: Passage
    answer: Answer
    drafter: Drafter


def cases_of(lesson: Lesson, drafter: Drafter) -> Iterator[Case]:
    language, errors = drafter.model.language, drafter.model.errors
    tidied = tidy(lesson.lattice.text, language)
    passages = list(read_passages(lesson.lattice, tidied, errors.alphabet, language))
    answers = align(passages, lesson.truth, errors.alphabet, errors)
    return (Case(*both, drafter) for both in zip(passages, answers, strict=True))


def train_networks(
    cases: Sequence[Case], start: Networks | None, effort: float, report: Report
) -> Networks:
    """New networks, or `start` adapted. The cases' models are given the result as it grows."""
    networks = replace(start) if start else Networks.blank()
    for case in cases:
        case.drafter.model.networks = networks
    report("Learning where to doubt")
    fit_doubt(cases, networks, effort)
    report("Learning to weigh candidates")
    fit_weights(cases, networks, effort)
    report("Searching the lessons")
    studied = study(cases)
    report("Training the judge")
    fit_judge(studied, networks, effort)
    report("Learning suspicion")
    fit_suspicion(studied, networks, effort)
    return networks


def _origin(network: Network, *sizes: int) -> Network | Sequence[int]:
    return network if network.weights else sizes


def _epochs(usual: int, effort: float) -> int:
    return max(round(usual * effort), 1)


def _sample(rng: np.random.Generator, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Easy rows are many, so few are kept, each with the weight of those left out."""
    kept = np.flatnonzero(rng.random(len(rates)) < rates)
    return kept, (1 / rates[kept]).astype(np.float32)


def _fit_odds(start: Network | Sequence[int], parts: list[tuple], epochs: int) -> Network:
    rows, labels, weights = map(np.concatenate, zip(*parts, strict=True))

    def gradient(outputs: np.ndarray, batch: np.ndarray) -> np.ndarray:
        return (sigmoid(outputs) - labels[batch]) * weights[batch, None]

    return fit(start, rows, gradient, epochs)


def fit_doubt(cases: Sequence[Case], networks: Networks, effort: float) -> None:
    rng, parts = np.random.default_rng(0), []
    for case in cases:
        wrong = case.answer.wrong.reshape(-1, 2)
        costs = case.drafter.model.language.trie.score(case.passage.modern)
        hard = wrong.any(axis=1) | (costs + np.roll(costs, -1) > 14)
        kept, weights = _sample(rng, np.where(hard, 1, 0.3))
        parts.append((case.drafter.signs(case.passage)[kept].astype("f2"), wrong[kept], weights))
    networks.doubt = _fit_odds(_origin(networks.doubt, 96, 32, 2), parts, _epochs(5, effort))


def fit_weights(cases: Sequence[Case], networks: Networks, effort: float) -> None:
    """Each slot's candidates compete between their true neighbours: a pseudo-likelihood."""
    rng, parts = np.random.default_rng(1), []
    for case in cases:
        signs = case.drafter.signs(case.passage)
        doubt = networks.doubt(signs).ravel()
        chances = sigmoid(doubt)
        rates = np.where(case.answer.wrong, 1, (chances * 5).clip(0.08, 1))
        slots, weights = _sample(rng, rates * doubted(chances))
        slots, contexts, answers, usable = _questions(case, slots.astype(np.int32))
        widener, queries = case.drafter.widener, case.drafter.queries(case.passage, slots)
        widener.start(case.passage, chances)
        traits, scores, labels = widener.rehearse(slots, contexts, answers, queries, _RIVALS)
        rows = slot_rows(signs, doubt, slots)
        columns = rows.astype("f2"), traits.astype("f2"), scores, labels, weights
        parts.append([column[usable & (labels >= 0)] for column in columns])
    rows, traits, scores, labels, weights = map(np.concatenate, zip(*parts, strict=True))
    del parts
    scores -= scores[:, :1]
    listed, rate = scores > -5000, 0 if networks.weights.weights else 2e-5

    def gradient(outputs: np.ndarray, batch: np.ndarray) -> np.ndarray:
        own = traits[batch].astype(np.float32)
        by_score = softmax(
            (own @ outputs[:, :, None])[:, :, 0] + networks.sharpness * scores[batch]
        )
        by_score[np.arange(len(batch)), labels[batch]] -= 1
        by_score *= weights[batch, None]
        step = rate * float((by_score * scores[batch] * listed[batch]).sum())
        networks.sharpness = max(networks.sharpness - step, 0.3)
        return (by_score[:, None, :] @ own)[:, 0]

    start = _origin(networks.weights, 96, 48, TRAITS)
    networks.weights = fit(start, rows, gradient, _epochs(5, effort))


def _questions(case: Case, slots: np.ndarray) -> tuple[np.ndarray, ...]:
    """The slots, their true neighbours, their answers, and which of them make sense alone."""
    answer, passage = case.answer, case.passage
    printed = answer.printed.copy()
    right = np.flatnonzero(~answer.wrong[1::2])
    printed[answer.starts[2 * right + 1]] = passage.modern[right]
    padded = np.concatenate([[BREAK] * _CONTEXT, printed, [WILDCARD] * (_CONTEXT + 2)])
    starts = np.append(answer.starts, [len(printed)] * 2)
    first, last, third = starts[slots], starts[slots + 1], starts[slots + 3]
    answers = np.zeros((len(slots), 3), np.int32)
    answers[:, 0], answers[:, 2] = np.append(answer.printed, NOTHING)[first] * (last > first), 1
    read = np.append(passage.read, NOTHING)
    own, following = read[slots // 2], read[slots // 2 + 1]
    wrong = np.append(answer.wrong, [False] * 2)
    pair = (slots % 2 == 1) & wrong[slots] & wrong[slots + 2] & (following > WILDCARD)
    whole, second = padded[first + _CONTEXT], padded[first + _CONTEXT + 1]
    splits = case.drafter.model.errors.split_keys
    keys = own.astype(np.int64) << 32 | following.astype(np.int64) << 16 | whole
    split = pair & (third == first + 1) & (splits[np.searchsorted(splits[:-1], keys)] == keys)
    swap = pair & (third == first + 2) & (whole == following) & (second == own)
    answers[split | swap, 0], answers[swap, 1] = whole[split | swap], second[swap]
    answers[split | swap, 2] = 3
    steps = np.arange(_CONTEXT)
    contexts = padded[np.hstack([first[:, None] + steps, last[:, None] + _CONTEXT + steps])]
    both = np.flatnonzero(split | swap)
    contexts[both, _CONTEXT] = passage.modern[slots[both] // 2 + 1]
    contexts[both, _CONTEXT + 1 :] = padded[third[both, None] + _CONTEXT + steps[:-1]]
    marks = case.drafter.model.errors.alphabet.encode(DOUBLED)
    double = (last == first + 2) & (whole == second) & np.isin(whole, marks) & ~swap
    answers[double, 1] = second[double]
    usable = ((last - first <= 1) | double) & ~np.isin(slots - 2, slots[both])
    return slots, contexts.astype(np.uint16), answers, usable | split | swap


@dataclass
class Studied:
    case: Case
    draft: Draft
    parse: Parse
    rows: np.ndarray  # for the judge
    outcomes: np.ndarray  # of each contender alone: 0 helps, 1 does nothing, 2 harms


def study(cases: Sequence[Case]) -> list[Studied]:
    parser, studied = Parser(compile_bunsetsu(None, True)), []
    for case in cases:
        draft, model = case.drafter.draft(case.passage), case.drafter.model
        parse = parser.parse_draft(draft, model.errors.alphabet)
        assert draft.signs is not None
        rows = edit_rows(draft, draft.signs, parse).astype("f2")
        gains = [case.answer.gain(case.passage, arc) for arc in draft.contenders.arcs.tolist()]
        draft.signs = None
        studied.append(Studied(case, draft, parse, rows, 1 - np.sign(gains).astype(int)))
    return studied


def _weight(case: Case) -> int:
    """Noisy pages give nearly all of the judge's rows, but users care most for right pages."""
    errors = case.answer.wrong.sum()
    if not errors and len(case.passage) >= _SHORTEST_PAGE:
        return 8
    return 3 if errors < 3 else 1


def fit_judge(studied: Sequence[Studied], networks: Networks, effort: float) -> None:
    rows = np.concatenate([one.rows for one in studied])
    outcomes = np.concatenate([one.outcomes for one in studied])
    weights = np.concatenate([np.full(len(one.rows), _weight(one.case), "f") for one in studied])

    def gradient(outputs: np.ndarray, batch: np.ndarray) -> np.ndarray:
        by_output = softmax(outputs)
        by_output[np.arange(len(batch)), outcomes[batch]] -= 1
        return by_output * weights[batch, None]

    networks.judge = fit(_origin(networks.judge, 128, 48, 3), rows, gradient, _epochs(4, effort))


def fit_suspicion(studied: Sequence[Studied], networks: Networks, effort: float) -> None:
    rng, parts = np.random.default_rng(2), []
    for one in studied:
        signs = one.case.drafter.signs(one.case.passage)
        rows = position_rows(one.draft, signs, one.parse, softmax(networks.judge(one.rows)))
        wrong = one.case.answer.wrong[1::2]
        rates = np.where(wrong, 1, (sigmoid(one.draft.doubt[1::2]) * 20).clip(0.05, 1))
        kept, weights = _sample(rng, rates)
        parts.append((rows[kept].astype("f2"), wrong[kept, None], weights))
    start = _origin(networks.suspicion, 48, 16, 1)
    networks.suspicion = _fit_odds(start, parts, _epochs(4, effort))
