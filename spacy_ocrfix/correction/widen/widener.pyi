import numpy as np

from .candidates import Lister

class Widener(Lister):
    def widen(
        self, slots: np.ndarray, weights: np.ndarray, queries: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
    def rehearse(
        self,
        slots: np.ndarray,
        contexts: np.ndarray,
        answers: np.ndarray,
        queries: np.ndarray,
        rivals: int,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
