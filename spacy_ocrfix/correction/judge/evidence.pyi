import numpy as np

from ...grammar.bunsetsu import Parse
from ..doubt import Doubt
from ..passage.passage import Passage
from ..search import Search

EDIT_EVIDENCE: list[str]
POSITION_EVIDENCE: list[str]

def edit_rows(
    passage: Passage,
    doubt: Doubt,
    search: Search,
    parse: Parse,
    looks: np.ndarray,
    words: np.ndarray,
    habits: np.ndarray,
) -> np.ndarray: ...
def position_rows(
    signs: np.ndarray, doubt_odds: np.ndarray, search: Search, parse: Parse, verdicts: np.ndarray
) -> np.ndarray: ...
