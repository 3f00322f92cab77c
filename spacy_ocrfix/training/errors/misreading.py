"""Builds the error model: counts what engines misread, and learns a likeness for any pair.

The likeness is a low-rank softmax over the characters printed. Each character's vectors come from
its glyph through a small network, so pairs that were never seen get a cost too, plus a correction
of its own that counts can move.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...correction.passage.passage import Passage
from ...models.alphabet import Alphabet
from ...models.misreading import ErrorModel
from ...text.constants import BREAK, ENGINES, NOTHING, UNKNOWN, WILDCARD
from ..fitting import activations, descend, new_optimizer, untrained
from .alignment import Answer
from .shapes import Splits

_RANK, _HIDDEN, _BATCH = 62, 384, 512
_SHRINKAGE = 40.0  # of each character's own correction
_CHOICE_WEIGHT = 0.25  # of the engine's other candidates, as evidence of likeness
_SHOWN_AS_GLYPHS = 40  # times, or its look-alikes would make a rare kanji seem like any other


@dataclass
class Tally:
    """Counts by id. A key that starts with an engine has its column's number there."""

    pairs: Counter[tuple[int, int, int]] = field(default_factory=Counter)
    choices: Counter[tuple[int, int]] = field(default_factory=Counter)
    read: Counter[tuple[int, int]] = field(default_factory=Counter)
    printed: Counter[tuple[int, int]] = field(default_factory=Counter)
    splits: Counter[tuple[int, int, int]] = field(default_factory=Counter)

    def __add__(self, other: Tally) -> Tally:
        return Tally(**{name: own + getattr(other, name) for name, own in vars(self).items()})

    def beyond(self, other: Tally) -> Tally:
        """What it has more of."""
        return Tally(**{name: own - getattr(other, name) for name, own in vars(self).items()})

    def add(self, other: Tally) -> None:
        for name, own in vars(self).items():
            own.update(getattr(other, name))

    def count(self, passage: Passage, answer: Answer, engines: Iterable[int]) -> None:
        read, printed = passage.read.tolist(), answer.printed.tolist()
        lengths = np.diff(answer.starts)
        truths = np.append(answer.printed, NOTHING)[answer.starts[:-1]] * (lengths > 0)
        # In a long run of errors, which character stood for which is mostly a guess.
        weights = 1 / np.convolve(answer.wrong, np.ones(13))[6:-6].clip(2) * 2
        for engine in engines:
            self.read.update((engine, label) for label in read)
            self.read[engine, NOTHING] += len(read)
            self.printed.update((engine, label) for label in printed)
            for slot in np.flatnonzero(answer.wrong & (lengths <= 2)).tolist():
                source = read[slot // 2] if slot % 2 else NOTHING
                for target in printed[answer.starts[slot] : answer.starts[slot + 1]] or [NOTHING]:
                    self.pairs[engine, source, target] += weights[slot] ** 0.5
        changed = answer.wrong[1::2]
        for at in np.flatnonzero(
            changed[:-1] & changed[1:] & (lengths[1:-2:2] + lengths[3::2] == 1)
        ):
            self.splits[read[at], read[at + 1], printed[answer.starts[2 * at + 1]]] += 1
        slots = np.repeat(np.arange(len(lengths)), np.diff(passage.choice_starts))
        useful = (slots % 2 == 1) & (passage.choice_ids != truths[slots]) & (weights[slots] > 0.5)
        useful &= (passage.choice_ids != NOTHING) & (passage.choice_ids != passage.read[slots // 2])
        self.choices.update(
            zip(passage.choice_ids[useful].tolist(), truths[slots[useful]].tolist(), strict=True)
        )


def counts_of(errors: ErrorModel, alphabet: Alphabet, engines: Sequence[str]) -> Tally:
    """Those that a model holds, by the ids of another alphabet and its columns."""
    ids, tally = alphabet.encode(errors.characters).tolist(), Tally()
    for old, new in ((n, engines.index(e)) for n, e in enumerate(errors.engines) if e in engines):
        pairs = zip(errors.pair_ids.tolist(), errors.pair_counts[:, old].tolist(), strict=True)
        tally.pairs.update({(new, ids[read], ids[printed]): n for (read, printed), n in pairs})
        for own, counts in (tally.read, errors.read_counts), (tally.printed, errors.printed_counts):
            own.update({(new, ids[label]): n for label, n in enumerate(counts[:, old].tolist())})
    for split, score in zip(errors.split_ids.tolist(), errors.split_scores.tolist(), strict=True):
        if score > 1:  # it was counted, and not drawn from the glyphs
            tally.splits[ids[split[0]], ids[split[1]], ids[split[2]]] = round(math.exp(score - 1))
    return tally


def build_error_model(
    characters: str,
    engines: list[str],
    tally: Tally,
    glyphs: np.ndarray,
    frequency_costs: np.ndarray,
    glyph_splits: Splits,
    epochs: int,
) -> ErrorModel:
    printable = len(frequency_costs)
    splits = {key: 4 * likeness - 3 for key, likeness in glyph_splits.items()}
    for key, count in tally.splits.items():
        if count >= 2 and WILDCARD < key[2] < printable and min(key) > WILDCARD:
            splits[key] = 1 + np.log(count)
    keys = sorted(splits)
    empty = ErrorModel(
        characters,
        engines,
        *_fit_likeness(tally, glyphs, frequency_costs, epochs),
        pair_ids=np.zeros((0, 2), np.uint16),
        pair_counts=np.zeros((0, ENGINES), np.float32),
        read_counts=np.zeros((len(characters), ENGINES), np.float32),
        printed_counts=np.zeros((printable, ENGINES), np.float32),
        split_ids=np.array(keys, np.uint16).reshape(-1, 3),
        split_scores=np.array([splits[key] for key in keys], np.float32),
    )
    return with_counts(empty, tally)


def with_counts(errors: ErrorModel, tally: Tally, weight: float = 1.0) -> ErrorModel:
    """A copy with the tally's counts added."""
    printable = len(errors.printed_counts)
    pairs = dict(zip(map(tuple, errors.pair_ids.tolist()), errors.pair_counts.copy(), strict=True))
    for (engine, source, target), count in tally.pairs.items():
        if source not in (BREAK, UNKNOWN, WILDCARD):
            key = source, target if target < printable else UNKNOWN
            pairs.setdefault(key, np.zeros(ENGINES, np.float32))[engine] += weight * count
    read_counts, printed_counts = errors.read_counts.copy(), errors.printed_counts.copy()
    for counts, added in ((read_counts, tally.read), (printed_counts, tally.printed)):
        for (engine, label), count in added.items():
            counts[label if label < len(counts) else UNKNOWN, engine] += weight * count
    keys = sorted(pairs)
    return replace(
        errors,
        pair_ids=np.array(keys, np.uint16).reshape(-1, 2),
        pair_counts=np.array([pairs[key] for key in keys], np.float32).reshape(-1, ENGINES),
        read_counts=read_counts,
        printed_counts=printed_counts,
    )


def _fit_likeness(
    tally: Tally, glyphs: np.ndarray, frequency_costs: np.ndarray, epochs: int
) -> tuple[np.ndarray, np.ndarray]:
    """The vectors of characters as read and as printed."""
    rng, size, printable = np.random.default_rng(0), len(glyphs), len(frequency_costs)
    counts = np.zeros((size, printable), np.float32)
    for (_, source, target), count in tally.pairs.items():
        if target < printable:
            counts[source, target] += count
    for (source, target), count in tally.choices.items():
        if target < printable:
            counts[source, target] += _CHOICE_WEIGHT * count**0.7
    counts[:, : WILDCARD + 1] = counts[BREAK : WILDCARD + 1] = 0
    prior = 3e4 * np.exp(-frequency_costs) + _SHOWN_AS_GLYPHS
    for (_, label), count in tally.printed.items():
        prior[label if label < printable else UNKNOWN] += count
    prior[: WILDCARD + 1] = 1e-9
    log_prior = np.log(prior / prior.sum())

    rarity = np.full(size, frequency_costs.max())
    rarity[:printable] = frequency_costs
    inputs = np.column_stack([glyphs, rarity.clip(max=14) - 11]).astype(np.float32)
    network = untrained([inputs.shape[1], _HIDDEN, 2 * _RANK + 1], rng)
    own = np.zeros((size, 2 * _RANK + 1), np.float32)
    optimizer = new_optimizer(0.3)
    sources = np.flatnonzero(counts.any(axis=1))
    batches = len(sources) // _BATCH + 1

    def log_ratios(vectors: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        scores = vectors[rows, :_RANK] @ vectors[:printable, _RANK:-1].T
        scores += vectors[:printable, -1] + log_prior
        peaks = scores.max(axis=1, keepdims=True)
        scores -= peaks
        totals = np.exp(scores, out=scores).sum(axis=1, keepdims=True)
        scores /= totals
        return scores, peaks + np.log(totals)

    for epoch in range(epochs):
        for number, rows in enumerate(np.array_split(rng.permutation(sources), batches)):
            progress = (epoch + (number + 0.5) / batches) / epochs
            optimizer.learn_rate = 0.006 * min(progress * 15, 1 - progress)
            noisy = inputs + 0.35 * rng.standard_normal(inputs.shape, np.float32)
            layers = activations(network, noisy)
            vectors = layers[-1] + own
            by_score = log_ratios(vectors, rows)[0]
            by_score *= counts[rows].sum(axis=1, keepdims=True)
            by_score -= counts[rows]
            by_vector = np.zeros_like(vectors)
            by_vector[rows, :_RANK] = by_score @ vectors[:printable, _RANK:-1]
            by_vector[:printable, _RANK:-1] = by_score.T @ vectors[rows, :_RANK]
            by_vector[:printable, -1] = by_score.sum(axis=0)
            descend(network, layers, by_vector, optimizer)
            by_vector += own * (_SHRINKAGE / batches)
            own = optimizer((0, "own"), own, by_vector, lr_scale=2)[0]

    vectors = network(inputs) + own
    chunks = np.array_split(np.arange(size), size // _BATCH + 1)
    normalisers = np.concatenate([log_ratios(vectors, rows)[1] for rows in chunks])
    read = np.hstack([vectors[:, :_RANK], np.ones((size, 1)), -normalisers])
    printed = np.hstack([vectors[:printable, _RANK:], np.ones((printable, 1))])
    read[BREAK : WILDCARD + 1] = printed[: WILDCARD + 1] = 0
    return read.astype(np.float32), printed.astype(np.float32)
