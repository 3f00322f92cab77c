from collections.abc import Sequence

import numpy as np

def surroundings(
    texts: Sequence[np.ndarray],
    holes: Sequence[np.ndarray],
    embeddings: np.ndarray,
    topics: np.ndarray,
    reach: int,
    topic_reach: int,
) -> np.ndarray: ...
