"""Matches a list of terms: protects them where they stand, and mends near misses.

A near miss is weighed against the text as it was read by the language model, in which a listed
term is made some times likelier, so that a name one character away from a listed one can stay.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..characters import KANJI, fold
from ..edits import Edit, apply_edits
from ..lattice import Lattice
from ..models.bundle import Model
from .costs import Costs
from .matcher import Chain, Matcher, Piece, Trust, edits_of
from .strip import Strip, Strips
from .table import ROW, WordTable, same_forms
from .wordlist import MAX_TERM

_COSTS = Costs.of_channel(misread=2.5, lost=4.5, added=4.5)
_FIELD_TRUST, _TEXT_TRUST = Trust(0.1, 0.02, 0.0), Trust(0.1, 0.002, 1.5)
_WINDOW, _CONTEXT = 96, 4
_DIGIT = re.compile(r"\d")
_WORD = re.compile(f"[{KANJI}]{{3,12}}|[ァ-ヺ][ァ-ヺー]{{3,15}}")
_NUMBERED = re.compile("[〇一二三四五六七八九十百千]")
_SURE, _DOUBTFUL = 0.15, 0.5


class Weights(NamedTuple):
    """In nats."""

    scope: str
    listed: float  # how much likelier a term is for being on the list
    by_length: float  # and for each character of it that was read right
    misread: float
    lost: float
    added: float


# Those for fields are fitted by benchmarks/names.py --fit.
FIELD = Weights("field", 3, 0.5, 11, 6, 11)
TEXT = Weights("text", 3, 1.0, 12, 9, 13)
PERSONAL = Weights("personal", 0, 1.0, 12, 12, 14)


class Term(NamedTuple):
    record: dict[str, Any]
    edits: list[Edit]


def confident_words(text: str, doubt: np.ndarray) -> Counter[str]:
    """Ikeda's personal lexicon: the words of a document that were read with confidence."""
    words = (word for word in _WORD.finditer(text) if not _NUMBERED.search(word[0]))
    return Counter(word[0] for word in words if doubt[word.start() : word.end()].max() < _SURE)


