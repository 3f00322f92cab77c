"""The way through: passage → doubt → widen → search → parse → judge."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import repeat, tee
from typing import TypeVar

import numpy as np

from ..grammar.bunsetsu import Parse
from ..lattice import PROPOSAL, Lattice
from ..models.dense import parted
from ..models.network import sigmoid
from ..text.edits import Edit
from .doubt import find_doubts, measure_signs
from .judge import gather_evidence, judge
from .judge.evidence import position_rows
from .judge.speller import Speller
from .judge.stakes import stakes_of
from .parse import parse
from .passage.guard import Guard
from .passage.passage import Passage
from .search import Search, search
from .toolkit import Toolkit
from .widen import widen

Result = TypeVar("Result")
_LONGEST_IN_FULL = 50_000  # characters; all that the steps make takes about 2 kB for each
_POSITIONS_A_BATCH = 6000


@dataclass
class Study:
    """What the steps made of one passage. In a long document, what may be None is dropped."""

    passage: Passage
    signs: np.ndarray | None
    evidence: np.ndarray | None
    doubt_odds: np.ndarray | None
    search: Search
    parse: Parse | None
    verdicts: np.ndarray
    stakes: np.ndarray
    suspicions: tuple[np.ndarray, np.ndarray] | None = None  # kept in their place

    def position_evidence(self, toolkit: Toolkit) -> np.ndarray:
        assert self.parse and self.doubt_odds is not None
        signs = (
            measure_signs(self.passage, toolkit.model.errors) if self.signs is None else self.signs
        )
        return position_rows(signs, self.doubt_odds, self.search, self.parse, self.verdicts)

    def blame(self) -> np.ndarray:
        """Atsumi's score for each position."""
        if self.parse:
            return self.parse.blame()
        assert self.suspicions
        return self.suspicions[1]

    def slimmed(self, suspicion: np.ndarray) -> Study:
        contenders = self.search.contenders._replace(traits=np.zeros(0))
        return replace(
            self,
            passage=self.passage.slimmed(),
            search=replace(self.search, contenders=contenders),
            suspicions=(suspicion, self.blame()),
            signs=None,
            evidence=None,
            doubt_odds=None,
            parse=None,
        )


def misread_chances(studies: Sequence[Study], toolkit: Toolkit) -> list[np.ndarray]:
    """For each position of each."""
    rows = [one.position_evidence(toolkit) for one in studies if not one.suspicions]
    fresh = iter(parted(sigmoid(toolkit.networks.suspicion(*rows)[:, 0]), map(len, rows)))
    return [one.suspicions[0] if one.suspicions else next(fresh) for one in studies]


def study(passages: Sequence[Passage], toolkit: Toolkit) -> list[Study]:
    """Each step takes all the passages in turn, and each network takes their rows together."""
    model, networks, parser = toolkit.model, toolkit.networks, toolkit.parser
    wideners = [toolkit.widener(passage.language) for passage in passages]
    doubts = find_doubts(passages, model.errors, networks)
    coming, kept = tee(widen(passages, doubts, wideners, model.cloze, networks))
    searches = list(map(search, passages, coming, repeat(networks.sharpness)))
    widenings = list(kept)
    parses = list(map(parse, passages, searches, repeat(parser), repeat(model.errors.alphabet)))
    evidence = gather_evidence(passages, doubts, widenings, searches, parses, model)
    verdicts = judge(evidence, networks.judge)
    stakes = [stakes_of(one.contenders.traits) for one in searches]
    signs, odds = [doubt.signs for doubt in doubts], [doubt.odds for doubt in doubts]
    returned = map(Passage.returned, passages)
    return list(map(Study, returned, signs, evidence, odds, searches, parses, verdicts, stakes))


@dataclass
class Findings:
    """What the steps made of a document. Decisions and suspicion are drawn from it."""

    text: str
    guard: Guard
    toolkit: Toolkit
    tidied: list[Edit]
    withheld: list[Edit]
    studies: list[Study]

    def speller(self, one: Study) -> Speller:
        return Speller(self.text, one.passage, self.toolkit.model.errors.alphabet)

    def proposals(self) -> np.ndarray:
        """Rows of type PROPOSAL."""
        parts = [
            self.speller(one).proposals(one.search.arcs, one.search.channels)
            for one in self.studies
        ]
        return parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, PROPOSAL), *parts])

    def change_chances(self) -> np.ndarray:
        """For each character of the text, the search's probability that it should change."""
        chances = np.zeros(len(self.text), np.float32)
        for one in self.studies:
            self.speller(one).spread((1 - one.search.keeps[1::2]).clip(0), chances)
        return chances


def examine(
    lattice: Lattice, toolkit: Toolkit, guard: Guard | None = None, in_full: bool = False
) -> Findings:
    return examine_all([lattice], toolkit, [guard or Guard(lattice)], in_full)[0]


def examine_all(
    lattices: Sequence[Lattice], toolkit: Toolkit, guards: Sequence[Guard], in_full: bool = False
) -> list[Findings]:
    """A passage's results do not depend on those that are studied with it."""
    readings = list(map(toolkit.reader.read, lattices, guards))
    found = [
        Findings(guard.text, guard, toolkit, reading.tidied, reading.withheld, [])
        for guard, reading in zip(guards, readings, strict=True)
    ]
    waiting = (
        (own, passage)
        for own, reading in zip(found, readings, strict=True)
        for passage in reading.passages
    )
    for batch in batches(waiting, lambda pair: len(pair[1]), _POSITIONS_A_BATCH):
        studies = study([passage for _, passage in batch], toolkit)
        for (own, _), one in zip(batch, studies, strict=True):
            whole = in_full or len(own.text) <= _LONGEST_IN_FULL
            own.studies.append(one if whole else one.slimmed(*misread_chances([one], toolkit)))
    return found


def batches(
    items: Iterable[Result], size_of: Callable[[Result], int], enough: int
) -> Iterator[list[Result]]:
    """A batch ends with the item that fills it, so none is taken before it is needed."""
    batch, size = [], 0
    for item in items:
        batch.append(item)
        if (size := size + size_of(item)) >= enough:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
