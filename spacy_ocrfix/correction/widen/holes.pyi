import numpy as np

SHORTEST: int
LONGEST: int

class HoleIndex:
    def __init__(self, words: np.ndarray) -> None: ...

def unidic_words(units: np.ndarray, ids: np.ndarray) -> np.ndarray: ...
