"""The way through: passage → doubt → widen → search → parse → judge."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ..grammar.bunsetsu import Parse
from ..lattice import PROPOSAL, Lattice
from ..models.network import sigmoid
from ..text.edits import Edit
from .doubt import find_doubt, measure_signs
from .judge import gather_evidence, judge
from .judge.evidence import position_rows
from .parse import parse
from .passage.guard import Guard
from .passage.passage import Passage
from .search import Search, search
from .toolkit import Toolkit
from .widen import widen

Result = TypeVar("Result")
_LONGEST_IN_FULL = 50_000  # characters; all that the steps make takes about 2 kB for each
_POSITIONS_A_BATCH = 3000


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
    suspicions: tuple[np.ndarray, np.ndarray] | None = None  # kept in their place

    def position_evidence(self, toolkit: Toolkit) -> np.ndarray:
        assert self.parse and self.doubt_odds is not None
        signs = (
            measure_signs(self.passage, toolkit.model.errors) if self.signs is None else self.signs
        )
        return position_rows(signs, self.doubt_odds, self.search, self.parse, self.verdicts)

    def misread_chances(self, toolkit: Toolkit) -> np.ndarray:
        """For each position."""
        if self.suspicions:
            return self.suspicions[0]
        return sigmoid(toolkit.networks.suspicion(self.position_evidence(toolkit))[:, 0])

    def blame(self) -> np.ndarray:
        """Atsumi's score for each position."""
        if self.parse:
            return self.parse.blame()
        assert self.suspicions
        return self.suspicions[1]

    def slimmed(self, toolkit: Toolkit) -> Study:
        suspicions = self.misread_chances(toolkit), self.blame()
        return Study(
            self.passage.slimmed(), None, None, None, self.search, None, self.verdicts, suspicions
        )


def study(passages: Sequence[Passage], toolkit: Toolkit) -> list[Study]:
    """Each step takes all the passages in turn, while its weights are in the cache."""
    model, networks, parser = toolkit.model, toolkit.networks, toolkit.parser

    def each(step: Callable[..., Result], *inputs: Sequence[Any], using: tuple) -> list[Result]:
        return [step(*own, *using) for own in zip(*inputs, strict=True)]

    wideners = [toolkit.widener(passage.language) for passage in passages]
    doubts = each(find_doubt, passages, using=(model.errors, networks.doubt))
    widenings = each(
        widen, passages, doubts, wideners, using=(model.cloze, networks.weights, networks.sharpness)
    )
    searches = each(search, passages, widenings, using=(networks.sharpness,))
    parses = each(parse, passages, searches, using=(parser, model.errors.alphabet))
    evidence = each(gather_evidence, passages, doubts, widenings, searches, parses, using=(model,))
    verdicts = each(judge, evidence, using=(networks.judge,))
    signs, odds = [doubt.signs for doubt in doubts], [doubt.odds for doubt in doubts]
    return each(Study, passages, signs, evidence, odds, searches, parses, verdicts, using=())


@dataclass
class Findings:
    """What the steps made of a document. Decisions and suspicion are drawn from it."""

    text: str
    guard: Guard
    toolkit: Toolkit
    tidied: list[Edit]
    withheld: list[Edit]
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
        for (own, _), one in zip(
            batch, study([passage for _, passage in batch], toolkit), strict=True
        ):
            own.studies.append(
                one if in_full or len(own.text) <= _LONGEST_IN_FULL else one.slimmed(toolkit)
            )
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
