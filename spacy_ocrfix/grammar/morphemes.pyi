import numpy as np

from ..models.dictionary import Dictionary
from .automaton import Automaton
from .rater import Rater

THROUGH: int
USED: int
FAULTED: int
DETOUR: int
LENGTH: int
COST: int
NEXT_COST: int
UNKNOWN_WORD: int
FAULT: int
BEGINS: int
TOKEN: int
ROLE_COST: int
NEXT_ROLE_COST: int
WORD_COST: int
EDGE_COLUMNS: int
UNITS_PER_NAT: int

class MorphemeSearch:
    def __init__(
        self, dictionary: Dictionary, automaton: Automaton, rater: Rater | None
    ) -> None: ...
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
