"""Judge: from all the evidence on a contender, whether it would help, do nothing or harm."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...grammar.bunsetsu import Parse
from ...models.bundle import Model
from ...models.dense import parted
from ...models.network import Network, softmax
from ..doubt import Doubt
from ..passage.passage import Passage
from ..search import Search
from ..widen import Widening
from .evidence import EDIT_EVIDENCE, edit_rows
from .habits import habit_rows
from .second_look import SecondLook
from .word_evidence import word_rows

HELPFUL, NEUTRAL, HARMFUL = range(3)
_NO_EVIDENCE = np.zeros((0, len(EDIT_EVIDENCE)), np.float32)


def gather_evidence(
    passages: Sequence[Passage],
    doubts: Sequence[Doubt],
    widenings: Sequence[Widening],
    searches: Sequence[Search],
    parses: Sequence[Parse],
    model: Model,
) -> list[np.ndarray]:
    """For each passage, a row of EDIT_EVIDENCE for each contender."""
    evidence = [_NO_EVIDENCE] * len(passages)
    looks = {
        at: SecondLook(passages[at], search, doubts[at].slots, model.cloze)
        for at, search in enumerate(searches)
        if len(search.contenders.arcs)
    }
    if not looks:
        return evidence
    texts, holes = [one.mended for one in looks.values()], [one.holes for one in looks.values()]
    for (at, look), again in zip(looks.items(), model.cloze.queries(texts, holes), strict=True):
        passage, search = passages[at], searches[at]
        rows = look.rows(widenings[at].queries, again)
        words = word_rows(passage, search, model.errors.scripts)
        habits = habit_rows(passage, search.contenders, model.errors)
        evidence[at] = edit_rows(passage, doubts[at], search, parses[at], rows, words, habits)
    return evidence


def judge(evidence: Sequence[np.ndarray], network: Network) -> list[np.ndarray]:
    """For each passage's contenders, the probabilities HELPFUL, NEUTRAL and HARMFUL."""
    return parted(softmax(network(*evidence)), map(len, evidence))
