import numpy as np

from ...models.walk import Walk
from ..passage.passage import Passage

HABIT_SIGNS: list[str]

def put_habit_signs(rows: np.ndarray, passage: Passage, walk: Walk) -> None: ...
