import numpy as np

class Witness:
    def __init__(self, text: str, ids: np.ndarray, scripts: np.ndarray) -> None: ...
