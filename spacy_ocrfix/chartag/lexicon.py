"""Matches a list of terms: protects them where they stand, and mends near misses."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..lattice import Lattice, code_points
from ..models.bundle import Model
from ..models.network import log_odds
from ..text.characters import KANJI, KANJI_NUMERALS, chinese_forms, fold
from ..text.edits import Edit
from .costs import Costs
from .known import in_known_words
from .matcher import Chain, Matcher, Piece, Sightings, Trust, edits_of
from .nearness import Signs, signs_of
from .strip import Strip, Strips
from .table import ROW, WordTable, same_forms
from .wordlist import MAX_TERM

_FIELD_COSTS, _TEXT_COSTS = Costs.of_channel(2, 2.5, 3, 0.6), Costs.of_channel(2.5, 4.5, 4.5)
_FIELD_TRUST, _TEXT_TRUST = Trust(0.1, 0.02, 0.0), Trust(0.1, 0.002, 1.5)
_WINDOW, _MOST_OPTIONS = 96, 12
_WORD = re.compile(f"[{KANJI}]{{3,12}}|[ァ-ヺ][ァ-ヺー]{{3,15}}")
_NUMBERED = re.compile(f"[{KANJI_NUMERALS}]")
_FITTED_TERMS = 10_000
_SURE, _DOUBTFUL = 0.15, 0.5
# In nats, where a word of the dictionary would change. In running text the list adds this much to
# the corrector's own doubt of a character. A field has no such doubt, and its odds fall instead.
_LISTING, _KNOWN_IN_FIELD = 2.0, 6.0
_SHORTEST_IN_FIELD = 4  # names are made of shorter words, and the weights were fitted on them
_HOPELESS = -3.0


class Term(NamedTuple):
    record: dict[str, Any]
    edits: list[Edit]


class Option(NamedTuple):
    """A term that may stand at a place. One with no pieces stands there exactly."""

    odds: float
    start: int
    end: int
    term: str
    pieces: list[Piece]
    signs: Signs


def confident_words(text: str, doubt: np.ndarray) -> Counter[str]:
    """Ikeda's personal lexicon: the words of a document that were read with confidence."""
    words = (word for word in _WORD.finditer(text) if not _NUMBERED.search(word[0]))
    return Counter(word[0] for word in words if doubt[word.start() : word.end()].max() < _SURE)


