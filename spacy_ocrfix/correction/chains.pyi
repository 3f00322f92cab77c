import numpy as np

class Chains:
    def __init__(self, labels: np.ndarray) -> None: ...
