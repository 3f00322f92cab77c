import numpy as np

def surroundings(
    ids: np.ndarray,
    holes: np.ndarray,
    embeddings: np.ndarray,
    topics: np.ndarray,
    reach: int,
    topic_reach: int,
) -> np.ndarray: ...
