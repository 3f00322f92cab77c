import numpy as np

from ..models.language import LanguageModel
from ..models.misreading import ErrorModel
from .passage import Passage

def measure_signs(passage: Passage, language: LanguageModel, errors: ErrorModel) -> np.ndarray: ...
