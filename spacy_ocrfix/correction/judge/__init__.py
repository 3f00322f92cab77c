"""Judge: from all the evidence on a contender, whether it would help, do nothing or harm."""

from __future__ import annotations

import numpy as np

from ...grammar.bunsetsu import Parse
from ...models.bundle import Model
from ...models.network import Network, softmax
from ..doubt import Doubt
from ..passage.passage import Passage
from ..search import Search
from ..widen import Widening
from .evidence import edit_rows
from .second_look import SecondLook
from .word_evidence import word_rows

HELPFUL, NEUTRAL, HARMFUL = range(3)


def gather_evidence(
    passage: Passage,
    doubt: Doubt,
    widening: Widening,
    search: Search,
    parse: Parse,
    model: Model,
) -> np.ndarray:
    """A row of EDIT_EVIDENCE for each contender."""
    looks = SecondLook(passage, model.cloze, search).rows(doubt.slots, widening.queries)
    return edit_rows(
        passage, doubt, search, parse, looks, word_rows(passage, search, model.errors.scripts)
    )


def judge(evidence: np.ndarray, network: Network) -> np.ndarray:
    """For each contender, the probabilities HELPFUL, NEUTRAL and HARMFUL."""
    return softmax(network(evidence)) if len(evidence) else np.zeros((0, 3), np.float32)
