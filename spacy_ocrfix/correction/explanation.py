"""Why each edit was made or offered: its rivals, the parse, and the evidence that weighed most."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..models.inputs import stem
from ..text.edits import Edit, apply_edits
from .decision import Decision
from .judge import HARMFUL, HELPFUL
from .judge.evidence import EDIT_EVIDENCE
from .judge.speller import Speller
from .steps import Findings, Study

_MOST_REASONS, _MOST_CANDIDATES, _CONTEXT = 5, 5, 10


@dataclass
class Explanation:
    """An edit that follows from a rule, or from another component, has only the first two."""

    edit: Edit
    made: bool
    harm: float | None = None  # the probability that it adds an error
    candidates: list[tuple[str, float]] = field(default_factory=list)  # with their posteriors
    parses: list[list[str]] = field(default_factory=list)  # bunsetsu as read, and as edited
    # Evidence by name, with what it adds to the log odds of helping against harming.
    reasons: list[tuple[str, float]] = field(default_factory=list)


def explain(findings: Findings, decision: Decision) -> list[Explanation]:
    """The findings must have been kept in full."""
    explanations = {edit[:4]: Explanation(edit, False) for edit in decision.offers}
    explanations |= {edit[:4]: Explanation(edit, True) for edit in decision.edits}
    for one in findings.studies:
        speller = findings.speller(one)
        arcs = one.search.contenders.arcs
        for index, edit in enumerate(
            speller.edits(arcs, np.ones(len(arcs), bool), one.verdicts[:, HELPFUL])
        ):
            if explanation := explanations.get(edit[:4]):
                explanation.harm = float(one.verdicts[index, HARMFUL])
                explanation.candidates = _candidates(one, speller, edit, arcs[index, 0])
                explanation.parses = list(_parses(findings, edit))
                explanation.reasons = _reasons(findings, one, index)
    return sorted(explanations.values(), key=lambda explanation: explanation.edit)


def _candidates(one: Study, speller: Speller, edit: Edit, slot: int) -> list[tuple[str, float]]:
    search = one.search
    rivals = speller.edits(search.arcs, search.arcs[:, 0] == slot, search.posteriors)
    listed = [(edit.before, float(search.keeps[slot])), *(rival[3:] for rival in rivals)]
    return sorted(listed, key=lambda candidate: -candidate[1])[:_MOST_CANDIDATES]


def _parses(findings: Findings, edit: Edit) -> Iterator[list[str]]:
    first = max(edit.start - _CONTEXT, 0)
    read = findings.text[first : edit.end + _CONTEXT]
    moved = edit._replace(start=edit.start - first, end=edit.end - first)
    for text in (read, apply_edits(read, [moved])):
        yield findings.toolkit.parser.bunsetsu_of("".join(text.split()))


def _reasons(findings: Findings, one: Study, index: int) -> list[tuple[str, float]]:
    assert one.evidence is not None
    direction = np.zeros(3, np.float32)
    direction[[HELPFUL, HARMFUL]] = 1, -1
    shares = findings.toolkit.networks.judge.contributions(one.evidence[index], direction)
    totals: dict[str, float] = defaultdict(float)
    for name, share in zip(EDIT_EVIDENCE, shares.tolist(), strict=True):
        totals[stem(name)] += share
    return sorted(totals.items(), key=lambda reason: -abs(reason[1]))[:_MOST_REASONS]
