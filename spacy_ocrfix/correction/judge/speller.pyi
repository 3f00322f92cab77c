import numpy as np

from ...models.alphabet import Alphabet
from ...text.edits import Edit
from ..passage.passage import Passage

class Speller:
    def __init__(self, text: str, passage: Passage, alphabet: Alphabet) -> None: ...
    def edits(
        self, arcs: np.ndarray, chosen: np.ndarray, confidences: np.ndarray
    ) -> list[Edit]: ...
    def shortlists(
        self, arcs: np.ndarray, chances: np.ndarray, doubt: np.ndarray, threshold: float
    ) -> list[tuple[int, int, list[str]]]: ...
