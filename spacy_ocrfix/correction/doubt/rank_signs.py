"""An engine's scores against the passage's own, which means the same whatever their scale."""

from __future__ import annotations

import numpy as np

RANK_SIGNS = [
    f"{kind}_score_{name}" for kind in ("character", "word") for name in ("rank", "depth")
]


def put_rank_signs(rows: np.ndarray, readings: np.ndarray) -> None:
    """The rank is -log of the share that score as low. Depth is 0 at the median, 1 at the least."""
    for column in range(2):
        known = (readings[:, column] >= 0).nonzero()[0]
        if len(known):
            ordered = np.sort(scores := readings[known, column])
            middle = ordered[len(known) // 2]
            rows[known, 2 * column] = np.log(len(known) / ordered.searchsorted(scores, "right"))
            rows[known, 2 * column + 1] = (middle - scores).clip(0) / (middle - ordered[0] + 1e-4)
