import numpy as np

from ..models.bundle import Model
from .holes import HoleIndex
from .passage import Passage

TRAITS: int
VOICING_TRAIT: int
WORD_TRAIT: int

class Site:
    def __init__(self, model: Model, holes: HoleIndex, numerals: np.ndarray) -> None: ...
    def start(self, passage: Passage, doubt: np.ndarray) -> None: ...
