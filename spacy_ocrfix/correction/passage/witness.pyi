import numpy as np

class Witness:
    def __init__(self, ids: np.ndarray) -> None: ...
