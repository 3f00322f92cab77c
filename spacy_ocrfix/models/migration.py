"""What networks.bin lacked in versions 1 and 2: the inputs' names, and the costs of terms."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

Names = dict[str, dict[str, list[str]]]
# Version 1 has no weight for a doubled mark, which is a kind of edit that it never makes.
_NEVER_MADE, _NEVER_WEIGHT = "is_double", -30


def first_costs() -> dict[str, dict[str, float]]:
    """The costs that went with those versions. A new fit also starts from them."""
    return json.loads(Path(__file__).with_name("first_costs.json").read_bytes())


def named_networks(
    stored: dict[str, np.ndarray], version: int
) -> tuple[dict[str, np.ndarray], Names]:
    groups: dict[str, list[str]] = {}
    for row in Path(__file__).with_name("unnamed_inputs.tsv").read_text("utf-8").splitlines()[1:]:
        group, since, names = row.split("\t")
        groups.setdefault(group, []).extend(names.split() if int(since) <= version else ())
    signs, traits = groups["signs"], groups["traits"]
    inputs = {
        "doubt": signs,
        "weights": signs + groups["slot"],
        "judge": signs + groups["slot"] + traits + groups["edit"],
        "suspicion": signs + groups["position"],
    }
    arrays = dict(stored)
    if _NEVER_MADE not in traits:
        last = max(name for name in stored if name.startswith("weights.weight"))
        bias = last.replace(".weight", ".bias")
        arrays[last] = np.pad(stored[last], [(0, 0), (0, 1)])
        arrays[bias], traits = np.append(stored[bias], _NEVER_WEIGHT), [*traits, _NEVER_MADE]
    return arrays, {
        name: {"inputs": own, "outputs": traits if name == "weights" else []}
        for name, own in inputs.items()
    }