class TermReader:
    def __init__(self, terms: Mapping[str, int], model: Model, weights: Weights) -> None:
        self._model, self.weights = model, weights
        self._counts = np.fromiter(terms.values(), np.float64, len(terms))
        rows = np.zeros(len(terms), ROW)
        rows["group"], rows["parent"] = np.arange(len(terms)), -1
        # A chain must earn this much, which leaves out those that match little of their term.
        rows["start_cost"] = 2.0 * np.fromiter(map(len, terms), np.float32, len(terms))
        self._table = WordTable.of_texts(list(terms), rows, same_forms())
        self._matcher = Matcher(self._table, _COSTS, same_forms(), model)
        self._longest = int(np.diff(self._table.starts).max())

    def in_field(self, lattice: Lattice, min_confidence: float) -> list[Term]:
        if len(lattice.text) > 2 * MAX_TERM:
            return []
        strip = Strips(lattice).between(0, len(lattice.text))
        sightings = self._matcher.sight(strip, _FIELD_TRUST)
        ends = 50 * strip.ruler, 50 * (strip.ruler[-1] - strip.ruler)
        chains = self._matcher.chains(strip, sightings, ends, margin=25)[:12]
        options = [self._weigh(strip, list(self._matcher.pieces(strip, sightings, c)), c) for c in chains]
        return _choose(options, lattice.text, min_confidence)

    def in_text(self, lattice: Lattice, doubt: np.ndarray, min_confidence: float) -> list[Term]:
        """A personal lexicon speaks only where there is doubt."""
        strips, personal = Strips(lattice), self.weights.scope == "personal"
        options: dict[tuple, _Option] = {}
        for start, end in self._windows(doubt, personal):
            strip = strips.between(start, end)
            sightings = self._matcher.sight(strip, _TEXT_TRUST, doubt)
            for chain in self._matcher.chains(strip, sightings, every_place=True):
                size = len(self._table.text(chain.steps[0][1]))
                if 2 * sightings.as_read[[step[0] for step in chain.steps]].sum() < size:
                    continue
                pieces = list(self._matcher.pieces(strip, sightings, chain))
                if personal and not all(p.offsets and doubt[p.offsets].min() > _SURE for p in pieces):
                    continue
                option = self._weigh(strip, pieces, chain)
                options[option[1:4]] = max(option, options.get(option[1:4], option), key=_odds)
        return _choose(list(options.values()), lattice.text, min_confidence)

    def _windows(self, doubt: np.ndarray, personal: bool) -> Iterator[tuple[int, int]]:
        reach, done = self._longest + 1, -1
        if not personal:
            yield from ((at, at + _WINDOW + reach) for at in range(0, len(doubt), _WINDOW))
        for at in np.flatnonzero(doubt > _DOUBTFUL).tolist() if personal else ():
            if at > done:
                done = at + reach
                yield max(at - reach, 0), done + reach

    def _weigh(self, strip: Strip, pieces: list[Piece], chain: Chain) -> _Option:
        """The log odds that the term was printed, and not what was read."""
        word, text, weights = chain.steps[0][1], strip.text, self.weights
        term = self._table.text(word)
        ink = strip.ink(chain.first, chain.last) or [0]
        start, end = ink[0], ink[-1] + 1
        odds = weights.listed + math.log(self._counts[word])
        odds += weights.by_length * (len(term) - sum(len(piece.text) for piece in pieces))
        errors = self._model.errors
        for piece in pieces:
            read = "".join(text[at] for at in piece.offsets)
            paired = min(len(read), len(piece.text))
            outer = piece.at <= start or piece.at + len(read) >= end
            if _DIGIT.search(piece.text) and (_DIGIT.search(read) or not read) or (
                outer and not read and weights.scope != "field"
            ):
                odds = -math.inf  # another number, or only part of the term
            odds -= weights.lost * (len(piece.text) - paired) + weights.added * (len(read) - paired)
            for one, other in zip(errors.alphabet.encode(read), piece.text, strict=False):
                odds -= weights.misread - self._evidence(int(one), other, piece.gain)
        if pieces and odds > -math.inf:
            first = max(start - _CONTEXT, 0)
            around = text[first : end + _CONTEXT]
            moved = [e._replace(start=e.start - first, end=e.end - first) for e in edits_of(pieces, text, 0)]
            odds += self._model.language.cost(around) - self._model.language.cost(apply_edits(around, moved))
        return _Option(odds, start, end, term, pieces)

    def _evidence(self, read: int, printed: str, gain: float | None) -> float:
        """log P(read | printed, misread), plus a constant: likeness times how common `read` is."""
        language, errors = self._model.language, self._model.errors
        likeness = float(errors.likeness(np.array(read), language.alphabet.encode(printed))[0])
        rarity = float(language.frequency_costs.take(read, mode="clip"))
        return max(likeness, -2, -9 if gain is None else gain + 2) - (min(rarity, 11) - 8) * 0.7


class _Option(NamedTuple):
    odds: float
    start: int
    end: int
    term: str
    pieces: list[Piece]


def _odds(option: _Option) -> float:
    return option.odds


def _choose(options: list[_Option], text: str, min_confidence: float) -> list[Term]:
    """Longer terms first. A near miss never displaces an exact term of its own length."""
    options = sorted((o for o in options if not o.pieces or o.odds > -8), key=lambda o: o.start)
    rivals: dict[int, list[_Option]] = {}
    for option in options:
        for at in range(option.start, option.end):
            rivals.setdefault(at, []).append(option)
    taken, terms = bytearray(len(text)), []
    for option in sorted(options, key=lambda o: (o.start - o.end, bool(o.pieces), -o.odds)):
        odds, start, end, term, pieces = option
        if any(taken[start:end]):
            continue
        confidence = 1.0
        if pieces:
            place = min(max(pieces[0].offsets[0] if pieces[0].offsets else pieces[0].at, start), end - 1)
            others = {o.term: o.odds for o in rivals[place] if o.pieces and fold(o.term) not in fold(term)}
            logs = np.array([odds, 0, *others.values()])
            confidence = float(np.exp(odds - np.logaddexp.reduce(logs)))
        if confidence >= min_confidence:
            taken[start:end] = b"\1" * (end - start)
            record = {"start": start, "end": end, "term": term, "confidence": round(confidence, 4)}
            terms.append(Term(record, edits_of(pieces, text, confidence)))
    return sorted(terms, key=lambda term: term.record["start"])
