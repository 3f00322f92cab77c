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
    def score(self, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...
    def probe(
        self, ids: np.ndarray, rivals: np.ndarray, least_cost: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
    def score_rows(self, rows: np.ndarray) -> np.ndarray: ...
