"""A small feed-forward network, which is the shape of every trained score here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..text.errors import OcrfixError
from .dense import Dense

_PATH_STEPS = 24


@dataclass
class Network:
    """Dense layers with a rectifier between them."""

    weights: list[np.ndarray]
    biases: list[np.ndarray]
    inputs: Sequence[str] = ()
    outputs: Sequence[str] = ()  # named only where their number may grow
    typical: np.ndarray | None = None  # each input's mean in training

    def __call__(self, *blocks: np.ndarray) -> np.ndarray:
        """The outputs for the rows of all the blocks, in one array."""
        rows = self._layers[0](*[np.ascontiguousarray(block, np.float32) for block in blocks])
        for layer in self._layers[1:]:
            rows = layer(rows)
        return rows

    @cached_property
    def _layers(self) -> list[Dense]:
        return [
            Dense(weight, self.biases[depth], rectify=depth < len(self.weights) - 1)
            for depth, weight in enumerate(self.weights)
        ]

    def matched(self, inputs: Sequence[str], outputs: Sequence[str] = ()) -> Network:
        """For rows with these columns. An input that it never had gets no weight, and an output
        that it never had is 0."""
        if not self.weights or (list(inputs), list(outputs)) == (
            list(self.inputs),
            list(self.outputs),
        ):
            return self
        weights, biases = list(self.weights), list(self.biases)
        weights[0] = _rearranged(weights[0], self.inputs, inputs)
        if outputs:
            weights[-1] = _rearranged(weights[-1].T, self.outputs, outputs).T
            biases[-1] = _rearranged(biases[-1], self.outputs, outputs)
        typical = None if self.typical is None else _rearranged(self.typical, self.inputs, inputs)
        return Network(weights, biases, inputs, outputs, typical)

    def contributions(self, row: np.ndarray, direction: np.ndarray) -> np.ndarray:
        """What each input adds to `outputs @ direction`, against a typical row.

        These are integrated gradients. A network that keeps no typical row is compared with zeros.
        """
        change = row - (0 if self.typical is None else self.typical)
        rows = row - change * ((np.arange(_PATH_STEPS) + 0.5) / _PATH_STEPS)[:, None]
        active = []
        for weight, bias in zip(self.weights[:-1], self.biases, strict=False):
            rows = (rows @ weight + bias).clip(0)
            active.append(rows > 0)
        slopes = np.tile(self.weights[-1] @ direction, (_PATH_STEPS, 1))
        for weight, mask in zip(self.weights[-2::-1], active[::-1], strict=True):
            slopes = (slopes * mask) @ weight.T
        return change * slopes.mean(axis=0)

    def to_arrays(self, name: str) -> dict[str, np.ndarray]:
        arrays = {f"{name}.weight{n}": weight for n, weight in enumerate(self.weights)}
        arrays |= {f"{name}.bias{n}": bias for n, bias in enumerate(self.biases)}
        return arrays if self.typical is None else arrays | {f"{name}.typical": self.typical}

    @classmethod
    def from_arrays(
        cls, arrays: Mapping[str, np.ndarray], name: str, names: Mapping[str, Sequence[str]]
    ) -> Network:
        layers = range(sum(key.startswith(f"{name}.weight") for key in arrays))
        return cls(
            [arrays[f"{name}.weight{n}"].astype(np.float32) for n in layers],
            [arrays[f"{name}.bias{n}"].astype(np.float32) for n in layers],
            names["inputs"],
            names["outputs"],
            arrays.get(f"{name}.typical"),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, (self.weights, self.biases, self.inputs, self.outputs, self.typical)


def _rearranged(rows: np.ndarray, names: Sequence[str], wanted: Sequence[str]) -> np.ndarray:
    places = {name: place for place, name in enumerate(wanted)}
    if unknown := [name for name in names if name not in places]:
        raise OcrfixError(
            f"the model weighs {unknown[0]}, which this release does not know: upgrade spacy_ocrfix"
        )
    result = np.zeros((len(wanted), *rows.shape[1:]), np.float32)
    result[[places[name] for name in names]] = rows
    return result


def sigmoid(values: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(np.minimum(-values, 30)))


def softmax(rows: np.ndarray) -> np.ndarray:
    powers = rows - rows.max(axis=1, keepdims=True)
    np.exp(powers, out=powers)
    powers /= powers.sum(axis=1, keepdims=True)
    return powers


def log_odds(probabilities: np.ndarray, floor: float = 1e-6) -> np.ndarray:
    return np.log((probabilities + floor) / ((1 - probabilities).clip(0) + floor))
