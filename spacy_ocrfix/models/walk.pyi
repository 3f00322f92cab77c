import numpy as np

from .trie import Trie

class Walk:
    def __init__(self, trie: Trie, ids: np.ndarray) -> None: ...
    def cost(self) -> float: ...
