import numpy as np

from ...models.cloze import ClozeModel
from ..passage.passage import Passage
from ..search import Search

LOOKS: list[str]

class SecondLook:
    mended: np.ndarray
    holes: np.ndarray
    def __init__(
        self, passage: Passage, search: Search, slots: np.ndarray, cloze: ClozeModel
    ) -> None: ...
    def rows(self, asked: np.ndarray, again: np.ndarray) -> np.ndarray: ...
