import numpy as np

from ..models.dictionary import Dictionary
from .automaton import Automaton

THROUGH: int
USED: int
FAULTED: int
LENGTH: int
COST: int
NEXT_COST: int
UNKNOWN_WORD: int
FAULT: int
BEGINS: int
EDGE_COLUMNS: int
UNITS_PER_NAT: int

class MorphemeSearch:
    def __init__(self, dictionary: Dictionary, automaton: Automaton) -> None: ...
    def parse(
        self, edges: np.ndarray, clauses: np.ndarray, width: int, window: int
    ) -> tuple[np.ndarray, np.ndarray]: ...
