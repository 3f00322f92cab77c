import numpy as np

from ...lattice import Lattice
from ...models.trie import Trie

class Lines:
    def __init__(self, lattice: Lattice, codes: np.ndarray) -> None: ...
    def shown(self, start: int, end: int) -> np.ndarray: ...
    def breaks(
        self, at: np.ndarray, start: int, modern: np.ndarray, cuts: np.ndarray, trie: Trie
    ) -> np.ndarray: ...
