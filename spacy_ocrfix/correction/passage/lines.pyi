from collections.abc import Sequence

import numpy as np

from ...lattice import Aside, Lattice
from ...models.trie import Trie

class Lines:
    def __init__(
        self, lattice: Lattice, codes: np.ndarray, asides: Sequence[Aside] = ()
    ) -> None: ...
    def shown(self, start: int, end: int) -> np.ndarray: ...
    def breaks(
        self, at: np.ndarray, start: int, modern: np.ndarray, cuts: np.ndarray, trie: Trie
    ) -> np.ndarray: ...
