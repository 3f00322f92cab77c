"""Compiles a bunsetsu grammar into a deterministic automaton over word classes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..models.dictionary import unidic
from ..text.errors import OcrfixError
from .classes import WordClasses
from .notation import Category, Characters, Grammar, Join, Symbol

BUNSETSU_GRAMMAR = Path(__file__).with_name("bunsetsu.grammar")
UNCONSTRAINED = "Unconstrained"  # the start symbol when the sentence-final constraint is off
_MOST_STATES = 30_000


@dataclass
class Automaton:
    """State 0 starts a text, and state 1 stands for any state, after a word that did not fit."""

    classes: WordClasses
    moves: np.ndarray  # [state, class, whether the word begins a bunsetsu]: a state, or -1
    accepting: np.ndarray
    misjoins: np.ndarray  # [class, class]: whether the second may not follow the first


@lru_cache(maxsize=8)
def compile_bunsetsu(text: str | None, sentence_final: bool, joins: bool = True) -> Automaton:
    """From a grammar's text, or from the shipped grammar."""
    grammar = Grammar.from_file(BUNSETSU_GRAMMAR) if text is None else Grammar.from_text(text)
    if not sentence_final and UNCONSTRAINED in grammar.by_head:
        grammar = grammar.starting_at(UNCONSTRAINED)
    return compile_automaton(grammar if joins else replace(grammar, joins=()))


def compile_automaton(grammar: Grammar) -> Automaton:
    ruled = grammar.categories
    joined = (one for join in grammar.joins for one in (join.word, *join.others))
    categories = list(dict.fromkeys([*ruled, *joined]))
    classes = WordClasses(categories, unidic())
    # Classes that only a join tells apart move alike.
    movers, alike = np.unique(classes.members[:, : max(len(ruled), 1)], axis=0, return_inverse=True)
    network = _Network(grammar)
    # A state is a set of the network's word edges, as the bits of an integer.
    by_column = network.bits_by_column()
    fitting = [sum(by_column[n] for n in np.flatnonzero(row).tolist()) for row in movers]
    beginning = sum(4 << 2 * edge for edge in range(len(network.words)))
    states = [network.reach(0), 2 ** (2 * len(network.words) + 1) - 1]
    numbers = {state: number for number, state in enumerate(states)}
    targets = {0: -1}
    moves = []
    for state in states:
        for half in (state & ~beginning, state & beginning):
            for fits in fitting:
                if (taken := half & fits) not in targets:
                    following = network.after(taken)
                    targets[taken] = numbers.setdefault(following, len(states))
                    if targets[taken] == len(states):
                        states.append(following)
                moves.append(targets[taken])
        if len(states) > _MOST_STATES:
            raise OcrfixError(f"the grammar needs more than {_MOST_STATES:,} states: simplify it")
    table = np.array(moves, np.int16).reshape(len(states), 2, -1).transpose(0, 2, 1)
    accepting = np.array([state & 1 for state in states], np.uint8)
    table, accepting = _minimised(table, accepting)
    members = dict(zip(categories, classes.members.T, strict=False))
    misjoins = _misjoins(grammar.joins, members, len(classes.members))
    return Automaton(classes, table.take(alike.ravel(), axis=1), accepting, misjoins)


def _misjoins(
    joins: Sequence[Join], members: Mapping[Category, np.ndarray], size: int
) -> np.ndarray:
    """It has one more row, for the start of a clause."""
    table = np.zeros((size + 1, size), bool)
    for kind, word, others in joins:
        listed = np.any([np.zeros(size, bool), *(members[other] for other in others)], axis=0)
        pairs = np.outer(members[word], listed if kind == "never" else ~listed)
        table[:size] |= pairs.T if kind == "before" else pairs
    return table.view(np.uint8)


def _minimised(moves: np.ndarray, accepting: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Merge states that no future tells apart, so that the search keeps one hypothesis for them."""
    groups = accepting.astype(np.int16) + 2
    groups[:2] = 0, 1
    while True:
        renamed = np.append(groups, np.int16(-1))[moves]
        rows = np.column_stack([groups, renamed.reshape(len(moves), -1)])
        numbers: dict[bytes, int] = {}
        refined = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows], "i2")
        if (refined == groups).all():
            firsts = np.unique(groups, return_index=True)[1]
            return np.ascontiguousarray(renamed[firsts]), accepting[firsts]
        groups = refined


class _Network:
    """The grammar unfolded into a graph, from node 0 to node 1.

    Bit 0 is the end. Word edge n has the bits 2n + 1, inside a bunsetsu, and 2n + 2, beginning one.
    """

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._columns = {category: n for n, category in enumerate(grammar.categories)}
        self.words: list[tuple[int, int]] = []  # a category's column, and the node after it
        self._leaving: list[list[int]] = [[], []]
        self._empty: list[list[tuple[int, bool]]] = [[], []]
        self._entries: dict[tuple[tuple[Symbol, ...], int], int] = {}
        self._reach: dict[int, int] = {}
        self._empty[0].append((self._entry((grammar.start,), 1, {}), False))

    def _entry(self, symbols: tuple[Symbol, ...], target: int, open_: dict[str, int]) -> int:
        """The node from which these symbols lead to `target`. Equal endings share their nodes."""
        if not symbols:
            return target
        symbol, target = symbols[0], self._entry(symbols[1:], target, open_)
        if ((symbol,), target) in self._entries:
            return self._entries[(symbol,), target]
        node = self._entries[(symbol,), target] = len(self._empty)
        if node > 10 * _MOST_STATES:
            raise OcrfixError("the grammar is too large to compile: simplify it")
        self._empty.append([])
        self._leaving.append([])
        if isinstance(symbol, Characters):
            raise OcrfixError(f"a bunsetsu grammar is made of words: write <word={symbol.members}>")
        if isinstance(symbol, Category):
            self._leaving[node].append(len(self.words))
            self.words.append((self._columns[symbol], target))
        elif symbol in open_:
            raise OcrfixError(f"{symbol} may use itself only at the end of a rule")
        else:
            for rule in self._grammar.by_head[symbol]:
                entry = self._entry(rule.body, target, {**open_, symbol: target})
                self._empty[node].append((entry, symbol in self._grammar.units))
        return node

    def bits_by_column(self) -> list[int]:
        bits = [0] * max(len(self._columns), 1)
        for edge, (column, _) in enumerate(self.words):
            bits[column] |= 6 << 2 * edge
        return bits

    def reach(self, node: int) -> int:
        """The word edges that can come next."""
        if node not in self._reach:
            seen, pending, bits = {(node, False)}, [(node, False)], 0
            while pending:
                at, begun = pending.pop()
                bits |= at == 1
                for edge in self._leaving[at]:
                    bits |= 2 << (2 * edge + begun)
                fresh = {(to, begun or begins) for to, begins in self._empty[at]} - seen
                seen |= fresh
                pending += fresh
            self._reach[node] = bits
        return self._reach[node]

    def after(self, taken: int) -> int:
        bits = 0
        while taken:
            highest = taken.bit_length() - 1
            taken ^= 1 << highest
            bits |= self.reach(self.words[(highest - 1) // 2][1])
        return bits
