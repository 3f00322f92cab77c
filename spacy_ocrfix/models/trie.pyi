import numpy as np

QUANTISATION: tuple[float, float, int]

class Trie:
    def __init__(
        self,
        labels: np.ndarray,
        costs: np.ndarray,
        marks: np.ndarray,
        contexts: np.ndarray,
        size: int,
    ) -> None: ...
    def score(self, ids: np.ndarray) -> np.ndarray: ...
    def score_rows(self, rows: np.ndarray) -> np.ndarray: ...
