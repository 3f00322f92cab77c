"""The parsers' input, and the chances of each way of misreading."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..lattice import Lattice
from ..text.errors import OcrfixError


@dataclass(frozen=True)
class Channel:
    """P(read | printed). `table` is keyed by (read, printed), with "" for a side that has no
    character, and the other fields give the probability of any pair that it leaves out."""

    table: Mapping[tuple[str, str], float] = field(default_factory=dict)
    right: float = 0.9
    substituted: float = 0.01
    lost: float = 0.01
    added: float = 0.01

    def __post_init__(self) -> None:
        for value in (*self.table.values(), self.right, self.substituted, self.lost, self.added):
            if not 0 <= value <= 1:
                raise OcrfixError(f"{value} is not a probability")

    def probability(self, read: str, printed: str) -> float:
        if (read, printed) in self.table:
            return self.table[read, printed]
        if read and printed:
            return self.right if read == printed else self.substituted
        return self.added if read else self.lost


class Edge(NamedTuple):
    target: int
    candidates: dict[str, float]  # characters, and "" for nothing


class Graph(NamedTuple):
    """Edges by the node that they leave. They go forwards, and the last node is the end."""

    edges: list[list[Edge]]
    offsets: list[int]  # each node's place in the text


def as_graph(source: str | Lattice) -> Graph:
    """A lattice's lines run on. A candidate with no probability gets 1 over its rank."""
    if isinstance(source, str):
        edges = [[Edge(at + 1, {char: 1.0})] for at, char in enumerate(source)]
        return Graph([*edges, []], list(range(len(source) + 1)))
    steps: dict[tuple[tuple, tuple], dict[str, float]] = {}
    known: dict[tuple, int] = {}
    base = index = 0
    for line in source.lines():
        for segment in line.segments:
            start, (offset, end) = base + (segment.start or 0), source.spans[index].tolist()
            first, last = (start,), (start + segment.width,)
            if offset >= 0:
                known[first], known[last] = offset, end
            for rank, (text, probability) in enumerate(segment.candidates, 1):
                inner = [(start, index, rank, place) for place in range(1, len(text))]
                nodes, weight = [first, *inner, last], probability if probability >= 0 else 1 / rank
                for place, pair in enumerate(zip(nodes, nodes[1:], strict=False)):
                    if offset >= 0:
                        known.setdefault(pair[0], min(offset + place, end))
                    options, char = steps.setdefault(pair, {}), text[place : place + 1]
                    options[char] = max(options.get(char, 0), 1 if place else weight)
            index += 1
        base += max(((s.start or 0) + s.width for s in line.segments), default=0)
    order = sorted({node for pair in steps for node in pair} or {(0,)})
    numbers = {node: number for number, node in enumerate(order)}
    graph = Graph([[] for _ in order], [])
    for (first, last), options in steps.items():
        graph.edges[numbers[first]].append(Edge(numbers[last], options))
    for node in order:
        graph.offsets.append(known.get(node, graph.offsets[-1] if graph.offsets else 0))
    return graph
