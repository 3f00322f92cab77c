"""Okamura's error-correcting CYK parser, which substitutes and deletes but never inserts."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ..lattice import Lattice
from ..text.errors import OcrfixError
from .channel import as_graph
from .notation import Category, Characters, Grammar, Rule, Symbol


class Nearest(NamedTuple):
    names: list[str]  # more than one is a tie; none if the input is too short for every grammar
    distance: float
    distances: dict[str, float]


def _lengths(bodies: list[tuple[str, tuple[Symbol, ...]]]) -> dict[Symbol, float]:
    """The length of the shortest string of each nonterminal that has any."""
    lengths: dict[Symbol, float] = {}
    changed = True
    while changed:
        changed = False
        for head, body in bodies:
            total = sum(
                lengths.get(part, math.inf) if isinstance(part, str) else 1 for part in body
            )
            if total < lengths.get(head, math.inf):
                lengths[head], changed = total, True
    return lengths


@lru_cache(maxsize=64)
def shortest_length(grammar: Grammar) -> float:
    return _lengths([rule[:2] for rule in grammar.rules]).get(grammar.start, math.inf)


@lru_cache(maxsize=64)
def to_chomsky_normal_form(grammar: Grammar) -> Grammar:
    """The same language from rules `A -> B C` and `A -> terminal`. Probabilities are not kept.

    If the language holds the empty string, the start symbol, which no rule uses, derives it.
    """
    start = f"{grammar.start}·start"
    bodies: list[tuple[str, tuple[Symbol, ...]]] = [(start, (grammar.start,))]
    names: dict[tuple[Symbol, ...], str] = {}

    def named(body: tuple[Symbol, ...]) -> str:
        if len(body) == 1 and isinstance(body[0], str):
            return body[0]
        if body not in names:
            names[body] = f"{start}{len(names)}"
            bodies.append((names[body], short(body)))
        return names[body]

    def short(body: tuple[Symbol, ...]) -> tuple[Symbol, ...]:
        half = len(body) // 2
        return (named(body[:half]), named(body[half:])) if half else body

    for rule in grammar.rules:
        bodies.append((rule.head, short(rule.body)))
    lengths = _lengths(bodies)
    own: dict[str, dict[tuple[Symbol, ...], None]] = {head: {} for head, _ in bodies}
    for head, body in bodies:
        options = [[(part,), ()] if lengths.get(part) == 0 else [(part,)] for part in body]
        own[head].update(
            dict.fromkeys(filter(None, (sum(parts, ()) for parts in product(*options))))
        )
    rules: dict[str, list[tuple[Symbol, ...]]] = {}
    for head in own:
        reached, proper = [head], dict[tuple[Symbol, ...], None]()
        for symbol in reached:
            for body in own[symbol]:
                if len(body) == 2 or not isinstance(body[0], str):
                    proper[body] = None
                elif body[0] not in reached:
                    reached.append(body[0])
        rules[head] = list(proper)
    alive = _lengths([(head, body) for head in rules for body in rules[head]])
    rules[start] += [()] * (lengths.get(start) == 0)
    kept, used = [], [start]
    for head in used:
        sound = [b for b in rules[head] if all(p in alive for p in b if isinstance(p, str))]
        kept += [Rule(head, body, 1 / len(sound)) for body in sound]
        parts = dict.fromkeys(part for body in sound for part in body if isinstance(part, str))
        used += [part for part in parts if part not in used]
    if not kept:
        raise OcrfixError("the grammar derives no string at all")
    return Grammar(tuple(kept), start)


def distance(grammar: Grammar, source: str | Lattice) -> float:
    """The fewest substitutions and deletions that put the input in the language.

    It is infinite if every string of the language is longer. A lattice's candidates are free.
    """
    normal, edges = to_chomsky_normal_form(grammar), as_graph(source).edges
    numbers: dict[Symbol, int] = {head: number for number, head in enumerate(normal.by_head)}
    terminals = [(numbers[rule.head], rule.body[0]) for rule in normal.rules if len(rule.body) == 1]
    if any(isinstance(terminal, Category) for _, terminal in terminals):
        raise OcrfixError("the CYK parser takes characters, not words: use near_minimal")
    pairs = [
        [numbers[part] for part in (r.head, *r.body)] for r in normal.rules if len(r.body) == 2
    ]
    heads, lefts, rights = np.array(pairs, int).reshape(-1, 3).T
    size = len(edges)
    table = np.full((size, size, len(numbers)), np.inf, np.float32)
    deleted = np.where(np.eye(size), 0, np.inf)  # the paper's symbol I
    for first in reversed(range(size)):
        for target, candidates in edges[first]:
            price = "" not in candidates
            deleted[first] = np.minimum(deleted[first], price + deleted[target])
            table[first] = np.minimum(table[first], price + table[target])
            for head, terminal in terminals if any(candidates) else ():
                assert isinstance(terminal, Characters)
                miss = not any(read and read in terminal.members for read in candidates)
                table[first, :, head] = np.minimum(table[first, :, head], miss + deleted[target])
        for last in range(first + 2, size):
            splits = (
                table[first, first + 1 : last][:, lefts] + table[first + 1 : last, last][:, rights]
            )
            np.minimum.at(table[first, last], heads, splits.min(axis=0))
    best = min(table[0, -1, 0], deleted[0, -1] if shortest_length(grammar) == 0 else math.inf)
    return int(best) if best < math.inf else math.inf


def classify(grammars: Mapping[str, Grammar], source: str | Lattice) -> Nearest:
    """The grammar or grammars at the least `distance`."""
    distances = {name: distance(grammar, source) for name, grammar in grammars.items()}
    least = min(distances.values(), default=math.inf)
    return Nearest(
        [name for name in distances if distances[name] == least < math.inf], least, distances
    )
