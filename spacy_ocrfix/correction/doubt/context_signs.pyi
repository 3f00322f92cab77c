import numpy as np

from ...models.misreading import ErrorModel
from ..passage.passage import Passage

CONTEXT_SIGNS: list[str]

def put_context_signs(rows: np.ndarray, passage: Passage, errors: ErrorModel) -> None: ...
