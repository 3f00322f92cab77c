import numpy as np

from ...models.trie import Trie

def beam_search(
    trie: Trie, kept: np.ndarray, arcs: np.ndarray, channels: np.ndarray, sharpness: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
