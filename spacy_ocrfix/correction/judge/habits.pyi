import numpy as np

from ...models.misreading import ErrorModel
from ..passage.passage import Passage
from ..search import Contenders

HABITS: list[str]

def habit_rows(passage: Passage, contenders: Contenders, errors: ErrorModel) -> np.ndarray: ...
