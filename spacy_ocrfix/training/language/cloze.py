"""Trains the cloze model, with the other characters of each batch as its negative samples."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from thinc.api import Adam, NumpyOps

from ...models.alphabet import Alphabet
from ...models.cloze import TOPIC_REACH, Block, ClozeModel
from ...models.network import softmax
from ...text.constants import NOTHING, UNKNOWN, WILDCARD
from .corpus import Part

_VOCABULARY, _REACH, _EMBEDDING, _TOPIC, _GATED, _QUERY = 4096, 5, 56, 64, 256, 160
_BATCHES_A_STEP, _SNIPPETS, _SNIPPET = 4, 36, 2 * TOPIC_REACH
CHARACTERS_A_STEP = _BATCHES_A_STEP * _SNIPPETS * _SNIPPET
_NOISE = 0.04  # share of the context that is garbled, as it will be in use
_COMMON = 4e-4  # characters more frequent than this are targets less often than they occur
_GAPS = 0.012  # share of the gaps between characters that are targets, with NOTHING as the answer
_RATE, _TABLE_DECAY, _MATRIX_DECAY, _MOMENTUM = 0.015, 0.02, 0.04, 0.9
_scatter_add = NumpyOps().scatter_add


class _Batch(NamedTuple):
    seen: np.ndarray  # the snippets, with noise
    snippets: np.ndarray  # from here on, a row for each target
    windows: np.ndarray
    hidden: np.ndarray  # what `seen` has in the hole
    targets: np.ndarray


def train_cloze_model(parts: list[Part], alphabet: Alphabet, steps: int) -> ClozeModel:
    """Adam moves the tables. The matrices take orthogonalised steps (Jordan's Muon)."""
    rng = np.random.default_rng(0)
    model = _untrained(rng, min(_VOCABULARY, len(alphabet)))
    batches, arrays = _batches(model, parts, alphabet, rng), model.arrays()
    adam = Adam(0.0, beta2=0.99, L2=_TABLE_DECAY, grad_clip=0, use_averages=False)
    momenta = {
        name: np.zeros_like(array)
        for name, array in arrays.items()
        if array.ndim == 2 and name[-1].isdigit()
    }
    for step in range(steps):
        adam.learn_rate = rate = _RATE * min((step + 1) / 30, 1 - step / steps)
        gradients = _zeros_like(model)
        for _ in range(_BATCHES_A_STEP):
            _add_gradients(model, next(batches), gradients)
        for name, gradient in gradients.arrays().items():
            if name in momenta:
                momenta[name] = _MOMENTUM * momenta[name] + gradient
                change = _orthogonalised(_MOMENTUM * momenta[name] + gradient)
                arrays[name] -= rate * (change + _MATRIX_DECAY * arrays[name])
            else:
                arrays[name][:] = adam((0, name), arrays[name], gradient)[0]
    return model


def renumbered(model: ClozeModel, old: Alphabet, new: Alphabet) -> ClozeModel:
    """The same model for another alphabet. A character that it had no row for is unknown to it."""
    rows = old.encode(new.characters[: len(model.outputs)])
    rows[rows >= len(model.outputs)] = UNKNOWN
    return ClozeModel(model.embeddings[rows], model.topics[rows], model.outputs[rows], model.blocks)


def _untrained(rng: np.random.Generator, vocabulary: int) -> ClozeModel:
    def normal(scale: float, *shape: int) -> np.ndarray:
        return rng.normal(0, scale, shape).astype(np.float32)

    def block(inputs: int, scale: float) -> Block:
        return Block(
            normal(inputs**-0.5, inputs, 2 * _GATED),
            np.full(2 * _GATED, 0.3, np.float32),
            normal(scale * _GATED**-0.5, _GATED, _QUERY),
        )

    return ClozeModel(
        embeddings=normal(0.3, vocabulary, _EMBEDDING),
        topics=normal(0.3, vocabulary, _TOPIC),
        outputs=normal(0.05, vocabulary, _QUERY),
        blocks=[block(2 * _REACH * _EMBEDDING + _TOPIC, 1), block(_QUERY, 0.1)],
    )


def _zeros_like(model: ClozeModel) -> ClozeModel:
    embeddings, topics, outputs = map(
        np.zeros_like, (model.embeddings, model.topics, model.outputs)
    )
    blocks = [Block(*map(np.zeros_like, block)) for block in model.blocks]
    return ClozeModel(embeddings, topics, outputs, blocks)


def _batches(
    model: ClozeModel, parts: list[Part], alphabet: Alphabet, rng: np.random.Generator
) -> Iterator[_Batch]:
    ids = np.concatenate([alphabet.encode(part.text) for part in parts])
    ids[ids >= len(model.outputs)] = UNKNOWN
    ids = np.resize(ids, max(len(ids), 2 * _SNIPPET)).astype(np.int32)
    sizes = np.array([len(part.text) for part in parts])
    shares = sizes * [part.weight for part in parts]
    frequencies = (np.bincount(ids, minlength=len(model.outputs)) + 1) / len(ids)
    target_rates = np.sqrt(_COMMON / frequencies)
    noise = rng.choice(len(frequencies), 2**16, p=frequencies**0.6 / (frequencies**0.6).sum())
    noise[::8] = WILDCARD
    steps = np.arange(_REACH)
    while True:
        part = rng.choice(len(parts), _SNIPPETS, p=shares / shares.sum())
        starts = sizes.cumsum()[part] - rng.integers(1, sizes[part] + 1)
        truth = ids[starts.clip(0, len(ids) - _SNIPPET)[:, None] + np.arange(_SNIPPET)]
        garbled = rng.random(truth.shape) < _NOISE
        seen = np.where(garbled, rng.choice(noise, truth.shape), truth).astype(np.int32)
        rates = np.stack([np.full(truth.shape, _GAPS), target_rates[truth]])
        rates[..., :_REACH] = rates[..., -_REACH:] = 0
        widths, snippets, places = np.nonzero(rng.random(rates.shape) < rates)
        around = np.hstack([places[:, None] - _REACH + steps, (places + widths)[:, None] + steps])
        hidden, targets = (np.where(widths, x[snippets, places], NOTHING) for x in (seen, truth))
        windows = seen[snippets[:, None], around]
        yield _Batch(seen, snippets.astype(np.int32), windows, hidden, targets)


def _add_gradients(model: ClozeModel, batch: _Batch, gradients: ClozeModel) -> None:
    filled = (batch.hidden != NOTHING)[:, None]
    topics = model.topics[batch.seen].sum(axis=1)[batch.snippets]
    topics = (topics - model.topics[batch.hidden] * filled) / TOPIC_REACH
    ordered = model.embeddings[batch.windows].reshape(len(topics), 2 * _REACH * _EMBEDDING)
    rows, passes = np.hstack([ordered, topics]), []
    for number, block in enumerate(model.blocks):
        hidden = rows @ block.hidden
        hidden += block.hidden_bias
        np.maximum(hidden[:, _GATED:], 0, out=hidden[:, _GATED:])
        gated = hidden[:, :_GATED] * hidden[:, _GATED:]
        passes.append((rows, hidden, gated))
        rows = rows + gated @ block.projection if number else gated @ block.projection

    distinct, answers, counts = np.unique(batch.targets, return_inverse=True, return_counts=True)
    outputs = model.outputs[distinct]
    by_score = softmax(rows @ outputs.T + np.log(counts, dtype="f"))
    by_score[np.arange(len(answers)), answers] -= 1
    gradients.outputs[distinct] += by_score.T @ rows
    by_row = by_score @ outputs

    for number, (rows, hidden, gated) in reversed(list(enumerate(passes))):
        block, (by_hidden, by_bias, by_projection) = model.blocks[number], gradients.blocks[number]
        by_projection += gated.T @ by_row
        by_gated = by_row @ block.projection.T
        by_gated *= hidden[:, _GATED:] > 0
        by_unit = np.hstack([by_gated * hidden[:, _GATED:], by_gated * hidden[:, :_GATED]])
        by_hidden += rows.T @ by_unit
        by_bias += by_unit.sum(axis=0)
        by_row = by_row + by_unit @ block.hidden.T if number else by_unit @ block.hidden.T

    by_window = np.ascontiguousarray(by_row[:, :-_TOPIC]).reshape(-1, _EMBEDDING)
    _scatter_add(gradients.embeddings, batch.windows.ravel(), by_window)
    by_topic = by_row[:, -_TOPIC:] / TOPIC_REACH
    by_snippet = np.zeros((_SNIPPETS, _TOPIC), np.float32)
    _scatter_add(by_snippet, batch.snippets, by_topic)
    _scatter_add(gradients.topics, batch.seen.ravel(), by_snippet.repeat(_SNIPPET, axis=0))
    _scatter_add(gradients.topics, batch.hidden, -by_topic * filled)


def _orthogonalised(matrix: np.ndarray) -> np.ndarray:
    """The matrix with its singular values brought near 1, by a Newton-Schulz iteration."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonalised(matrix.T).T
    matrix = matrix / (np.linalg.norm(matrix) + np.float32(1e-9))
    for _ in range(4):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * (gram @ gram.T) - 4.775 * gram) @ matrix
    return matrix
