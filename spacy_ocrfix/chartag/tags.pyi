import numpy as np

from .costs import Costs
from .table import WordTable

class TagSearch:
    def __init__(self, table: WordTable, costs: Costs) -> None: ...
    def search(
        self,
        sightings: np.ndarray,
        costs: np.ndarray,
        ruler: np.ndarray,
        openings: np.ndarray,
        closings: np.ndarray,
        ceiling: float,
        margin: float,
        every_place: bool,
    ) -> list[tuple[float, int, int, list[tuple[int, int, int]]]]: ...
