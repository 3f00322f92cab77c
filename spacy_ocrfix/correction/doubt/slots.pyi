import numpy as np

from . import Doubt

DOUBT_SIGNS: list[str]

def doubted_slots(
    chances: np.ndarray, broken: np.ndarray, opens: bool, bar: tuple[float, ...]
) -> np.ndarray: ...
def slot_rows(doubt: Doubt, slots: np.ndarray) -> np.ndarray: ...
