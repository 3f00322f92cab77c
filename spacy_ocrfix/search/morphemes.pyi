import numpy as np

from ..grammar.automaton import Automaton
from ..models.dictionary import Dictionary

class MorphemeSearch:
    def __init__(self, dictionary: Dictionary, automaton: Automaton) -> None: ...
    def parse(
        self, edges: np.ndarray, clauses: np.ndarray, width: int, window: int
    ) -> tuple[np.ndarray, np.ndarray]: ...
