"""Compare: other readings and an opinion are weighed against the first reading and our edits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...lattice import Lattice, names_of
from ...models.bundle import Comparers, Model, comparers_of
from ...models.network import sigmoid, softmax
from ..passage.guard import Guard
from ..steps import Findings, examine_all
from .account import Account
from .company import Company
from .evidence import FIRST_EVIDENCE, SECOND_EVIDENCE, Case
from .positions import POSITION_EVIDENCE, position_rows, verdict_columns
from .versions import Voice


@dataclass
class Comparison:
    case: Case
    networks: Comparers
    company: Company
    evidence: np.ndarray  # a row for each change
    verdicts: np.ndarray

    def misread_chances(self) -> np.ndarray:
        """For each inked character."""
        rows = np.hstack([position_rows(self.case), verdict_columns(self.company, self.verdicts)])
        return sigmoid(self.networks.suspicion(rows)[:, 0])


def compare(lattice: Lattice, findings: Findings) -> Comparison | None:
    """None if no other reading or opinion has anything to say."""
    speaking = [other.lattice for other in lattice.others if len(other.links)]
    if not speaking or not lattice.text.strip():
        return None
    model = findings.toolkit.model
    found = examine_all(speaking, findings.toolkit, list(map(Guard, speaking)))
    case = case_of(lattice, Account(lattice, findings), list(map(Account, speaking, found)), model)
    rows, company, networks = case.first_rows(), case.company(), matched(comparers_of(model))
    return Comparison(case, networks, company, *judged(company, rows, networks))


def case_of(lattice: Lattice, first: Account, accounts: Sequence[Account], model: Model) -> Case:
    """`accounts` has one for each of the lattice's others that is not wholly silent."""
    named = zip(lattice.others, names_of(lattice.others), strict=True)
    speaking = [(other, name) for other, name in named if len(other.links)]
    voices = [
        Voice(first.ink, other, account, name)
        for (other, name), account in zip(speaking, accounts, strict=True)
    ]
    return Case(first, voices, model)


def judged(
    company: Company, rows: np.ndarray, networks: Comparers
) -> tuple[np.ndarray, np.ndarray]:
    """The evidence and the verdicts. It judges twice, since what a voice is worth shows in how
    its other changes fare."""
    if not len(rows):
        return rows, np.zeros((0, 3), np.float32)
    rows = company.second_rows(rows, softmax(networks.first(rows)))
    return rows, softmax(networks.second(rows))


def matched(networks: Comparers) -> Comparers:
    """Rearranged for the rows that are filled today."""
    return Comparers(
        networks.first.matched(FIRST_EVIDENCE),
        networks.second.matched(SECOND_EVIDENCE),
        networks.suspicion.matched(POSITION_EVIDENCE),
    )
