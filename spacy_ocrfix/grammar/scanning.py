"""The ways in which a terminal can meet the input, with and without an error, and their costs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..models.dictionary import dictionary_form, unidic
from ..text.characters import UNREADABLE
from .channel import Channel, Graph
from .classes import WordClasses, shape_of
from .forest import Leaf
from .notation import Category, Characters, Grammar

Step = tuple[int, float, Leaf]  # the node that it leads to, its cost, and what it did
_LARGE_CLASS = 256


def cost_of(probability: float) -> float:
    return -math.log(probability) if probability > 0 else math.inf


@lru_cache(maxsize=4)
def _classes(grammar: Grammar) -> tuple[WordClasses, dict[Category, int]]:
    categories = grammar.categories
    return WordClasses(categories, unidic()), {one: n for n, one in enumerate(categories)}


class Scanner:
    """Costs are in edits if there is no channel, and then an error against a class of characters
    is one analysis. With a channel they are in nats, and `variety` of a class's members are tried
    besides those that the channel or the input names."""

    def __init__(
        self,
        grammar: Grammar,
        graph: Graph,
        channel: Channel | None,
        variety: int = 1,
        outside: float | None = None,
    ) -> None:
        """`outside` gives the cost of a character before or after the match, and says that the
        grammar is only a pattern: its probabilities are left out."""
        self.grammar, self.graph, self.channel = grammar, graph, channel
        self.weighted = channel is not None and outside is None
        self._variety, self.outside = variety, outside
        self._words: dict[int, list[tuple[int, float, str, set[int]]]] = {}

    def _cost(self, read: str, printed: str) -> float:
        if self.channel is None:
            return read != printed
        return cost_of(self.channel.probability(read, printed))

    def _weight(self, probability: float) -> float:
        return cost_of(probability) if self.channel else 0

    def _leaf(self, node: int, target: int, read: str, printed: str) -> Leaf:
        return Leaf(self.graph.offsets[node], self.graph.offsets[target], read, printed)

    def skips(self, node: int, at_margin: bool) -> Iterator[Step]:
        """Input that was added, or that holds nothing."""
        for target, candidates in self.graph.edges[node]:
            options = []
            for read, probability in candidates.items():
                cost = (at_margin and self.outside or self._cost(read, "")) if read else 0
                options.append((cost + self._weight(probability), read))
            cost, read = min(options, key=lambda option: option[0])
            yield target, cost, self._leaf(node, target, read, "")

    def matches(self, terminal: Characters | Category, node: int) -> Iterator[Step]:
        if isinstance(terminal, Category):
            yield from self._word_matches(terminal, node)
        members = terminal.members if isinstance(terminal, Characters) else UNREADABLE
        share = math.log(len(members)) if self.weighted else 0
        for printed in self._worth_trying(members, {"": 1}):
            yield node, share + self._cost("", printed), self._leaf(node, node, "", printed)
        for target, candidates in self.graph.edges[node]:
            reads = {read: probability for read, probability in candidates.items() if read}
            for printed in self._worth_trying(members, reads) if reads else ():
                costs = {r: self._weight(p) + self._cost(r, printed) for r, p in reads.items()}
                read = min(costs, key=costs.__getitem__)
                yield target, share + costs[read], self._leaf(node, target, read, printed)

    def _worth_trying(self, members: str, reads: dict[str, float]) -> list[str]:
        exact = [read for read in reads if read and read in members]
        if self.channel is None:
            return exact or [members[0] if len(members) == 1 else UNREADABLE]
        table = self.channel.table
        if len(members) > _LARGE_CLASS:
            named = [printed for read, printed in table if read in reads and printed in members]
        else:
            named = [printed for printed in members for read in reads if (read, printed) in table]
        known = dict.fromkeys(filter(None, exact + named))
        others = [char for char in members[: self._variety + len(known)] if char not in known]
        return [*known, *others[: self._variety]]

    def _word_matches(self, category: Category, node: int) -> Iterator[Step]:
        classes, columns = _classes(self.grammar)
        if node not in self._words:
            self._words[node] = list(self._walk(classes, node, unidic().words.root, "", 0))
        for target, cost, word, own in self._words[node]:
            if columns[category] in own:
                yield target, cost, self._leaf(node, target, word, word)

    def _walk(
        self, classes: WordClasses, node: int, state: int, word: str, cost: float
    ) -> Iterator[tuple[int, float, str, set[int]]]:
        lexicon = unidic().words
        for target, candidates in self.graph.edges[node]:
            for read, probability in candidates.items():
                after = lexicon.follow(state, dictionary_form(read))
                if after is not None and (read or word):
                    total = (
                        cost + self._weight(probability) + (self._cost(read, read) if read else 0)
                    )
                    if read and (tokens := lexicon.tokens_at(after)):
                        own = classes.of_token[tokens.start : tokens.stop, shape_of(word + read)]
                        columns = np.flatnonzero(classes.members[own].any(axis=0))
                        yield target, total, word + read, set(columns.tolist())
                    yield from self._walk(classes, target, after, word + read, total)
