"""Trains the cloze model, with the other characters of each batch as its negative samples."""

from __future__ import annotations

import numpy as np
from thinc.api import Adam, NumpyOps

from ..models.alphabet import WILDCARD, Alphabet
from ..models.cloze import REACH, TOPIC_REACH, ClozeModel
from ..models.network import product, softmax
from .corpus import Part

_VOCABULARY, _EMBEDDING, _TOPIC, _GATED, _QUERY = 4096, 48, 32, 256, 96
_SNIPPETS, _SNIPPET = 32, 2 * TOPIC_REACH
_NOISE = 0.05  # share of the context that is garbled, as it will be in use
_COMMON = 3e-4  # characters more frequent than this are targets less often than they occur


def train_cloze_model(parts: list[Part], alphabet: Alphabet, steps: int) -> ClozeModel:
    rng, ops = np.random.default_rng(0), NumpyOps()
    model = _untrained(rng, min(_VOCABULARY, len(alphabet)))
    ids = np.concatenate([model.known(alphabet.encode(part.text)) for part in parts])
    ids = np.resize(ids, max(len(ids), 2 * _SNIPPET)).astype(np.int32)
    sizes = np.array([len(part.text) for part in parts])
    shares = sizes * [part.weight for part in parts]
    frequencies = (np.bincount(ids, minlength=len(model.outputs)) + 1) / len(ids)
    target_rates = np.sqrt(_COMMON / frequencies)
    noise = rng.choice(len(frequencies), 2**16, p=frequencies**0.6 / (frequencies**0.6).sum())
    noise[::8] = WILDCARD
    around = np.array([*range(-REACH, 0), *range(1, REACH + 1)])
    optimizer = Adam(0.0, beta2=0.99, L2=0.02, grad_clip=0, use_averages=False)
    for step in range(steps):
        optimizer.learn_rate = 0.004 * min((step + 1) / 200, 1 - step / steps)
        part = rng.choice(len(parts), _SNIPPETS, p=shares / shares.sum())
        starts = (sizes.cumsum()[part] - rng.integers(1, sizes[part] + 1)).clip(
            0, len(ids) - _SNIPPET
        )
        truth = ids[starts[:, None] + np.arange(_SNIPPET)]
        garbled = rng.random(truth.shape) < _NOISE
        seen = np.where(garbled, rng.choice(noise, truth.shape), truth).astype(np.int32)
        chosen = rng.random(truth.shape) < target_rates[truth]
        chosen[:, :REACH] = chosen[:, -REACH:] = False
        rows, places = np.nonzero(chosen)
        windows = seen[rows[:, None], places[:, None] + around]
        own = seen[rows, places]
        topics = (model.topics[seen].sum(axis=1)[rows] - model.topics[own]) / TOPIC_REACH

        gradients, by_input = _backward(model, windows, topics, truth[rows, places])
        by_window = np.ascontiguousarray(by_input[:, :-_TOPIC]).reshape(-1, _EMBEDDING)
        ops.scatter_add(gradients.embeddings, windows.ravel(), by_window)
        by_topic = by_input[:, -_TOPIC:] / TOPIC_REACH
        by_snippet = np.zeros((_SNIPPETS, _TOPIC), np.float32)
        ops.scatter_add(by_snippet, rows.astype(np.int32), by_topic)
        ops.scatter_add(gradients.topics, seen.ravel(), by_snippet.repeat(_SNIPPET, axis=0))
        ops.scatter_add(gradients.topics, own, -by_topic)
        for name, gradient in vars(gradients).items():
            setattr(model, name, optimizer((0, name), getattr(model, name), gradient)[0])
    return model


def _untrained(rng: np.random.Generator, vocabulary: int) -> ClozeModel:
    def normal(scale: float, *shape: int) -> np.ndarray:
        return rng.normal(0, scale, shape).astype(np.float32)

    inputs = 2 * REACH * _EMBEDDING + _TOPIC
    return ClozeModel(
        embeddings=normal(0.3, vocabulary, _EMBEDDING),
        topics=normal(0.3, vocabulary, _TOPIC),
        hidden=normal(inputs**-0.5, inputs, 2 * _GATED),
        hidden_bias=np.full(2 * _GATED, 0.3, np.float32),
        projection=normal(_GATED**-0.5, _GATED, _QUERY),
        outputs=normal(0.1, vocabulary, _QUERY),
    )


def _backward(
    model: ClozeModel, windows: np.ndarray, topics: np.ndarray, targets: np.ndarray
) -> tuple[ClozeModel, np.ndarray]:
    """The gradients of the dense layers and the outputs, and of the input rows."""
    inputs, hidden, gated, queries = model.layers(windows, topics)
    distinct, answers, counts = np.unique(targets, return_inverse=True, return_counts=True)
    outputs = model.outputs[distinct]
    by_score = softmax(product(queries, outputs, flip_right=True) + np.log(counts, dtype="f"))
    by_score[np.arange(len(targets)), answers] -= 1
    by_query = product(by_score, outputs)
    by_gated = product(by_query, model.projection, flip_right=True)
    by_gated *= hidden[:, _GATED:] > 0
    by_hidden = np.hstack([by_gated * hidden[:, _GATED:], by_gated * hidden[:, :_GATED]])
    gradients = ClozeModel(
        embeddings=np.zeros_like(model.embeddings),
        topics=np.zeros_like(model.topics),
        hidden=product(inputs, by_hidden, flip_left=True),
        hidden_bias=by_hidden.sum(axis=0),
        projection=product(gated, by_query, flip_left=True),
        outputs=np.zeros_like(model.outputs),
    )
    gradients.outputs[distinct] = product(by_score, queries, flip_left=True)
    return gradients, product(by_hidden, model.hidden, flip_right=True)
