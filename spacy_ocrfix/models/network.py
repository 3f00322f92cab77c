"""A small feed-forward network, which is the shape of every trained score here."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .dense import Dense


@dataclass
class Network:
    """Dense layers with a rectifier between them."""

    weights: list[np.ndarray]
    biases: list[np.ndarray]

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        rows = np.ascontiguousarray(rows, np.float32)
        for layer in self._layers:
            rows = layer(rows)
        return rows

    @cached_property
    def _layers(self) -> list[Dense]:
        return [
            Dense(weight, self.biases[depth], rectify=depth < len(self.weights) - 1)
            for depth, weight in enumerate(self.weights)
        ]

    def activations(self, rows: np.ndarray) -> list[np.ndarray]:
        """The input and each layer's output, while the weights are still being trained."""
        layers = [np.ascontiguousarray(rows, np.float32)]
        for weight, bias in zip(self.weights, self.biases, strict=True):
            if len(layers) > 1:
                np.maximum(layers[-1], 0, out=layers[-1])
            layers.append(layers[-1] @ weight)
            layers[-1] += bias
        return layers

    def to_arrays(self, name: str) -> dict[str, np.ndarray]:
        arrays = {f"{name}.weight{n}": weight for n, weight in enumerate(self.weights)}
        return arrays | {f"{name}.bias{n}": bias for n, bias in enumerate(self.biases)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], name: str) -> Network:
        layers = range(sum(key.startswith(f"{name}.weight") for key in arrays))
        return cls(
            [arrays[f"{name}.weight{n}"].astype(np.float32) for n in layers],
            [arrays[f"{name}.bias{n}"].astype(np.float32) for n in layers],
        )


def sigmoid(values: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(np.minimum(-values, 30)))


def softmax(rows: np.ndarray) -> np.ndarray:
    powers = rows - rows.max(axis=1, keepdims=True)
    np.exp(powers, out=powers)
    powers /= powers.sum(axis=1, keepdims=True)
    return powers


def log_odds(probabilities: np.ndarray, floor: float = 1e-6) -> np.ndarray:
    return np.log((probabilities + floor) / ((1 - probabilities).clip(0) + floor))
