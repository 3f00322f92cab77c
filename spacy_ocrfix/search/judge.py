"""Takes a lattice the whole way through. Components that ask in turn share the work."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Generic, TypeVar

import numpy as np

from ..edits import Edit
from ..grammar.automaton import compile_bunsetsu
from ..lattice import PROPOSAL, Lattice
from ..models.bundle import Model
from ..models.network import sigmoid, softmax
from .draft import Draft, Drafter
from .evidence import edit_rows, position_rows
from .parse import Parse, Parser
from .passage import read_passages
from .tidy import tidy

HELPFUL, NEUTRAL, HARMFUL = range(3)
_LONGEST_WITH_SIGNS = 50_000  # characters; signs take 600 bytes each
Result = TypeVar("Result")


class _Latest(Generic[Result]):
    """Remembers a function's result for the last lattice. A pipeline takes a Doc at a time."""

    def __init__(self, function: Callable[[Lattice], Result]) -> None:
        self._function = function
        self._memory: tuple[weakref.ref[Lattice], Result] | None = None

    def __call__(self, lattice: Lattice) -> Result:
        memory = self._memory
        if memory is None or memory[0]() is not lattice:
            self._memory = memory = None
            memory = self._memory = weakref.ref(lattice, self._forget), self._function(lattice)
        return memory[1]

    def _forget(self, _: object) -> None:
        self._memory = None


@dataclass
class Drafted:
    tidied: list[Edit]
    drafts: list[Draft]


@dataclass
class Judged:
    draft: Draft
    parse: Parse
    verdicts: np.ndarray  # for each contender, the probabilities HELPFUL, NEUTRAL and HARMFUL


class Searcher:
    def __init__(self, model: Model) -> None:
        self.model, self.drafter = model, Drafter(model)
        self.search = _Latest(self._search)

    def _search(self, lattice: Lattice) -> Drafted:
        language, drafts = self.model.language, []
        tidied = tidy(lattice.text, language)
        for passage in read_passages(lattice, tidied, self.model.errors.alphabet, language):
            drafts.append(self.drafter.draft(passage))
            if len(lattice.text) > _LONGEST_WITH_SIGNS:
                drafts[-1].signs = None
        return Drafted(tidied, drafts)

    def proposals(self, lattice: Lattice) -> np.ndarray:
        """Rows of type PROPOSAL."""
        parts = [np.zeros(0, PROPOSAL)]
        for draft in self.search(lattice).drafts:
            rows, arcs = np.empty(len(draft.arcs), PROPOSAL), draft.arcs
            rows["start"], rows["end"] = draft.passage.offsets(arcs)
            rows["first"], rows["second"] = self.model.errors.alphabet.code_points[arcs[:, 2:]].T
            rows["cost"] = -draft.channels
            parts.append(rows)
        return np.concatenate(parts)

    def doubt(self, lattice: Lattice) -> np.ndarray:
        """For each character of the text, the beam search's probability that it is wrong."""
        doubt = np.zeros(len(lattice.text), np.float32)
        for draft in self.search(lattice).drafts:
            real = draft.passage.codes > 0
            doubt[draft.passage.starts[real]] = (1 - draft.keeps[1::2][real]).clip(0)
        return doubt

    def signs(self, draft: Draft) -> np.ndarray:
        return self.drafter.signs(draft.passage) if draft.signs is None else draft.signs


class Judge:
    def __init__(self, searcher: Searcher, parser: Parser) -> None:
        self.model, self.searcher, self.parser = searcher.model, searcher, parser
        self.judge = _Latest(self._judge)

    def _judge(self, lattice: Lattice) -> list[Judged]:
        judged = []
        for draft in self.searcher.search(lattice).drafts:
            parse = self.parser.parse_draft(draft, self.model.errors.alphabet)
            verdicts = np.zeros((0, 3), np.float32)
            if len(draft.contenders.arcs):
                rows = edit_rows(draft, self.searcher.signs(draft), parse)
                verdicts = softmax(self.model.networks.judge(rows))
            judged.append(Judged(draft, parse, verdicts))
        return judged

    def suspicion(self, judged: Judged) -> np.ndarray:
        """For each position, the probability that it was misread."""
        signs = self.searcher.signs(judged.draft)
        rows = position_rows(judged.draft, signs, judged.parse, judged.verdicts)
        return sigmoid(self.model.networks.suspicion(rows)[:, 0])


@lru_cache(maxsize=2)
def searcher_for(model: Model) -> Searcher:
    return Searcher(model)


@lru_cache(maxsize=2)
def judge_for(model: Model, grammar: str | None, sentence_final: bool) -> Judge:
    """`grammar` is the text of a bunsetsu grammar, or None for the shipped one."""
    return Judge(searcher_for(model), Parser(compile_bunsetsu(grammar, sentence_final)))
