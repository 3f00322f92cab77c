"""Gradient descent for the small networks.

The optimiser is thinc's. Its layers are not used, because a step through them takes twice as long.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from thinc.api import Adam

from ..models.network import Network, sigmoid

# From a batch's outputs and the indexes of its rows, the loss's gradient by those outputs.
Gradient = Callable[[np.ndarray, np.ndarray], np.ndarray]
_BATCH, _FEW_ROWS = 512, 120_000


def untrained(sizes: Sequence[int], rng: np.random.Generator) -> Network:
    weights = [rng.normal(0, (2 / a) ** 0.5, (a, b)).astype(np.float32) for a, b in pairwise(sizes)]
    weights[-1] *= 0.1
    return Network(weights, [np.zeros(size, np.float32) for size in sizes[1:]])


def activations(network: Network, rows: np.ndarray) -> list[np.ndarray]:
    """The input and each layer's output."""
    layers = [np.ascontiguousarray(rows, np.float32)]
    for weight, bias in zip(network.weights, network.biases, strict=True):
        if len(layers) > 1:
            np.maximum(layers[-1], 0, out=layers[-1])
        layers.append(layers[-1] @ weight)
        layers[-1] += bias
    return layers


def new_optimizer(decay: float) -> Any:
    return Adam(0.0, beta2=0.995, L2=decay, grad_clip=0, use_averages=False)


def descend(
    network: Network, layers: list[np.ndarray], by_output: np.ndarray, optimizer: Any
) -> None:
    """One step, given the `activations` and the gradient by the last of them."""
    by_output = np.ascontiguousarray(by_output, np.float32)
    for depth in reversed(range(len(network.weights))):
        by_weight, by_bias = layers[depth].T @ by_output, by_output.sum(axis=0)
        if depth:
            by_output = by_output @ network.weights[depth].T
            by_output *= layers[depth] > 0
        network.weights[depth] = optimizer((depth, "W"), network.weights[depth], by_weight)[0]
        network.biases[depth] = optimizer((depth, "b"), network.biases[depth], by_bias)[0]


def fit(
    start: Network,
    sizes: Sequence[int],
    inputs: Sequence[str],
    rows: np.ndarray,
    gradient: Gradient,
    epochs: int,
    seed: int = 0,
) -> Network:
    """Go on from `start`, or if that is blank train a network with these layer sizes."""
    rng = np.random.default_rng(seed)
    sample = rows[:: len(rows) // 100_000 + 1].astype(np.float32)
    mean, scale = sample.mean(axis=0), sample.std(axis=0).clip(0.25)
    if start.weights:
        # Few rows would soon be learned by heart, and many can move it far.
        rate = 2e-4 * np.clip(len(rows) / _FEW_ROWS, 1, 4)
        network, decay = _rescaled(start, scale, mean), 0.0
    else:
        network, rate, decay = untrained([rows.shape[1], *sizes], rng), 3e-3, 0.1
    optimizer = new_optimizer(decay)
    batches = -(-len(rows) // _BATCH)
    for epoch in range(epochs):
        for number, batch in enumerate(np.array_split(rng.permutation(len(rows)), batches)):
            progress = (epoch + (number + 0.5) / batches) / epochs
            optimizer.learn_rate = rate * min(progress * 30, 1 - progress)
            layers = activations(network, (rows[batch] - mean) / scale)
            descend(network, layers, gradient(layers[-1], batch), optimizer)
    return replace(_rescaled(network, 1 / scale, -mean / scale), inputs=inputs, typical=mean)


def fit_odds(
    start: Network, sizes: Sequence[int], inputs: Sequence[str], parts: list[tuple], epochs: int
) -> Network:
    """Each part has rows, their labels of 0 or 1, and their weights. The list is emptied."""
    rows, labels, weights = map(np.concatenate, zip(*parts, strict=True))
    parts.clear()

    def gradient(outputs: np.ndarray, batch: np.ndarray) -> np.ndarray:
        return (sigmoid(outputs) - labels[batch]) * weights[batch, None]

    return fit(start, sizes, inputs, rows, gradient, epochs)


def averaged(members: Sequence[Network]) -> Network:
    """One network that gives the mean of their outputs. They have hidden layers and one shape."""
    layers = list(zip(*(member.weights for member in members), strict=True))
    biases = list(zip(*(member.biases for member in members), strict=True))
    apart = np.eye(len(members), dtype=np.float32)
    inner = [
        np.vstack([np.kron(apart[n], one) for n, one in enumerate(own)]) for own in layers[1:-1]
    ]
    return replace(
        members[0],
        weights=[np.hstack(layers[0]), *inner, np.vstack(layers[-1]) / len(members)],
        biases=[*map(np.concatenate, biases[:-1]), np.mean(biases[-1], axis=0)],
    )


def epochs_of(usual: int, effort: float) -> int:
    return max(round(usual * effort), 1)


def _rescaled(network: Network, scale: np.ndarray, shift: np.ndarray) -> Network:
    """A copy that gives for x what the network gives for x * scale + shift."""
    weights, biases = [w.copy() for w in network.weights], [b.copy() for b in network.biases]
    biases[0] += shift @ weights[0]
    weights[0] *= scale[:, None]
    return Network(weights, biases)
