import numpy as np

from ...models.cloze import ClozeModel
from ..passage.passage import Passage
from ..search import Search

LOOKS: list[str]

class SecondLook:
    def __init__(self, passage: Passage, cloze: ClozeModel, search: Search) -> None: ...
    def rows(self, slots: np.ndarray, queries: np.ndarray) -> np.ndarray: ...
