import numpy as np

from ...models.bundle import Model
from ...models.language import LanguageModel
from ..passage.passage import Passage
from .holes import HoleIndex

TRAITS: list[str]

class Describer:
    def __init__(
        self, model: Model, language: LanguageModel, holes: HoleIndex, numerals: np.ndarray
    ) -> None: ...
    def start(self, passage: Passage, doubt: np.ndarray) -> None: ...
