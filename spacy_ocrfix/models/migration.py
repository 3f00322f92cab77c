"""Brings the networks of earlier releases up to today's inputs, to which they give no weight."""

from __future__ import annotations

import numpy as np

# Version 1 has 140 signs, 6 more columns for a slot, 41 traits, and 51 more columns for an edit.
# By network: before which of its inputs new ones stand, and how many.
_ADDED_IN_2 = {
    "doubt": {140: 7},
    "weights": {140: 7},
    "judge": {140: 7, 187: 4, 238: 15},
    "suspicion": {140: 7},
}
# Of the new traits, the first is a kind of edit that version 1 never makes.
_NEW_TRAIT_WEIGHTS = np.array([-30, 0, 0, 0], np.float32)


def networks_from_version_1(stored: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    arrays = dict(stored)
    for name, added in _ADDED_IN_2.items():
        places = np.repeat(list(added), list(added.values()))
        arrays[f"{name}.weight0"] = np.insert(stored[f"{name}.weight0"], places, 0, axis=0)
    last = max(name for name in stored if name.startswith("weights.weight"))
    arrays[last] = np.pad(arrays[last], [(0, 0), (0, len(_NEW_TRAIT_WEIGHTS))])
    bias = last.replace(".weight", ".bias")
    arrays[bias] = np.append(stored[bias], _NEW_TRAIT_WEIGHTS)
    return arrays
