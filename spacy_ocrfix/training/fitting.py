"""Gradient descent for the small networks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from thinc.api import Adam

from ..models.network import Network

# From a batch's outputs and the indexes of its rows, the loss's gradient by those outputs.
Gradient = Callable[[np.ndarray, np.ndarray], np.ndarray]
_BATCH = 512


def untrained(sizes: Sequence[int], rng: np.random.Generator) -> Network:
    weights = [rng.normal(0, (2 / a) ** 0.5, (a, b)).astype(np.float32) for a, b in pairwise(sizes)]
    weights[-1] *= 0.1
    return Network(weights, [np.zeros(size, np.float32) for size in sizes[1:]])


def new_optimizer(decay: float) -> Any:
    return Adam(0.0, beta2=0.995, L2=decay, grad_clip=0, use_averages=False)


def descend(
    network: Network, layers: list[np.ndarray], by_output: np.ndarray, optimizer: Any
) -> None:
    """One step, given `network.activations` and the gradient by the last of them."""
    by_output = np.ascontiguousarray(by_output, np.float32)
    for depth in reversed(range(len(network.weights))):
        by_weight, by_bias = layers[depth].T @ by_output, by_output.sum(axis=0)
        if depth:
            by_output = by_output @ network.weights[depth].T
            by_output *= layers[depth] > 0
        network.weights[depth] = optimizer((depth, "W"), network.weights[depth], by_weight)[0]
        network.biases[depth] = optimizer((depth, "b"), network.biases[depth], by_bias)[0]


def fit(
    start: Network | Sequence[int], rows: np.ndarray, gradient: Gradient, epochs: int
) -> Network:
    """Train a new network with these layer sizes, or go gently on from a trained one."""
    rng = np.random.default_rng(0)
    sample = rows[:: len(rows) // 100_000 + 1].astype(np.float32)
    mean, scale = sample.mean(axis=0), sample.std(axis=0).clip(0.25)
    if isinstance(start, Network):
        network, rate, decay = _rescaled(start, scale, mean), 2e-4, 0.0
    else:
        network, rate, decay = untrained([rows.shape[1], *start], rng), 3e-3, 0.1
    optimizer = new_optimizer(decay)
    batches = -(-len(rows) // _BATCH)
    for epoch in range(epochs):
        for number, batch in enumerate(np.array_split(rng.permutation(len(rows)), batches)):
            progress = (epoch + (number + 0.5) / batches) / epochs
            optimizer.learn_rate = rate * min(progress * 30, 1 - progress)
            layers = network.activations((rows[batch] - mean) / scale)
            descend(network, layers, gradient(layers[-1], batch), optimizer)
    return _rescaled(network, 1 / scale, -mean / scale)


def _rescaled(network: Network, scale: np.ndarray, shift: np.ndarray) -> Network:
    """A copy that gives for x what the network gives for x * scale + shift."""
    weights, biases = [w.copy() for w in network.weights], [b.copy() for b in network.biases]
    biases[0] += shift @ weights[0]
    weights[0] *= scale[:, None]
    return Network(weights, biases)
