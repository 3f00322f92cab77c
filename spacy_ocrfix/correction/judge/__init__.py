"""Judge: from all the evidence on a contender, whether it would help, do nothing or harm."""

from __future__ import annotations

import numpy as np

from ...models.cloze import ClozeModel
from ...models.network import Network, softmax
from ..doubt import Doubt
from ..parse.parser import Parse
from ..passage.passage import Passage
from ..search import Search
from ..widen import Widening
from .evidence import edit_rows
from .second_look import SecondLook

HELPFUL, NEUTRAL, HARMFUL = range(3)


def gather_evidence(
    passage: Passage,
    doubt: Doubt,
    widening: Widening,
    search: Search,
    parse: Parse,
    cloze: ClozeModel,
) -> np.ndarray:
    """A row of EDIT_EVIDENCE for each contender."""
    looks = SecondLook(passage, cloze, search).rows(doubt.slots, widening.queries)
    return edit_rows(passage, doubt, search, parse, looks)


def judge(evidence: np.ndarray, network: Network) -> np.ndarray:
    """For each contender, the probabilities HELPFUL, NEUTRAL and HARMFUL."""
    return softmax(network(evidence)) if len(evidence) else np.zeros((0, 3), np.float32)
