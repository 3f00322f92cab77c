import numpy as np

from ...models.misreading import ErrorModel
from ...models.walk import Walk
from ..passage.passage import Passage

CONTEXT_SIGNS: list[str]
GRAMMAR_SIGNS: list[str]

def put_context_signs(
    rows: np.ndarray, passage: Passage, walk: Walk, errors: ErrorModel
) -> None: ...
