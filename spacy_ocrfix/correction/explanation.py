"""Why each edit was made or offered: its rivals, the parse, and the evidence that weighed most."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

import numpy as np

from ..lattice import Said, others_at
from ..models.inputs import stem
from ..models.network import Network
from ..text.edits import Edit, apply_edits
from .compare.ruling import Ruling
from .decision import Decision
from .judge import HARMFUL, HELPFUL
from .judge.speller import Speller
from .steps import Findings, Study

_MOST_REASONS, _MOST_CANDIDATES, _CONTEXT = 5, 5, 10
_VOICES = {
    "for": "the reading that is for the edit",
    "against": "the reading that is against the edit",
    "opinion": "the opinion",
}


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
    origins: list[str] = field(default_factory=list)  # the other readings that have it, by name
    said: list[Said] = field(default_factory=list)  # what each of them has there


def explain(
    findings: Findings, decision: Decision, ruling: Ruling | None = None
) -> list[Explanation]:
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
                assert one.evidence is not None
                explanation.reasons = _reasons(findings.toolkit.networks.judge, one.evidence[index])
    if ruling:
        _add_comparison(explanations, ruling)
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


def _reasons(network: Network, row: np.ndarray) -> list[tuple[str, float]]:
    direction = np.zeros(3, np.float32)
    direction[[HELPFUL, HARMFUL]] = 1, -1
    shares = network.contributions(row[: len(network.inputs)], direction)
    totals: dict[str, float] = defaultdict(float)
    for name, share in zip(network.inputs, shares.tolist(), strict=True):
        totals[stem(name)] += share
    return sorted(totals.items(), key=lambda reason: -abs(reason[1]))[:_MOST_REASONS]


def _add_comparison(explanations: dict[tuple, Explanation], ruling: Ruling) -> None:
    """An edit of several changes is explained by its first. The reasons are those of the first
    verdict, on which the second mostly rests."""
    comparison, case = ruling.comparison, ruling.case
    for start, end, after, names in ruling.decision().origins:
        if explanation := explanations.get((start, end, case.first.lattice.text[start:end], after)):
            explanation.origins = names
    for edit, changes in ruling.changes.items():
        if explanation := explanations.get(edit[:4]):
            numbers = [case.numbers[change] for change in changes]
            explanation.harm = float(comparison.verdicts[numbers, HARMFUL].mean())
            explanation.parses = list(_parses(case.first.findings, edit))
            row = comparison.evidence[numbers[0]]
            explanation.reasons = _reasons(comparison.networks.first, row)
            explanation.said = others_at(case.first.lattice, edit.start, edit.end)


def meaning(name: str) -> str | None:
    """Of a piece of evidence, in plain words."""
    side = "with the edit" if "edited_" in name else "as read"
    voice = _VOICES.get(name.partition(".")[0])
    for patterns, words in _meanings():
        if any(fnmatchcase(name, one) and ("." in one) == bool(voice) for one in patterns.split()):
            return words.format(side=side, voice=voice)
    return None


@cache
def _meanings() -> list[list[str]]:
    rows = Path(__file__).with_name("meanings.tsv").read_text("utf-8").splitlines()
    return [row.split("\t") for row in rows if not row.startswith("#")]
