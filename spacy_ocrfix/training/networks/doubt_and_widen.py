"""Trains the two networks that come before the search: doubt, and the candidates' weights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...correction.doubt import SIGNS, SLOT_SIGNS, find_doubts, measure_signs
from ...correction.doubt.slots import slot_rows
from ...correction.toolkit import matched
from ...correction.widen import cloze_queries
from ...correction.widen.traits import TRAITS
from ...models.bundle import Networks
from ...models.network import softmax
from ...text.characters import DOUBLED
from ...text.constants import BREAK, NOTHING, WILDCARD, Script
from ..fitting import epochs_of, fit, fit_odds
from .cases import Case, sample

_RIVALS, _CONTEXT = 20, 4


def train_proposing(cases: Sequence[Case], start: Networks, effort: float) -> Networks:
    networks = matched(start)
    _fit_doubt(cases, networks, effort)
    _fit_weights(cases, networks, effort)
    return networks


def _fit_doubt(cases: Sequence[Case], networks: Networks, effort: float) -> None:
    rng, parts = np.random.default_rng(0), []
    for case in cases:
        passage, wrong = case.passage, case.answer.wrong.reshape(-1, 2)
        costs = passage.language.trie.score(passage.modern)
        hard = wrong.any(axis=1) | (costs + np.roll(costs, -1) > 14)
        kept, weights = sample(rng, np.where(hard, 1, 0.3))
        signs = measure_signs(passage, case.toolkit.model.errors)
        parts.append((signs[kept].astype("f2"), wrong[kept], weights))
    networks.doubt = fit_odds(networks.doubt, (96, 32, 2), SIGNS, parts, epochs_of(5, effort))


def _fit_weights(cases: Sequence[Case], networks: Networks, effort: float) -> None:
    """Each slot's candidates compete between their true neighbours: a pseudo-likelihood."""
    rng, parts = np.random.default_rng(1), []
    for case in cases:
        passage, model = case.passage, case.toolkit.model
        (doubt,) = find_doubts([passage], model.errors, networks)
        rates = np.where(case.answer.wrong, 1, (doubt.chances * 5).clip(0.08, 1))
        kept, weights = sample(rng, rates[doubt.slots])
        twice = np.flatnonzero(_starts_misread_word(case)[doubt.slots[kept]])
        slots = doubt.slots[np.append(kept, kept[twice])]
        weights = np.append(weights, weights[twice])
        contexts, answers, usable = _questions(case, slots, np.arange(len(slots)) >= len(kept))
        widener = case.toolkit.widener(passage.language)
        widener.start(passage, doubt.chances)
        (queries,) = cloze_queries([passage], [slots], model.cloze)
        traits, scores, labels = widener.rehearse(slots, contexts, answers, queries, _RIVALS)
        columns = slot_rows(doubt, slots).astype("f2"), traits.astype("f2"), scores, labels, weights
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

    sizes, epochs = (96, 48, len(TRAITS)), epochs_of(5, effort)
    fitted = fit(networks.weights, sizes, SLOT_SIGNS, rows, gradient, epochs)
    networks.weights = replace(fitted, outputs=TRAITS)


def _starts_misread_word(case: Case) -> np.ndarray:
    """By slot: whether it and the next position each hold one kanji that was read for another."""
    answer, scripts = case.answer, case.toolkit.model.errors.scripts
    misread = answer.wrong & (np.diff(answer.starts) == 1)
    misread[::2] = False
    misread[1::2] &= scripts[case.passage.read] == Script.KANJI
    return misread & np.roll(misread, -2) & ~np.roll(answer.wrong, -1)


def _questions(case: Case, slots: np.ndarray, word: np.ndarray) -> tuple[np.ndarray, ...]:
    """The slots' true neighbours, their answers, and which of them make sense alone.

    Where `word` holds, the question is about the next position too.
    """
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
    splits = case.toolkit.model.errors.split_keys
    keys = own.astype(np.int64) << 32 | following.astype(np.int64) << 16 | whole
    split = pair & (third == first + 1) & (splits[np.searchsorted(splits[:-1], keys)] == keys)
    two = pair & (third == first + 2) & (whole == following) & (second == own) | word
    answers[split | two, 0], answers[two, 1] = whole[split | two], second[two]
    answers[split | two, 2] = 3
    steps = np.arange(_CONTEXT)
    contexts = padded[np.hstack([first[:, None] + steps, last[:, None] + _CONTEXT + steps])]
    both = np.flatnonzero(split | two)
    contexts[both, _CONTEXT] = passage.modern[slots[both] // 2 + 1]
    contexts[both, _CONTEXT + 1 :] = padded[third[both, None] + _CONTEXT + steps[:-1]]
    marks = case.toolkit.model.errors.alphabet.encode(DOUBLED)
    double = (last == first + 2) & (whole == second) & np.isin(whole, marks) & ~two
    answers[double, 1] = second[double]
    usable = ((last - first <= 1) | double) & ~np.isin(slots - 2, slots[both[~word[both]]])
    return contexts.astype(np.uint16), answers, usable | split | two
