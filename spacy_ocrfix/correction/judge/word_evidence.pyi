import numpy as np

from ..passage.passage import Passage
from ..search import Search

WORD_EVIDENCE: list[str]

def word_rows(passage: Passage, search: Search, scripts: np.ndarray) -> np.ndarray: ...
