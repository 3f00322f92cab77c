import numpy as np

from ...models.misreading import ErrorModel
from ..passage.passage import Passage

SIGNS: list[str]

def measure_signs(passage: Passage, errors: ErrorModel) -> np.ndarray: ...
