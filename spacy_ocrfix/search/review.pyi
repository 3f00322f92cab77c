import numpy as np

from ..models.bundle import Model

class Review:
    def __init__(
        self,
        model: Model,
        kept: np.ndarray,
        keeps: np.ndarray,
        best_arcs: np.ndarray,
        best_posteriors: np.ndarray,
        arcs: np.ndarray,
        posteriors: np.ndarray,
    ) -> None: ...
    def rows(self, slots: np.ndarray, queries: np.ndarray) -> np.ndarray: ...
