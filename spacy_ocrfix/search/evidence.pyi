import numpy as np

from .draft import Draft
from .parse import Parse

def slot_rows(signs: np.ndarray, doubt: np.ndarray, slots: np.ndarray) -> np.ndarray: ...
def edit_rows(draft: Draft, signs: np.ndarray, parse: Parse) -> np.ndarray: ...
def position_rows(
    draft: Draft, signs: np.ndarray, parse: Parse, verdicts: np.ndarray
) -> np.ndarray: ...
