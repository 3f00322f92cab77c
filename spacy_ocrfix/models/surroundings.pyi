from collections.abc import Sequence

import numpy as np

class Surroundings:
    width: int
    def __init__(
        self,
        embeddings: np.ndarray,
        topics: np.ndarray,
        phrases: np.ndarray,
        widths: np.ndarray,
        topic_reach: int,
    ) -> None: ...
    def rows(self, texts: Sequence[np.ndarray], holes: Sequence[np.ndarray]) -> np.ndarray: ...
    def add_gradients(
        self,
        ids: np.ndarray,
        holes: np.ndarray,
        by_row: np.ndarray,
        by_embedding: np.ndarray,
        by_topic: np.ndarray,
    ) -> None: ...
