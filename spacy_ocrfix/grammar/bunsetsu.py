"""Parses text, and other readings of it, into UniDic's words under the bunsetsu grammar."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from ..lattice import code_points
from ..models.dictionary import WIDENED, unidic
from ..models.syntax import SyntaxModel
from ..text.characters import script_table
from .automaton import Automaton
from .morpheme_graph import blame_of, clauses_of, edges_of
from .morphemes import BEGINS, MorphemeSearch
from .rater import Rater

_BEAM, _PLAIN_BEAM = (6, 8000), (4, 5000)  # items that go on from a node, and their window
# Forms that are spelled alike must all last until the next word tells them apart.
_STRICT_BEAM = 7, 7000
_NO_ARCS = np.zeros((0, 4), np.int32)


@dataclass
class Parse:
    """Rows of EDGE_COLUMNS."""

    keeps: np.ndarray  # by slot; zeros for a gap that has no arcs
    arcs: np.ndarray
    totals: np.ndarray  # by clause: the fewest edits, and the analyses with at most one more
    keep_costs: np.ndarray  # at which the slots and the arcs entered
    arc_costs: np.ndarray

    def blame(self) -> np.ndarray:
        """Atsumi's score: the share of near-minimal analyses that change or fault a position."""
        return blame_of(self.keeps)


class Parser:
    def __init__(self, automaton: Automaton, syntax: SyntaxModel | None = None) -> None:
        self.automaton, self.is_strict = automaton, bool(automaton.misjoins.any())
        self._search = MorphemeSearch(unidic(), automaton, Rater(syntax) if syntax else None)

    def parse(
        self,
        codes: np.ndarray,
        arcs: np.ndarray = _NO_ARCS,
        costs: tuple[np.ndarray, np.ndarray] | None = None,
        open_end: bool = False,
        beam: tuple[int, int] = _BEAM,
        known: np.ndarray | None = None,
    ) -> Parse:
        """`codes` has a code point for each position, and 0 at a break and at the end.

        An arc is (first slot, last slot, two code points). `costs` are the slots' and the arcs'.
        A clause with no arcs is not parsed again if its analysis is `known`.
        """
        slots = 2 * len(codes)
        keep_costs, arc_costs = costs or (np.zeros(slots, "f"), np.zeros(len(arcs), "f"))
        edges, owners, nodes = edges_of(codes, arcs, keep_costs, arc_costs, _dictionary_forms())
        clauses = clauses_of(codes, arcs, nodes, script_table(), open_end)
        owner_count = slots + len(arcs) + 1
        rows, totals = self._search.parse(edges, owners, owner_count, clauses, known, *beam)
        return Parse(rows[:slots], rows[slots:-1], totals, keep_costs, arc_costs)

    def analyse(self, codes: np.ndarray, open_end: bool = False) -> np.ndarray:
        """A row of EDGE_COLUMNS for each position of a text that has no other readings."""
        beam = _STRICT_BEAM if self.is_strict else _PLAIN_BEAM
        return self.parse(codes, open_end=open_end, beam=beam).keeps[1::2].copy()

    def bunsetsu(self, codes: np.ndarray, open_end: bool = False) -> np.ndarray:
        """The positions at which a bunsetsu begins."""
        return bunsetsu_starts(codes, self.analyse(codes, open_end)[:, BEGINS])

    def bunsetsu_of(self, text: str) -> list[str]:
        """Of a piece of text with no white space."""
        cuts = self.bunsetsu(code_points(text + "\0"), open_end=True).tolist()
        return [text[start:end] for start, end in pairwise([*cuts, len(text)])]


def bunsetsu_starts(codes: np.ndarray, beginnings: np.ndarray) -> np.ndarray:
    """From the column BEGINS of an analysis."""
    begins = beginnings == 2
    begins[0] = True
    begins[1:] |= codes[:-1] == 0
    return np.flatnonzero(begins & (codes != 0))


@cache
def _dictionary_forms() -> np.ndarray:
    forms = np.arange(0x110000, dtype=np.int32)
    forms[list(WIDENED)] = list(WIDENED.values())
    return forms
