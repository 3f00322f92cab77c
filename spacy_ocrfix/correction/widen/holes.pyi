import numpy as np

class HoleIndex:
    def __init__(self, units: np.ndarray, ids: np.ndarray) -> None: ...
