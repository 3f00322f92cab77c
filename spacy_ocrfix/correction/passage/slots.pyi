from typing import Any

import numpy as np

from ...lattice import Lattice
from .choices import Choices
from .lines import Lines

MOST_CHOICES: int

class Readings:
    has_other_cuts: bool
    def __init__(self, lattice: Lattice | None = None) -> None: ...

def short_choices(
    lattice: Lattice, candidate_codes: np.ndarray
) -> tuple[list[np.ndarray], list[tuple[int, int]]]: ...
def by_position(
    lines: Lines,
    start: int,
    shown: np.ndarray,
    breaks: np.ndarray,
    ids: np.ndarray,
    modern_ids: np.ndarray,
    modern_codes: np.ndarray,
    own_rules: np.ndarray,
    settled: np.ndarray,
    rule: int,
    engine: Readings,
) -> dict[str, Any]: ...
def by_slot(
    ranges: np.ndarray, start: int, choices: Choices
) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
def wanted_brackets(read: np.ndarray, rules: np.ndarray, brackets: np.ndarray) -> np.ndarray: ...
