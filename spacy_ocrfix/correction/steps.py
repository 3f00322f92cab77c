"""The way through: passage → doubt → widen → search → parse → judge."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..grammar.bunsetsu import Parse
from ..lattice import PROPOSAL, Lattice
from ..text.edits import Edit
from .doubt import find_doubt
from .judge import gather_evidence, judge
from .parse import parse
from .passage.guard import Guard
from .passage.passage import Passage
from .search import Search, search
from .toolkit import Toolkit
from .widen import widen

_LONGEST_IN_FULL = 50_000  # characters; signs and evidence take about a kilobyte for each


@dataclass
class Study:
    """What the steps made of one passage."""

    passage: Passage
    signs: np.ndarray | None  # these two are dropped in long documents
    evidence: np.ndarray | None
    doubt_odds: np.ndarray
    search: Search
    parse: Parse
    verdicts: np.ndarray


def study(passage: Passage, toolkit: Toolkit) -> Study:
    model, networks, widener = toolkit.model, toolkit.networks, toolkit.widener(passage.language)
    doubt = find_doubt(passage, model.errors, networks.doubt)
    widening = widen(passage, doubt, widener, model.cloze, networks.weights, networks.sharpness)
    found = search(passage, widening, networks.sharpness)
    parsed = parse(passage, found, toolkit.parser, model.errors.alphabet)
    evidence = gather_evidence(passage, doubt, widening, found, parsed, model)
    verdicts = judge(evidence, networks.judge)
    return Study(passage, doubt.signs, evidence, doubt.odds, found, parsed, verdicts)


@dataclass
class Findings:
    """What the steps made of a document. Decisions and suspicion are drawn from it."""

    text: str
    guard: Guard
    toolkit: Toolkit
    tidied: list[Edit]
    studies: list[Study]

    def proposals(self) -> np.ndarray:
        """Rows of type PROPOSAL."""
        parts, code_points = [np.zeros(0, PROPOSAL)], self.toolkit.model.errors.alphabet.code_points
        for one in self.studies:
            rows, arcs = np.empty(len(one.search.arcs), PROPOSAL), one.search.arcs
            rows["start"], rows["end"] = one.passage.offsets(arcs)
            rows["first"], rows["second"] = code_points[arcs[:, 2:]].T
            rows["cost"] = -one.search.channels
            parts.append(rows)
        return np.concatenate(parts)

    def change_chances(self) -> np.ndarray:
        """For each character of the text, the search's probability that it should change."""
        chances = np.zeros(len(self.text), np.float32)
        for one in self.studies:
            real = one.passage.codes > 0
            chances[one.passage.starts[real]] = (1 - one.search.keeps[1::2][real]).clip(0)
        return chances


def examine(
    lattice: Lattice, toolkit: Toolkit, guard: Guard | None = None, in_full: bool = False
) -> Findings:
    guard = guard or Guard(lattice)
    reading = toolkit.reader.read(lattice, guard)
    findings = Findings(lattice.text, guard, toolkit, reading.tidied, [])
    for passage in reading.passages:
        findings.studies.append(one := study(passage, toolkit))
        if len(lattice.text) > _LONGEST_IN_FULL and not in_full:
            one.signs = one.evidence = None
    return findings
