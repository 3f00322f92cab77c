"""A packed forest of analyses: its best distinct strings, its counts, and its trees."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, product
from typing import Any, NamedTuple

from ..text.errors import OcrfixError


class Leaf(NamedTuple):
    """`text[start:end]` was read as `read` where the grammar has `printed`. Either may be ""."""

    start: int
    end: int
    read: str
    printed: str


class Tree(NamedTuple):
    symbol: str
    children: tuple[Tree | Leaf, ...]

    def leaves(self) -> Iterator[Leaf]:
        pending: list[Tree | Leaf] = [self]
        while pending:
            if isinstance(part := pending.pop(), Leaf):
                yield part
            else:
                pending += part.children[::-1]

    @property
    def text(self) -> str:
        """The string of the language that this analysis gives."""
        return "".join(leaf.printed for leaf in self.leaves())

    @property
    def errors(self) -> list[Leaf]:
        return [leaf for leaf in self.leaves() if leaf.read != leaf.printed]


@dataclass(eq=False, slots=True)
class Node:
    symbol: str | None  # None for part of a rule
    ways: list[tuple[float, tuple]] = field(default_factory=list)  # a cost, and nodes or a leaf
    forward: float = math.inf
    inner: float = math.inf
    settled: bool = False


def _children(symbol: str | None, parts: Any) -> tuple[Tree | Leaf, ...]:
    """What a node hands to its parent. The notation's own helper symbols are spliced out."""
    children = tuple(child for part in parts for child in part)
    return children if symbol is None or "·" in symbol else (Tree(symbol, children),)


def _whole(children: tuple[Tree | Leaf, ...]) -> Tree:
    """The start symbol's tree, with what was added before and after it taken in."""
    symbol = next(child.symbol for child in children if isinstance(child, Tree))
    parts = (child.children if isinstance(child, Tree) else (child,) for child in children)
    return Tree(symbol, _children(None, parts))


class Forest:
    def __init__(self, root: Node) -> None:
        self.root = root
        self._uses: dict[Node, list[tuple[Node, float, tuple, int]]] = defaultdict(list)
        self._outer: dict[Node, float] = {}  # the least that the rest of an analysis costs
        serials = count()
        agenda = [(0.0, next(serials), root)]
        while agenda:
            outer, _, node = heapq.heappop(agenda)
            if node in self._outer:
                continue
            self._outer[node] = outer
            for cost, parts in node.ways:
                nodes = [part for part in parts if isinstance(part, Node)]
                total = outer + cost + sum(part.inner for part in nodes)
                for place, part in enumerate(nodes):
                    self._uses[part].append((node, cost, parts, place))
                    if part not in self._outer:
                        heapq.heappush(agenda, (total - part.inner, next(serials), part))

    def best(self, wanted: int) -> list[tuple[float, Tree]]:
        """The cheapest analysis of each of the `wanted` cheapest strings."""
        found: dict[Node, dict[str, tuple[float, str, tuple]]] = defaultdict(dict)
        serials = count()
        agenda: list[tuple[float, int, Node, float, tuple]] = [
            (self._outer[node] + cost, next(serials), node, cost, ())
            for node in self._outer
            for cost, parts in node.ways
            if not parts
        ]
        heapq.heapify(agenda)
        while agenda and len(found[self.root]) < wanted:
            _, _, node, cost, chosen = heapq.heappop(agenda)
            text = "".join(part[1] for part in chosen)
            if text in found[node] or len(found[node]) == wanted:
                continue
            entry = found[node][text] = cost, text, _children(node.symbol, (c[2] for c in chosen))
            for parent, own, parts, place in self._uses[node]:
                options: list[Any] = [
                    [(0, part.printed, (part,))] if isinstance(part, Leaf) else found[part].values()
                    for part in parts
                ]
                options[place] = [entry]
                for combination in product(*options):
                    total = own + sum(part[0] for part in combination)
                    step = self._outer[parent] + total, next(serials), parent, total, combination
                    heapq.heappush(agenda, step)
        return [(cost, _whole(children)) for cost, _, children in found[self.root].values()]


class Counts:
    """Analyses counted by their edits, up to `most`, without listing them.

    A state is a node with the exact number of edits below it. Only a grammar in which a symbol
    derives itself and nothing else can make states go round, and then there is no finite count.
    """

    def __init__(self, forest: Forest, most: int) -> None:
        self._tops = [(forest.root, edits) for edits in range(int(forest.root.inner), most + 1)]
        self._ways: dict[tuple, list[tuple]] = {}
        self._inside: dict[tuple, int] = {}
        open_: set[tuple] = set()
        pending = [(state, False) for state in self._tops]
        while pending:
            state, leaving = pending.pop()
            if leaving:
                open_.remove(state)
                self._ways[state] = [way for way in self._ways[state] if self._product(way)]
                self._inside[state] = sum(map(self._product, self._ways[state]))
            elif state in open_:
                raise OcrfixError("a symbol can derive itself alone, so analyses cannot be counted")
            elif state not in self._inside:
                open_.add(state)
                self._ways[state] = list(_splits(*state))
                pending.append((state, True))
                pending += [
                    (p, False) for way in self._ways[state] for p in way if type(p) is tuple
                ]
        self.by_edits = {state[1]: self._inside[state] for state in self._tops}

    def _product(self, way: tuple) -> int:
        return math.prod(self._inside[part] for part in way if type(part) is tuple)

    def blame(self, size: int) -> list[float]:
        """For each character of the text, the share of analyses that find an error in it."""
        outside: dict[tuple, int] = defaultdict(int, dict.fromkeys(self._tops, 1))
        blamed = [0] * size
        for state in reversed(self._inside):
            for way in self._ways[state]:
                through = outside[state] * self._product(way)
                for part in way:
                    if type(part) is tuple:
                        outside[part] += through // self._inside[part]
                    elif part.read != part.printed:
                        for at in range(part.start, part.end if part.read else 0):
                            blamed[at] += through
        total = sum(self.by_edits.values())
        return [min(number / total, 1.0) for number in blamed]

    def trees(self) -> Iterator[Tree]:
        """Those with the fewest edits first."""
        for top in self._tops:
            for number in range(self._inside[top]):
                yield _whole(self._nth(top, number))

    def _nth(self, top: tuple, number: int) -> tuple[Tree | Leaf, ...]:
        done: list[tuple] = []
        pending: list[tuple[Any, int]] = [(top, number)]
        while pending:
            state, number = pending.pop()
            if isinstance(state, Leaf):
                done.append((state,))
            elif isinstance(state, Node):  # its `number` parts are done
                first = len(done) - number
                done[first:] = [_children(state.symbol, done[first:])]
            else:
                for way in self._ways[state]:
                    if number < self._product(way):
                        break
                    number -= self._product(way)
                pending.append((state[0], len(way)))
                for part in reversed(way):
                    number, own = divmod(number, self._product((part,)))
                    pending.append((part, own))
        return done[0]


def _splits(node: Node, edits: int) -> Iterator[tuple]:
    """Each way of making the node with exactly these edits: a state or a leaf for each part."""
    for cost, parts in node.ways:
        left = edits - int(cost)
        if len(parts) == 2 and isinstance(parts[1], Node):
            for first in range(int(parts[0].inner), left - int(parts[1].inner) + 1):
                yield (parts[0], first), (parts[1], left - first)
        elif parts and left >= parts[0].inner:
            yield (parts[0], left), *parts[1:]
        elif not parts and not left:
            yield ()
