"""Finds a grammar's nearest strings inside a text: by an automaton if it can, or by the chart."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from .channel import Channel, Edge, Graph
from .chart import Chart
from .forest import Leaf
from .notation import Characters, Grammar, Symbol
from .pattern_search import Column, PatternSearch
from .scanning import Scanner

Cell = tuple[tuple[str, float], ...]  # one character's candidates, with their probabilities
Match = tuple[float, list[Leaf]]  # its cost, margins included, and its leaves, margins left out
_Rest = tuple[Symbol, ...]  # what a derivation has yet to print
_VARIETY = 2
_FOR_LENGTH = 1e-9  # of strings that tie, the longest wins: it keeps the most of what was read
_MOST_SYMBOLS = 1_000_000  # unfolded, before a grammar is taken not to be regular


class Pattern:
    def __init__(self, grammar: Grammar, channel: Channel, outside: float, window: float) -> None:
        """`outside` and `window` are as for `Scanner` and `Chart`."""
        self._grammar, self._channel = grammar, channel
        self._outside, self._window = outside, window
        self._terminals: dict[Characters, int] = {}
        self._search = self._compiled()
        self._column = lru_cache(maxsize=4096)(self._new_column)

    def best(self, cells: Sequence[Cell], start: int, wanted: int) -> list[Match]:
        """The cheapest first. Leaves count the first cell as `start`."""
        if self._search is None:
            return self.best_by_chart(cells, start, wanted)
        columns, reads = zip(*map(self._column, (*cells, cells[-1])), strict=True)
        return [
            (
                cost,
                [
                    Leaf(start + at, start + at + read, reads[at][printed] if read else "", printed)
                    for at, printed, read in steps
                ],
            )
            for cost, steps in self._search.best(list(columns), self._outside, self._window, wanted)
        ]

    def best_by_chart(self, cells: Sequence[Cell], start: int, wanted: int) -> list[Match]:
        forest, matches = Chart(self._scanner(cells, start), window=self._window).forest(), []
        for cost, tree in forest.best(wanted) if forest else ():
            leaves = list(tree.leaves())
            inside = [number for number, leaf in enumerate(leaves) if leaf.printed]
            matches.append((cost, leaves[inside[0] : inside[-1] + 1]))
        return matches

    def _scanner(self, cells: Sequence[Cell], start: int) -> Scanner:
        edges = [[Edge(number, dict(cell))] for number, cell in enumerate(cells, 1)]
        graph = Graph([*edges, []], list(range(start, start + len(cells) + 1)))
        return Scanner(self._grammar, graph, self._channel, _VARIETY, self._outside)

    def _new_column(self, cell: Cell) -> tuple[Column, dict[str, str]]:
        """With the candidate that is taken for each printed character."""
        scanner = self._scanner([cell], 0)
        ((_, added, skipped),) = scanner.skips(0, False)
        steps = [list(scanner.matches(terminal, 0)) for terminal in self._terminals]
        reads = {leaf.printed: leaf.read for own in steps for moves, _, leaf in own if moves}
        rows = [
            [(cost - _FOR_LENGTH, leaf.printed, bool(moves)) for moves, cost, leaf in own]
            for own in steps
        ]
        return Column(rows, added), reads | {"": skipped.read}

    def _compiled(self) -> PatternSearch | None:
        """A state is a set of rests. There is no end of them if the grammar nests."""
        states: list[frozenset[_Rest]] = [frozenset([(self._grammar.start,)])]
        numbers: dict[frozenset[_Rest], int] = {}
        edges, accepting, unfolded = [], [], 0
        for state in states:
            pending, seen = sorted(state, key=repr), set(state)
            after: dict[Characters, set[_Rest]] = {}
            for rest in pending:
                if (unfolded := unfolded + len(rest) + 10) > _MOST_SYMBOLS:
                    return None
                if rest and isinstance(rest[0], Characters):
                    after.setdefault(rest[0], set()).add(rest[1:])
                elif rest and isinstance(rest[0], str):
                    longer = [rule.body + rest[1:] for rule in self._grammar.by_head[rest[0]]]
                    pending += [one for one in longer if one not in seen]
                    seen.update(longer)
            own = []
            for terminal, rests in after.items():
                if (number := numbers.setdefault(frozenset(rests), len(states))) == len(states):
                    states.append(frozenset(rests))
                own.append((self._terminals.setdefault(terminal, len(self._terminals)), number))
            edges.append(own)
            accepting.append(() in seen)
        return PatternSearch(edges, accepting)
