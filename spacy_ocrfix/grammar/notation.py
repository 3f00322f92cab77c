"""Grammars, and the text format that they are written in. docs/grammars.md describes it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..text.decoding import read_text
from ..text.errors import OcrfixError, naming

_NAME = r"[^\W\d][\w-]*"
_RULE = re.compile(rf"({_NAME})\s*->(.*)", re.S)
_DEFINITION = re.compile(rf"<({_NAME})>\s*=(.*)", re.S)
_TOKEN = re.compile(
    rf'\s*(?:(#.*)|({_NAME}|"(?:\\.|[^"\\\n])*"|\[(?:\\.|[^\]\\\n])+\]|<[^<>\n]+>'
    r"|@[\d.e-]+|\{\d+(?:,\d+)?\}|[()|?*+])|(\S))"
)
_CONDITION = re.compile(r"(pos|type|form|word|base|length|script)(!?=)(\S+)")
_JOIN = re.compile(r"%(after|before|never)((?:\s*<[^<>\n]+>|\s*\|)+)\s*")
_ONLY_VALUES = {"length": "1", "script": "hiragana"}
_MOST_REPEATS = 256


class Characters(NamedTuple):
    """A terminal: any one of these characters."""

    members: str


class Condition(NamedTuple):
    key: str
    values: tuple[str, ...]
    wanted: bool


class Category(NamedTuple):
    """A terminal: any dictionary word that meets all the conditions of some alternative."""

    alternatives: tuple[tuple[Condition, ...], ...]


Symbol = str | Characters | Category


class Rule(NamedTuple):
    head: str
    body: tuple[Symbol, ...]
    probability: float


class Join(NamedTuple):
    """Only the `others` may stand "after" or "before" such a word, or they may "never" follow."""

    kind: str
    word: Category
    others: tuple[Category, ...]


@dataclass(frozen=True, eq=False)
class Grammar:
    """A context-free grammar. Rules made for `?`, `*`, `+` and brackets have `·` in their names."""

    rules: tuple[Rule, ...]
    start: str
    units: frozenset[str] = frozenset()  # the symbols that are a bunsetsu each
    joins: tuple[Join, ...] = ()  # they bind only the corrector's parser
    by_head: dict[str, list[Rule]] = field(init=False, repr=False, default_factory=dict)

    def __post_init__(self) -> None:
        for rule in self.rules:
            self.by_head.setdefault(rule.head, []).append(rule)

    @classmethod
    def from_text(cls, text: str) -> Grammar:
        """Raises OcrfixError with the line and the cause."""
        reader = _Reader()
        try:
            return reader.read(text)
        except RecursionError:
            raise OcrfixError(f"line {reader.line}: brackets are nested too deep") from None
        except OcrfixError as error:
            raise OcrfixError(f"line {reader.line}: {error}") from None

    @classmethod
    def from_file(cls, path: str | Path) -> Grammar:
        text = read_text(Path(path))
        with naming(path):
            return cls.from_text(text)

    def starting_at(self, start: str) -> Grammar:
        """The same rules with another start symbol."""
        if start not in self.by_head:
            raise OcrfixError(f"the grammar has no rule for {start}")
        return Grammar(self.rules, start, self.units, self.joins)

    @property
    def categories(self) -> list[Category]:
        symbols = (symbol for rule in self.rules for symbol in rule.body)
        return list(dict.fromkeys(symbol for symbol in symbols if isinstance(symbol, Category)))


class _Reader:
    def __init__(self) -> None:
        self.line = 1
        self._categories: dict[str, Category] = {}
        self._bodies: dict[str, list[tuple[tuple[Symbol, ...], float | None]]] = {}
        self._lines: dict[str, int] = {}  # where each symbol is defined, or else first used
        self._tokens: list[tuple[str, int]] = []

    def read(self, text: str) -> Grammar:
        statements = _statements(text)
        directives: dict[str, list[str]] = {"%start": [], "%unit": []}
        joins = []
        for line, statement in statements:
            self.line = line
            if definition := _DEFINITION.match(statement):
                self._categories[definition[1]] = _category(re.sub("#.*", "", definition[2]))
        for line, statement in statements:
            self.line = line
            if rule := _RULE.match(statement):
                self._read_rule(rule[1], rule[2])
            elif join := _JOIN.fullmatch(re.sub("#.*", "", statement)):
                word, *others = map(self._named, re.findall("<[^<>]+>", join[2]) or ["<>"])
                joins.append(Join(join[1], word, tuple(others)))
            elif (words := re.sub("#.*", "", statement).split())[0] in directives:
                directives[words[0]] += words[1:]
                for name in words[1:]:
                    self._lines.setdefault(name, line)
            elif not _DEFINITION.match(statement):
                raise OcrfixError(
                    "expected `Name -> …`, `<name> = …`, `%start` or `%unit`, "
                    "or `%after`, `%before` or `%never` with categories"
                )
        if not self._bodies:
            raise OcrfixError("the grammar has no rules")
        rules: list[Rule] = []
        for head, line in self._lines.items():
            self.line = line
            if head not in self._bodies:
                raise OcrfixError(f"{head} has no rule (text to be matched goes in quotes)")
            rules += _weighted(head, self._bodies[head])
        start = [*directives["%start"], *self._bodies][0]
        return Grammar(tuple(rules), start, frozenset(directives["%unit"]), tuple(joins))

    def _read_rule(self, head: str, body: str) -> None:
        self._lines[head] = self.line
        tokens = []
        for line, row in enumerate(body.split("\n"), self.line):
            self.line = line
            for _, token, stray in _TOKEN.findall(row):
                if stray:
                    unclosed = stray in '"[<'
                    raise OcrfixError(f"{stray} is {'not closed' if unclosed else 'out of place'}")
                tokens += [(token, line)] * bool(token)
        self._tokens = [("", self.line), *tokens[::-1]]
        self._alternatives(head)
        if self._next():
            raise OcrfixError(f"{self._take()} is out of place")

    def _next(self) -> str:
        return self._tokens[-1][0]

    def _take(self) -> str:
        token, self.line = self._tokens.pop()
        return token

    def _alternatives(self, head: str) -> None:
        bodies = self._bodies.setdefault(head, [])
        while True:
            body: list[Symbol] = []
            while self._next() not in ("", "|", ")") and self._next()[0] != "@":
                body += self._repeated(head, self._item(head))
            weighed = self._next().startswith("@")
            bodies.append((tuple(body), _probability(self._take()) if weighed else None))
            if self._next() != "|":
                return
            self._take()

    def _item(self, head: str) -> list[Symbol]:
        token = self._take()
        if token == "(":
            group = self._helper(head)
            self._alternatives(group)
            if self._take() != ")":
                raise OcrfixError("( is not closed")
            return [group]
        if token[0] == '"':
            return [Characters(char) for char in re.sub(r"\\(.)", r"\1", token[1:-1])]
        if token[0] == "[":
            return [_characters(token[1:-1])]
        if token[0] == "<":
            return [self._named(token)]
        if token[0] in "?*+{":
            raise OcrfixError(f"{token} follows nothing that it could repeat")
        self._lines.setdefault(token, self.line)
        return [token]

    def _named(self, token: str) -> Category:
        if "=" not in token and token[1:-1] not in self._categories:
            raise OcrfixError(f"the category {token} is not defined")
        return self._categories.get(token[1:-1]) or _category(token[1:-1])

    def _repeated(self, head: str, item: list[Symbol]) -> list[Symbol]:
        if self._next() in ("*", "+"):
            loop = self._helper(head)
            self._bodies[loop] += [((), None), ((*item, loop), None)]
            return [loop] if self._take() == "*" else [*item, loop]
        if self._next() != "?" and not self._next().startswith("{"):
            return item
        counts = [int(number) for number in re.findall(r"\d+", self._take())] or [0, 1]
        if not counts[0] <= counts[-1] <= _MOST_REPEATS:
            raise OcrfixError(f"a count of repeats goes upwards, to at most {_MOST_REPEATS}")
        tail: list[Symbol] = []
        for _ in range(counts[-1] - counts[0]):
            option = self._helper(head)
            self._bodies[option] += [((), None), ((*item, *tail), None)]
            tail = [option]
        return item * counts[0] + tail

    def _helper(self, head: str) -> str:
        name = f"{head.partition('·')[0]}·{len(self._bodies)}"
        self._bodies[name], self._lines[name] = [], self.line
        return name


def _statements(text: str) -> list[tuple[int, str]]:
    """Each with its line number. A line that starts with `|` goes on from the one before."""
    statements: list[tuple[int, str]] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("|") and statements:
            first, so_far = statements.pop()
            statements.append((first, so_far + "\n" * (number - first - so_far.count("\n")) + line))
        elif line and not line.startswith("#"):
            statements.append((number, line))
    return statements


def _weighted(head: str, bodies: list[tuple[tuple[Symbol, ...], float | None]]) -> list[Rule]:
    """Alternatives with no probability share what the others leave."""
    given = [probability for _, probability in bodies if probability is not None]
    left, unweighed = 1 - sum(given), len(bodies) - len(given)
    if left < (1e-9 if unweighed else -1e-6):
        raise OcrfixError(f"the probabilities of {head.partition('·')[0]} add up to more than 1")
    return [Rule(head, body, probability or left / unweighed) for body, probability in bodies]


def _probability(token: str) -> float:
    try:
        if 0 < float(token[1:]) <= 1:
            return float(token[1:])
    except ValueError:
        pass
    raise OcrfixError(f"{token} is not a probability above 0 and at most 1")


def _characters(inside: str) -> Characters:
    members: list[str] = []
    for first, last in re.findall(r"\\?(.)(?:-\\?(.))?", inside):
        if last and last < first:
            raise OcrfixError(f"the range {first}-{last} runs backwards")
        members += map(chr, range(ord(first), ord(last or first) + 1))
    return Characters("".join(dict.fromkeys(members)))


def _category(definition: str) -> Category:
    alternatives = []
    for alternative in definition.split("|"):
        conditions = []
        for written in alternative.split() or [""]:
            parts = _CONDITION.fullmatch(written)
            if not parts or parts[3] != _ONLY_VALUES.get(parts[1], parts[3]):
                keys = "pos=, type=, form=, word=, base=, script=hiragana or length=1"
                raise OcrfixError(f"'{written}' is no condition: write {keys}")
            conditions.append(Condition(parts[1], tuple(parts[3].split(",")), parts[2] == "="))
        alternatives.append(tuple(conditions))
    return Category(tuple(alternatives))
