from collections.abc import Callable

import numpy as np

Run = tuple[str, list[str], np.ndarray, np.ndarray]

class Unusual(Exception): ...

def lift_words(
    content: bytes, needs_space: Callable[[str, str], bool]
) -> tuple[bytes, list[Run]]: ...