class TermReader:
    """`scope` is "field", "text" or "personal"."""

    def __init__(self, terms: Mapping[str, int], model: Model, scope: str) -> None:
        self._model, self._scope = model, scope
        self._weights = Signs(**model.networks.costs[f"{scope}_terms"])
        self._counts = np.fromiter(terms.values(), np.float64, len(terms))
        rows = np.zeros(len(terms), ROW)
        rows["group"], rows["parent"] = np.arange(len(terms)), -1
        if scope == "field":
            rows["start_cost"] = np.log(self._counts.sum() / self._counts)
        else:  # a chain must earn this much, which leaves out those that match little of a term
            rows["start_cost"] = 2.0 * np.fromiter(map(len, terms), np.float32, len(terms))
        if scope == "text":  # a term on a short list is likelier to turn up than one on a long list
            self._counts = (self._counts * _FITTED_TERMS / self._counts.sum()).clip(max=3000)
        self._table = WordTable.of_texts(list(terms), rows, same_forms())
        costs = _FIELD_COSTS if scope == "field" else _TEXT_COSTS
        self._matcher = Matcher(self._table, costs, same_forms(), model)
        self._longest = int(np.diff(self._table.starts).max())

    def field_options(self, lattice: Lattice) -> list[Option]:
        if len(lattice.text) > 2 * MAX_TERM:
            return []
        strip = Strips(lattice).between(0, len(lattice.text))
        sightings = self._matcher.sight(strip, _FIELD_TRUST)
        ends = 50 * strip.ruler, 50 * (strip.ruler[-1] - strip.ruler)
        chains = self._matcher.chains(strip, sightings, ends, ceiling=12, margin=15)[:_MOST_OPTIONS]
        options = [self._option(strip, sightings, chain) for chain in chains]
        return [option for option in options if not option.pieces][:1] or options

    def in_field(self, lattice: Lattice, min_confidence: float) -> list[Term]:
        options = self.field_options(lattice)
        if not options:
            return []
        best = max(options, key=lambda option: option.odds)
        confidence = _share(best, options)
        if confidence < min_confidence:
            return []
        record, edits = _term(best, lattice.text, confidence)
        return [
            Term(record, sorted([*edits, *_listed_forms(best, lattice.text, edits, confidence)]))
        ]

    def in_text(self, lattice: Lattice, doubt: np.ndarray, min_confidence: float) -> list[Term]:
        return _choose(self.text_options(lattice, doubt), lattice.text, min_confidence)

    def text_options(self, lattice: Lattice, doubt: np.ndarray) -> list[Option]:
        """A personal lexicon speaks only where there is doubt."""
        strips, options = Strips(lattice), dict[tuple, Option]()
        for start, end in self._windows(doubt):
            strip = strips.between(start, end)
            sightings = self._matcher.sight(strip, _TEXT_TRUST, doubt)
            as_read = sightings.as_read.tolist()
            for chain in self._matcher.chains(strip, sightings, every_place=True):
                size = len(self._table.text(chain.steps[0][1]))
                if 2 * sum(as_read[step[0]] for step in chain.steps) < size:
                    continue
                option = self._option(strip, sightings, chain, doubt)
                doubted = (p.offsets and doubt[p.offsets].min() > _SURE for p in option.pieces)
                if option.pieces and (option.signs.cut_short or option.signs.other_number):
                    continue
                if self._scope != "personal" or all(doubted):
                    best = options.setdefault(option[1:4], option)
                    options[option[1:4]] = max(best, option, key=lambda o: (not o.pieces, o.odds))
        return list(options.values())

    def _windows(self, doubt: np.ndarray) -> Iterator[tuple[int, int]]:
        reach, done = self._longest + 1, -1
        if self._scope != "personal":
            yield from ((at, at + _WINDOW + reach) for at in range(0, len(doubt), _WINDOW))
            return
        for at in np.flatnonzero(doubt > _DOUBTFUL).tolist():
            if at > done:
                done = at + reach
                yield max(at - reach, 0), done + reach

    def _option(
        self, strip: Strip, sightings: Sightings, chain: Chain, doubt: np.ndarray | None = None
    ) -> Option:
        word, pieces = chain.steps[0][1], list(self._matcher.pieces(strip, sightings, chain))
        term, ink = self._table.text(word), strip.ink(chain.first, chain.last) or [0]
        span = ink[0], ink[-1] + 1
        signs = signs_of(strip.text, span, term, self._counts[word], pieces, self._model)
        if doubt is not None and pieces:
            logs = [math.log(_doubt_of(piece, doubt) + 1e-3) for piece in pieces]
            signs = signs._replace(log_doubt=sum(logs))
        elif pieces:
            codes = same_forms()[code_points(fold(strip.text))]
            new_pairs, new_end = self._table.new_pairs(codes)
            signs = signs._replace(new_pairs=math.log1p(new_pairs), new_end=new_end)
        odds = -math.inf if signs.other_number else float(np.dot(self._weights, signs))
        if pieces and odds > _HOPELESS:
            shortest = _SHORTEST_IN_FIELD if doubt is None else 1
            for piece in in_known_words(strip.text, span, pieces, self._model, shortest):
                if doubt is None:
                    odds -= _KNOWN_IN_FIELD
                else:
                    misread = len(piece.offsets) == len(piece.text)  # engines lose far fewer
                    own = float(log_odds(_doubt_of(piece, doubt), 1e-4))
                    odds = min(odds, own + _LISTING * misread)
        return Option(odds, *span, term, pieces, signs)


def _doubt_of(piece: Piece, doubt: np.ndarray) -> np.ndarray:
    places = piece.offsets or [max(piece.at - 1, 0), piece.at]
    return doubt.take(places, mode="clip").max()


def _share(option: Option, rivals: Iterable[Option]) -> float:
    """Its probability among its rivals and the text as it was read."""
    if not option.pieces:
        return 1.0
    others = [rival.odds for rival in rivals if rival.term != option.term]
    return float(np.exp(option.odds - np.logaddexp.reduce([0, option.odds, *others])))


def _term(option: Option, text: str, confidence: float) -> Term:
    record = {"start": option.start, "end": option.end, "term": option.term}
    return Term(
        record | {"confidence": round(confidence, 4)}, edits_of(option.pieces, text, confidence)
    )


def _listed_forms(
    option: Option, text: str, edits: list[Edit], confidence: float
) -> Iterator[Edit]:
    """Matching ignores a kanji's form. One that engines write for the listed form is mended."""
    edited = {at for edit in edits for at in range(edit.start, edit.end)}
    for at in set(range(option.start, option.end)) - edited:
        listed = [form for form in chinese_forms().get(text[at], "") if form in option.term]
        if listed and text[at] not in option.term:
            yield Edit(at, at + 1, text[at], listed[0], round(confidence, 4))


def _choose(options: list[Option], text: str, min_confidence: float) -> list[Term]:
    """Longer terms first. A near miss never displaces an exact term of its own length."""
    near_misses: dict[int, list[Option]] = {}
    for option in options:
        for piece in option.pieces[:1]:
            near_misses.setdefault(piece.at, []).append(option)
    taken, terms = bytearray(len(text)), []
    for option in sorted(options, key=lambda o: (o.start - o.end, bool(o.pieces), -o.odds)):
        rivals = near_misses[option.pieces[0].at] if option.pieces else []
        confidence = _share(option, (rival for rival in rivals if rival.term not in option.term))
        if confidence >= min_confidence and not any(taken[option.start : option.end]):
            taken[option.start : option.end] = b"\1" * (option.end - option.start)
            terms.append(_term(option, text, confidence))
    return sorted(terms, key=lambda term: term.record["start"])
