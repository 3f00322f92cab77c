import numpy as np

from ..models.language import LanguageModel
from ..models.misreading import ErrorModel
from .holes import HoleIndex
from .passage import Passage

TRAITS: int
VOICING_TRAIT: int
WORD_TRAIT: int

class Widener:
    def __init__(
        self, language: LanguageModel, errors: ErrorModel, holes: HoleIndex, numerals: np.ndarray
    ) -> None: ...
    def start(self, passage: Passage, doubt: np.ndarray, brackets: np.ndarray) -> None: ...
    def widen(self, slots: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...
    def describe(self, arcs: np.ndarray) -> np.ndarray: ...
    def rehearse(
        self, slots: np.ndarray, contexts: np.ndarray, answers: np.ndarray, rivals: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
