import numpy as np

class Dense:
    def __init__(
        self, weight: np.ndarray, bias: np.ndarray | float = 0, rectify: bool = False
    ) -> None: ...
    def __call__(self, rows: np.ndarray) -> np.ndarray: ...
