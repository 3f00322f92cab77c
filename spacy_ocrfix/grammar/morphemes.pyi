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
        self,
        edges: np.ndarray,
        owners: np.ndarray,
        owner_count: int,
        clauses: np.ndarray,
        known: np.ndarray | None,
        width: int,
        window: int,
    ) -> tuple[np.ndarray, np.ndarray]: ...
