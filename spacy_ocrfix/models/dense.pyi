from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

_Layer = Callable[[np.ndarray], np.ndarray]
_Rows = TypeVar("_Rows", np.ndarray, list[np.ndarray])

class Dense:
    def __init__(
        self, weight: np.ndarray, bias: np.ndarray | float = 0, rectify: bool = False
    ) -> None: ...
    def __call__(self, *blocks: np.ndarray) -> np.ndarray: ...

def rough_dense(weight: np.ndarray, bias: np.ndarray | float = 0) -> _Layer: ...
def gated(rows: np.ndarray) -> np.ndarray: ...
def parted(rows: _Rows, sizes: Iterable[int]) -> list[_Rows]: ...
