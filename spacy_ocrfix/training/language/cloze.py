"""Trains the cloze model, with the other characters of each batch as its negative samples."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from thinc.api import Adam

from ...models.alphabet import Alphabet
from ...models.cloze import Block, ClozeModel
from ...models.dense import gated, rough_dense
from ...models.network import softmax
from ...text.constants import NOTHING, UNKNOWN, WILDCARD
from .corpus import Part

_VOCABULARY, _TOPIC, _GATED, _QUERY, _BLOCKS = 5120, 64, 256, 160, 3
_WIDTHS = 64, 64, 48, 32, 24, 16, 16, 8, 8
_PHRASES, _FEWEST_USES, _COUNTED_SNIPPETS = 100_000, 20, 160_000
_BATCHES_A_STEP, _SNIPPETS, _SNIPPET = 6, 20, 144
CHARACTERS_A_STEP = _BATCHES_A_STEP * _SNIPPETS * _SNIPPET
_NOISE = 0.04  # share of the context that is garbled, as it will be in use
_COMMON = 1e-3  # characters more frequent than this are targets less often than they occur
_GAPS = 0.03  # share of the gaps between characters that are targets, with NOTHING as the answer
_RATE, _TABLE_DECAY, _MATRIX_DECAY, _MOMENTUM = 0.015, 0.02, 0.04, 0.9
_PHRASE_RATE, _FIRST_SQUARE = 6.0, 0.01  # a phrase is seldom met, so its steps are longer
_Product = Callable[[np.ndarray], np.ndarray]


class _Batch(NamedTuple):
    seen: np.ndarray  # the snippets in a row, with noise
    holes: np.ndarray
    targets: np.ndarray


class _Snippets:
    """Draws text from the parts, by their sizes and weights."""

    def __init__(self, parts: list[Part], alphabet: Alphabet, rng: np.random.Generator) -> None:
        self.vocabulary, self._rng = min(_VOCABULARY, len(alphabet)), rng
        ids = np.concatenate([alphabet.encode(part.text) for part in parts])
        ids[ids >= self.vocabulary] = UNKNOWN
        self._ids = np.resize(ids, max(len(ids), 2 * _SNIPPET))
        self._sizes = np.array([len(part.text) for part in parts])
        self._shares = self._sizes * [part.weight for part in parts]
        self._frequencies = (np.bincount(ids, minlength=self.vocabulary) + 1) / len(ids)

    def _draw(self, count: int) -> np.ndarray:
        part = self._rng.choice(len(self._sizes), count, p=self._shares / self._shares.sum())
        starts = self._sizes.cumsum()[part] - self._rng.integers(1, self._sizes[part] + 1)
        return self._ids[starts.clip(0, len(self._ids) - _SNIPPET)[:, None] + np.arange(_SNIPPET)]

    def phrases(self) -> np.ndarray:
        count = min(_COUNTED_SNIPPETS, len(self._ids) // _SNIPPET)
        ids = self._draw(count).astype(np.int64)
        pairs = ids[:, :-2] << 32 | ids[:, 1:-1] << 16
        keys, uses = np.unique(np.append(pairs, pairs | ids[:, 2:]), return_counts=True)
        best = np.argsort(-uses, kind="stable")[: min(_PHRASES, (uses >= _FEWEST_USES).sum())]
        return (keys[best, None] >> [32, 16, 0] & 0xFFFF).astype(np.uint16)

    def batches(self) -> Iterator[_Batch]:
        rng, odds = self._rng, self._frequencies**0.6
        target_rates = np.sqrt(_COMMON / self._frequencies)
        noise = rng.choice(len(odds), 2**16, p=odds / odds.sum()).astype(np.uint16)
        noise[::8] = WILDCARD
        while True:
            truth = self._draw(_SNIPPETS)
            seen = np.where(rng.random(truth.shape) < _NOISE, rng.choice(noise, truth.shape), truth)
            rates = np.stack([np.full(truth.shape, _GAPS), target_rates[truth]], axis=2)
            rates[:, : len(_WIDTHS)] = rates[:, -len(_WIDTHS) :] = 0
            slots = np.flatnonzero(rng.random(rates.shape) < rates)
            holes = np.column_stack([slots // 2, (slots + 1) // 2]).astype(np.int32)
            yield _Batch(seen.ravel(), holes, np.where(slots % 2, truth.flat[slots // 2], NOTHING))


def train_cloze_model(parts: list[Part], alphabet: Alphabet, steps: int) -> ClozeModel:
    """Adam moves the tables. The matrices take orthogonalised steps (Jordan's Muon)."""
    rng = np.random.default_rng(0)
    snippets = _Snippets(parts, alphabet, rng)
    model = _untrained(rng, snippets.vocabulary, snippets.phrases())
    gradients, batches = _zeros_like(model), snippets.batches()
    arrays, by_name = model.arrays(), gradients.arrays()
    phrases, by_phrase = (one["embeddings"][snippets.vocabulary :] for one in (arrays, by_name))
    for one in arrays, by_name:
        one["embeddings"] = one["embeddings"][: snippets.vocabulary]
    adam = Adam(0.0, beta2=0.99, L2=_TABLE_DECAY, grad_clip=0, use_averages=False)
    squares = np.full(len(phrases), _FIRST_SQUARE, np.float32)
    momenta = {
        name: np.zeros_like(array)
        for name, array in arrays.items()
        if array.ndim == 2 and name[-1].isdigit()
    }
    for step in range(steps):
        adam.learn_rate = rate = _RATE * min((step + 1) / 30, 1 - step / steps)
        products = [_products(block) for block in model.blocks]
        for _ in range(_BATCHES_A_STEP):
            _add_gradients(model, products, next(batches), gradients)
        _move_phrases(phrases, by_phrase, squares, rate * _PHRASE_RATE)
        for name, gradient in by_name.items():
            if name in momenta:
                momenta[name] = _MOMENTUM * momenta[name] + gradient
                change = _orthogonalised(_MOMENTUM * momenta[name] + gradient)
                arrays[name] -= rate * (change + _MATRIX_DECAY * arrays[name])
            else:
                arrays[name][:] = adam((0, name), arrays[name], gradient)[0]
            gradient.fill(0)
    return model


def renumbered(model: ClozeModel, old: Alphabet, new: Alphabet) -> ClozeModel:
    """The same model for another alphabet. A character that it had no row for is unknown to it."""
    vocabulary = len(model.outputs)
    rows = old.encode(new.characters[:vocabulary])
    rows[rows >= vocabulary] = UNKNOWN
    phrases = new.encode(old.characters)[model.phrases]
    kept = (((phrases != UNKNOWN) | (model.phrases == UNKNOWN)) & (phrases < len(rows))).all(axis=1)
    return replace(
        model,
        embeddings=np.vstack([model.embeddings[rows], model.embeddings[vocabulary:][kept]]),
        topics=model.topics[rows],
        outputs=model.outputs[rows],
        phrases=phrases[kept],
    )


def _untrained(rng: np.random.Generator, vocabulary: int, phrases: np.ndarray) -> ClozeModel:
    def normal(scale: float, *shape: int) -> np.ndarray:
        return rng.normal(0, scale, shape).astype(np.float32)

    def block(inputs: int, scale: float) -> Block:
        return Block(
            normal(inputs**-0.5, inputs, 2 * _GATED),
            np.full(2 * _GATED, 0.3, np.float32),
            normal(scale * _GATED**-0.5, _GATED, _QUERY),
        )

    first = block(2 * sum(_WIDTHS) + _TOPIC, 1)
    return ClozeModel(
        embeddings=np.pad(normal(0.3, vocabulary, _WIDTHS[0]), ((0, len(phrases)), (0, 0))),
        topics=normal(0.3, vocabulary, _TOPIC),
        outputs=normal(0.05, vocabulary, _QUERY),
        blocks=[first, *(block(_QUERY, 0.1) for _ in range(_BLOCKS - 1))],
        phrases=phrases,
        widths=np.array(_WIDTHS, np.int32),
    )


def _zeros_like(model: ClozeModel) -> ClozeModel:
    blocks = [Block(*map(np.zeros_like, block)) for block in model.blocks]
    return replace(
        model,
        embeddings=np.zeros_like(model.embeddings),
        topics=np.zeros_like(model.topics),
        outputs=np.zeros_like(model.outputs),
        blocks=blocks,
    )


def _products(block: Block) -> tuple[_Product, _Product]:
    """By its largest matrix, forwards and backwards."""
    return rough_dense(block.hidden, block.hidden_bias), rough_dense(block.hidden.T)


def _add_gradients(
    model: ClozeModel,
    products: list[tuple[_Product, _Product]],
    batch: _Batch,
    gradients: ClozeModel,
) -> None:
    rows, passes = model.surroundings.rows([batch.seen], [batch.holes]), []
    for number, block in enumerate(model.blocks):
        hidden = products[number][0](rows)
        passes.append((rows, hidden, units := gated(hidden)))
        rows = rows + units @ block.projection if number else units @ block.projection

    distinct, answers, counts = np.unique(batch.targets, return_inverse=True, return_counts=True)
    outputs = model.outputs[distinct]
    by_score = softmax(rows @ outputs.T + np.log(counts, dtype="f"))
    by_score[np.arange(len(answers)), answers] -= 1
    gradients.outputs[distinct] += by_score.T @ rows
    by_row = by_score @ outputs

    for number, (rows, hidden, units) in reversed(list(enumerate(passes))):
        by_hidden, by_bias, by_projection = gradients.blocks[number]
        by_projection += units.T @ by_row
        by_unit = by_row @ model.blocks[number].projection.T
        by_unit *= hidden[:, _GATED:] > 0
        by_sum = np.empty_like(hidden)
        np.multiply(by_unit, hidden[:, _GATED:], out=by_sum[:, :_GATED])
        np.multiply(by_unit, hidden[:, :_GATED], out=by_sum[:, _GATED:])
        by_hidden += rows.T @ by_sum
        by_bias += by_sum.sum(axis=0)
        by_input = products[number][1](by_sum)
        by_row = by_row + by_input if number else by_input
    tables = gradients.embeddings, gradients.topics
    model.surroundings.add_gradients(batch.seen, batch.holes, by_row, *tables)


def _move_phrases(rows: np.ndarray, by_row: np.ndarray, squares: np.ndarray, rate: float) -> None:
    """Only those that were met, each by the size of its own recent gradients."""
    met = np.flatnonzero(by_row[:, 0])
    gradient, by_row[met] = by_row[met], 0
    squares[met] = 0.98 * squares[met] + np.square(gradient).mean(axis=1)
    rows[met] -= rate * gradient / np.sqrt(squares[met, None])


def _orthogonalised(matrix: np.ndarray) -> np.ndarray:
    """The matrix with its singular values brought near 1, by a Newton-Schulz iteration."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonalised(matrix.T).T
    matrix = matrix / (np.linalg.norm(matrix) + np.float32(1e-9))
    for _ in range(4):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * (gram @ gram.T) - 4.775 * gram) @ matrix
    return matrix
