"""Earley's algorithm with errors. It leaves a packed forest of every analysis within its limits."""

from __future__ import annotations

import heapq
import math
from itertools import count

from .forest import Forest, Node
from .notation import Rule, Symbol
from .scanning import Scanner, Step, cost_of

_MARGIN = "·margin"  # matches nothing; what is added before and after the text clings to it


class Chart:
    """An item's `forward` cost is that of the best prefix that leads to it. Within a column,
    items are settled in order of it, which makes empty rules and left recursion safe."""

    def __init__(self, scanner: Scanner, limit: float = math.inf, window: float = math.inf) -> None:
        """No item costs more than `limit`, or `window` more than the best in its column."""
        self._scanner, self._limit, self._window = scanner, limit, window
        self._top = Rule("", (_MARGIN, scanner.grammar.start, _MARGIN), 1.0)
        columns = range(len(scanner.graph.edges))
        self._items: list[dict[tuple, Node]] = [{} for _ in columns]
        self._agendas: list[list[tuple]] = [[] for _ in columns]
        self._waiting: list[dict[str, list[tuple]]] = [{} for _ in columns]
        self._serials = count()
        self._add(0, self._top, 0, 0, 0.0, 0.0, 0.0, ())
        for column in columns:
            self._settle(column)

    def forest(self) -> Forest | None:
        root = self._items[-1].get((id(self._top), 3, 0))
        return Forest(root) if root and root.settled else None

    def _add(
        self,
        column: int,
        rule: Rule,
        dot: int,
        origin: int,
        forward: float,
        inner: float,
        cost: float,
        parts: tuple,
    ) -> None:
        if forward > self._limit or forward == math.inf:
            return
        node = self._items[column].get(key := (id(rule), dot, origin))
        if node is None:
            node = self._items[column][key] = Node(None)
        node.ways.append((cost, parts))
        if forward < node.forward and not node.settled:
            node.forward, node.inner = forward, inner
            entry = forward, inner, next(self._serials), node, rule, dot, origin
            heapq.heappush(self._agendas[column], entry)

    def _settle(self, column: int) -> None:
        agenda, waiting = self._agendas[column], self._waiting[column]
        finished: dict[tuple[str, int], Node] = {}
        steps: dict[tuple[Symbol | None, bool], list[Step]] = {}
        last = column == len(self._agendas) - 1
        ceiling = agenda[0][0] + self._window if agenda and not last else math.inf
        while agenda and agenda[0][0] <= ceiling:
            *_, node, rule, dot, origin = heapq.heappop(agenda)
            if node.settled:
                continue
            node.settled = True
            item = node, rule, dot, origin
            if dot == len(rule.body):
                self._complete(column, node, rule.head, origin, finished)
                continue
            symbol = rule.body[dot]
            if isinstance(symbol, str) and symbol != _MARGIN:
                waiting.setdefault(symbol, []).append(item)
                for new in (
                    self._scanner.grammar.by_head[symbol] if len(waiting[symbol]) == 1 else ()
                ):
                    cost = cost_of(new.probability) if self._scanner.weighted else 0
                    self._add(column, new, 0, column, node.forward + cost, cost, cost, ())
                if (symbol, column) in finished:
                    self._advance(column, item, finished[symbol, column])
            else:
                self._scan(column, item, steps)

    def _complete(
        self, column: int, node: Node, head: str, origin: int, finished: dict[tuple[str, int], Node]
    ) -> None:
        first = (head, origin) not in finished
        whole = finished.setdefault((head, origin), Node(head, inner=node.inner, settled=True))
        whole.ways.append((0, (node,)))
        for item in self._waiting[origin].get(head, ()) if first else ():
            self._advance(column, item, whole)

    def _advance(self, column: int, item: tuple, whole: Node) -> None:
        node, rule, dot, origin = item
        costs = node.forward + whole.inner, node.inner + whole.inner
        self._add(column, rule, dot + 1, origin, *costs, 0, (node, whole))

    def _scan(self, column: int, item: tuple, steps: dict) -> None:
        """An added character clings to the terminal after it, so each alignment counts once."""
        node, rule, dot, origin = item
        symbol = rule.body[dot]
        at_margin = symbol == _MARGIN
        if (None, at_margin) not in steps:
            steps[None, at_margin] = list(self._scanner.skips(column, at_margin))
        if not at_margin and (symbol, False) not in steps:
            steps[symbol, False] = list(self._scanner.matches(symbol, column))
        if at_margin:
            self._add(column, rule, dot + 1, origin, node.forward, node.inner, 0, (node,))
        skips = steps[None, at_margin]
        if at_margin and not dot and self._scanner.outside is None:
            skips = []  # the first terminal, or the last margin, takes them
        for moved, options in ((dot, skips), (dot + 1, () if at_margin else steps[symbol, False])):
            for target, cost, leaf in options:
                costs = node.forward + cost, node.inner + cost
                self._add(target, rule, moved, origin, *costs, cost, (node, leaf))
