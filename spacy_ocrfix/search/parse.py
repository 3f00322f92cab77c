"""Runs the morpheme search over a passage and the arcs that the beam search left."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..characters import Script, script_table
from ..grammar.automaton import Automaton
from ..models.dictionary import WIDENED, unidic
from .morphemes import MorphemeSearch

# What the search says of an edge. The last six describe the best analysis, and are 0 off it.
EDGE_COLUMNS = (
    "through",  # how much dearer than the best the cheapest analysis through it is
    "used",  # the share of near-minimal analyses that take it
    "faulted",  # and of those that find a fault in its word
    "length",
    "cost",  # of its word and the join before that
    "next_cost",
    "unknown",
    "fault",
    "begins",  # 1: a word; 2: a bunsetsu too
)
THROUGH, USED, FAULTED, LENGTH, COST, NEXT_COST, UNKNOWN, FAULT, BEGINS = range(len(EDGE_COLUMNS))
UNITS_PER_NAT = 800
_BEAM, _PLAIN_BEAM = (6, 8000), (4, 5000)  # items that go on from a node, and their window
_LONGEST_CLAUSE = 160  # keeps the counts of analyses within a double
_NO_ARCS = np.zeros((0, 4), np.int32)


@dataclass
class Parse:
    """Rows of EDGE_COLUMNS."""

    keeps: np.ndarray  # by slot; zeros for a gap that has no arcs
    arcs: np.ndarray
    totals: np.ndarray  # by clause: the fewest edits, and the analyses with at most one more

    def blame(self) -> np.ndarray:
        """Atsumi's score: the share of near-minimal analyses that change or fault a position."""
        characters = self.keeps[1::2]
        return (1 - characters[:, USED] + characters[:, FAULTED]).clip(0, 1)


class Parser:
    def __init__(self, automaton: Automaton) -> None:
        self._search = MorphemeSearch(unidic(), automaton)

    def parse(
        self,
        codes: np.ndarray,
        arcs: np.ndarray = _NO_ARCS,
        costs: tuple[np.ndarray, np.ndarray] | None = None,
        open_end: bool = False,
        beam: tuple[int, int] = _BEAM,
    ) -> Parse:
        """`codes` has a code point for each position, and 0 at a break and at the end.

        An arc is (first slot, last slot, two code points). `costs` are the slots' and the arcs'.
        """
        slots = 2 * len(codes)
        keep_costs, arc_costs = costs or (np.zeros(slots), np.zeros(len(arcs)))
        live = np.arange(slots + 1) % 2 == 1
        live[arcs[:, 0]] = live[-1] = True
        kept = np.flatnonzero(live[:-1])
        double = np.flatnonzero(arcs[:, 3])  # its second character gets a node of its own
        room = live.astype(np.int32)
        room[arcs[double, 0]] += 1
        nodes = room.cumsum() - room  # of a slot, or of the next that is live
        edges = np.zeros((len(kept) + len(arcs) + len(double), 5), np.int32)
        keeping, changing = edges[: len(kept)], edges[len(kept) : len(kept) + len(arcs)]
        keeping[:, 0], keeping[:, 1] = nodes[kept], nodes[kept + 1]
        keeping[:, 2], keeping[:, 3] = codes[kept // 2] * (kept % 2), keep_costs[kept]
        changing[:, 0], changing[:, 1] = nodes[arcs[:, 0]], nodes[arcs[:, 1] + 1]
        changing[:, 2], changing[:, 3], changing[:, 4] = arcs[:, 2], arc_costs, 1
        if len(double):
            seconds = edges[-len(double) :]
            seconds[:, 0], seconds[:, 1] = changing[double, 0] + 1, changing[double, 1]
            seconds[:, 2], changing[double, 1] = arcs[double, 3], seconds[:, 0]
        edges[:, 2] = _dictionary_forms()[edges[:, 2]]
        order = np.lexsort((edges[:, 3], edges[:, 0]))
        clauses = _clauses(codes, arcs, open_end)
        clauses[:, :2] = nodes[2 * clauses[:, :2]]
        results = np.empty((len(edges), len(EDGE_COLUMNS)), np.float32)
        results[order], totals = self._search.parse(edges[order], clauses, *beam)
        keeps = np.zeros((slots, len(EDGE_COLUMNS)), np.float32)
        keeps[kept] = results[: len(kept)]
        return Parse(keeps, results[len(kept) : len(kept) + len(arcs)], totals)

    def bunsetsu(self, codes: np.ndarray, open_end: bool = False) -> np.ndarray:
        """The positions at which a bunsetsu begins."""
        begins = self.parse(codes, open_end=open_end, beam=_PLAIN_BEAM).keeps[1::2, BEGINS] == 2
        begins[0] = True
        begins[1:] |= codes[:-1] == 0
        return np.flatnonzero(begins & (codes != 0))


def _clauses(codes: np.ndarray, arcs: np.ndarray, open_end: bool) -> np.ndarray:
    """Rows as the search takes them, but by position. They end at breaks and sure full stops."""
    contested, spanned = np.zeros((2, len(codes) + 1), bool)
    contested[arcs[:, 0] // 2] = spanned[arcs[arcs[:, 1] > arcs[:, 0], 1] // 2] = True
    scripts = script_table()[codes]
    stops = codes == 0
    stops[:-1] |= (
        (codes[:-1] == ord("。"))
        & ~contested[:-2]
        & (codes[1:] != 0)
        & ((scripts[1:] != Script.PUNCTUATION) | (codes[1:] == ord("「")))
    )
    rows, start, state = [], 0, 0
    for end in (np.flatnonzero(stops) + 1).tolist():
        while end - start > _LONGEST_CLAUSE:
            first = start + _LONGEST_CLAUSE // 2
            window = slice(first, start + _LONGEST_CLAUSE - 1)
            ease = 2 * (codes[window] == ord("、")) + (scripts[window] == Script.HIRAGANA)
            ease[spanned[first + 1 : start + _LONGEST_CLAUSE]] = -1
            cut = first + int(ease.argmax()) + 1
            rows.append((start, cut, state, True))
            start, state = cut, 1
        rows.append((start, end, state, open_end and end == len(codes)))
        start, state = end, 0
    return np.array(rows, np.int32)


@cache
def _dictionary_forms() -> np.ndarray:
    forms = np.arange(0x110000, dtype=np.int32)
    forms[list(WIDENED)] = list(WIDENED.values())
    return forms
