import numpy as np

def costs_of(probabilities: np.ndarray, least: float) -> np.ndarray: ...
def blame_of(slots: np.ndarray) -> np.ndarray: ...
def edges_of(
    codes: np.ndarray,
    arcs: np.ndarray,
    keep_costs: np.ndarray,
    arc_costs: np.ndarray,
    forms: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
def clauses_of(
    codes: np.ndarray, arcs: np.ndarray, nodes: np.ndarray, scripts: np.ndarray, open_end: bool
) -> np.ndarray: ...
