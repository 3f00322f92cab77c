import numpy as np

STEPS_A_NAT: int

class WordTrie:
    def __init__(
        self,
        labels: np.ndarray = ...,
        firsts: np.ndarray = ...,
        costs: np.ndarray = ...,
        pairs: np.ndarray = ...,
        size: int = ...,
    ) -> None: ...
    def cost(self, ids: np.ndarray) -> int: ...
    def spellings(self, shortest: int, longest: int, dearest: int) -> np.ndarray: ...
