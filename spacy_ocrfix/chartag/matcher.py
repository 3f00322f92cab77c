"""Matches a word table against a strip: sightings in, chains out, and the edits that they imply."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..lattice import code_points
from ..models.bundle import Model
from ..models.dense import Dense
from ..text.characters import script_table
from ..text.constants import NOTHING, UNKNOWN, Script
from ..text.edits import Edit
from .costs import Costs
from .strip import Strip
from .table import WordTable
from .tags import TagSearch

_RAREST = 11.0  # nats: no single character is worth more than this


class Trust(NamedTuple):
    """How far the engine is believed."""

    error_rate: float  # of a character with no score
    least_error_rate: float  # however sure the engine is
    least_gain: float  # nats below which a look-alike is not tagged
    look_alikes: int = 6  # the most for one cell


class Sightings(NamedTuple):
    rows: np.ndarray  # first cut, last cut, label
    costs: np.ndarray
    as_read: np.ndarray  # whether it is the character in the text, in one form or another


class Chain(NamedTuple):
    cost: float
    first: int
    last: int
    steps: list[tuple[int, int, int]]  # sighting, word, position in the word


class Piece(NamedTuple):
    """A place where a chain departs from the text."""

    offsets: list[int]  # of the characters read there
    at: int  # where the text goes if there are none
    text: str
    gain: float | None  # of its tag; None for characters that were only inferred


@dataclass
class Matcher:
    table: WordTable
    costs: Costs
    forms: np.ndarray
    model: Model

    def __post_init__(self) -> None:
        self._search = TagSearch(self.table, self.costs)
        errors, language = self.model.errors, self.model.language
        ids = language.alphabet.of_code_points(self.table.alphabet)
        self._rarities = np.where(ids == UNKNOWN, _RAREST, language.frequency_costs[ids]).clip(
            0, _RAREST
        )
        self._printed = Dense(errors.printed_vectors[ids].T)
        self._label_of_id = np.full(len(errors.characters), -1)
        self._label_of_id[ids[ids != UNKNOWN]] = np.flatnonzero(ids != UNKNOWN)
        self._rows: dict[int, np.ndarray] = {}

    def _candidates(self, strip: Strip) -> tuple[np.ndarray, ...]:
        """Each candidate's cell, rank, code point and probability."""
        rows = [
            (number, rank, ord(text), probability)
            for number, cell in enumerate(strip.cells)
            for rank, (text, probability) in enumerate(cell.candidates)
            if text.strip()
        ]
        table = np.array(rows, np.float64).reshape(-1, 4).T
        return *table[:3].astype(np.int64), table[3]

    def _labels(self, codes: np.ndarray) -> np.ndarray:
        codes = self.forms[codes]
        labels = np.searchsorted(self.table.alphabet[:-1], codes)
        return np.where(self.table.alphabet[labels] == codes, labels, -1)

    def _sightings(self, strip: Strip, cells: np.ndarray, labels: np.ndarray) -> np.ndarray:
        cuts = np.array([cell[:2] for cell in strip.cells], np.int32).reshape(-1, 2)
        return np.column_stack([cuts[cells], labels]).astype(np.int32)

    def sight_as_paper(self, strip: Strip) -> Sightings:
        """The engine's candidates alone, each at -500 plus 16 for each rank."""
        cells, ranks, codes, _ = self._candidates(strip)
        known = (labels := self._labels(codes)) >= 0
        costs = (16 * ranks[known]).clip(0, 50).astype(np.float32) - 500
        return Sightings(
            self._sightings(strip, cells[known], labels[known]), costs, ranks[known] == 0
        )

    def _likeness(self, read: int) -> np.ndarray:
        """P(printed | misread as this) / P(printed), for each of the table's characters."""
        if read not in self._rows:
            errors = self.model.errors
            logs = self._printed(errors.read_vectors[read : read + 1])[0]
            known = slice(*errors.pairs.starts[read : read + 2])
            labels = self._label_of_id[errors.pairs.printed[known]]
            kin = errors.pairs.kin[known] > 0
            extra = errors.pairs.evidence[known, :2].max(axis=1) / 2
            boosted = np.maximum(
                logs[labels] + extra, (self._rarities[labels] - 2) * kin - 9 * ~kin
            )
            logs[labels[labels >= 0]] = boosted[labels >= 0]
            self._rows[read] = np.exp(np.minimum(logs, self._rarities - 0.5))
        return self._rows[read]

    def sight(self, strip: Strip, trust: Trust, doubt: np.ndarray | None = None) -> Sightings:
        """Costs are -log P(character | ink) / P(character), so ink that no tag claims costs 0.

        `doubt`, for each character of the text, takes the place of the engine's scores.
        """
        cells, ranks, codes, probabilities = self._candidates(strip)
        size, labels, own = len(strip.cells), self._labels(codes), ranks == 0
        scored = ~np.isnan(probabilities)
        wrong = np.ones(size)  # a cell whose first candidate is "nothing" may hide anything
        wrong[cells[own]] = np.where(scored[own], 1 - probabilities[own] ** 2, trust.error_rate)
        if strip.overlapping:
            wrong[cells[own & ~scored]] = 0.5
        elif doubt is not None:
            places = strip.offsets[[strip.cells[number].first for number in cells[own].tolist()]]
            wrong[cells[own]] = doubt[places]
        wrong = wrong.clip(trust.least_error_rate, 0.95)
        shares = np.where(scored, probabilities.clip(1e-9) ** 0.6, 1 / (1 + ranks)) * ~own
        totals = np.bincount(cells, shares, size)
        listed = np.where(totals > 0, 0.65, 0)  # how often a wrong cell's answer is on offer
        weights = np.where(
            own, 1 - wrong[cells], (wrong * listed / totals.clip(1e-9))[cells] * shares
        )

        ratios = np.zeros((size, len(self.table.alphabet)), np.float32)
        ids = self.model.errors.alphabet.of_code_points(codes)
        mix = (wrong * (1 - listed))[cells] * np.where(own, 1 - listed[cells] / 2, 0.16)
        alike = (ranks < 3) & (mix > 0.002) & (ids != NOTHING) & (trust.look_alikes > 0)
        for index in np.flatnonzero(alike).tolist():
            ratios[cells[index]] += np.float32(mix[index]) * self._likeness(int(ids[index]))
        least = math.exp(trust.least_gain)
        most = trust.look_alikes
        for number in np.flatnonzero((ratios >= least).sum(axis=1) > most).tolist() if most else ():
            row = ratios[number]
            row *= row >= np.partition(row, -most)[-most]
        known = labels >= 0
        gains = weights[known] * np.exp(self._rarities[labels[known]])
        np.add.at(ratios, (cells[known], labels[known]), gains)
        read = np.full(size, -1)
        read[cells[own]] = labels[own]
        cells, labels = np.divmod(np.flatnonzero(ratios >= least), ratios.shape[1])
        rows = self._sightings(strip, cells, labels)
        as_read = read[cells] == labels
        if strip.overlapping:  # only the best path's segments are in the text
            inks = [strip.ink(first, last) for first, last, _ in rows.tolist()]
            shown = "".join(strip.text[ink[0]] if len(ink) == 1 else "\0" for ink in inks)
            as_read = self._labels(code_points(shown)) == labels
        return Sightings(rows, -np.log(ratios[cells, labels]), as_read)

    def chains(
        self,
        strip: Strip,
        sightings: Sightings,
        ends: tuple[np.ndarray, np.ndarray] | None = None,
        *,
        ceiling: float = 0.0,
        margin: float = 1e9,
        every_place: bool = False,
    ) -> list[Chain]:
        """The cheapest first. `ends` are the costs of beginning and of ending at each cut."""
        ends = ends or (np.zeros(len(strip.ruler)),) * 2
        openings, closings = (costs.astype(np.float32) for costs in ends)
        found = self._search.search(
            *sightings[:2], strip.ruler, openings, closings, ceiling, margin, every_place
        )
        return list(map(Chain._make, found))

    def words(self, chain: Chain) -> list[int]:
        return list(dict.fromkeys(word for _, word, _ in chain.steps))

    def variants(self, strip: Strip, sightings: Sightings, chain: Chain) -> Iterator[Piece]:
        """Where the text has the word's own character, but in another form."""
        for sighting, word, position in chain.steps:
            own, ink = self.table.text(word)[position], strip.ink(*sightings.rows[sighting, :2])
            if sightings.as_read[sighting] and len(ink) == 1 and strip.text[ink[0]] != own:
                yield Piece(ink, ink[0], own, -float(sightings.costs[sighting]))

    def pieces(self, strip: Strip, sightings: Sightings, chain: Chain) -> Iterator[Piece]:
        words = self.words(chain)
        texts = list(map(self.table.text, words))
        before = dict(zip(words, np.cumsum([0, *map(len, texts)]).tolist(), strict=False))
        spelled, cut, done = "".join(texts), chain.first, 0

        def gap(last: int, upto: int) -> Iterator[Piece]:
            cuts = [n for n in range(cut, last) if strip.ruler[n + 1] > strip.ruler[n]]
            offsets = [at for n in cuts for at in strip.ink(n, n + 1)]
            if offsets or upto > done:
                yield Piece(offsets, int(strip.offsets[cut]), spelled[done:upto], None)

        for sighting, word, position in chain.steps:
            first, last, _ = sightings.rows[sighting].tolist()
            place = before[word] + position
            if (first, place) != (cut, done):
                yield from gap(first, place)
            if not sightings.as_read[sighting]:
                gain = -float(sightings.costs[sighting])
                yield Piece(strip.ink(first, last), int(strip.offsets[first]), spelled[place], gain)
            cut, done = last, place + 1
        yield from gap(chain.last, len(spelled))


def edits_of(pieces: list[Piece], text: str, confidence: float) -> list[Edit]:
    """Character by character, so that the white space between them stays."""
    edits: list[Edit] = []
    confidence = round(confidence, 4)
    for offsets, at, new, _ in pieces:
        if not offsets:
            joined = edits.pop().after if edits and edits[-1][:2] == (at, at) else ""
            edits.append(Edit(at, at, "", joined + new, confidence))
        for index, offset in enumerate(offsets):
            after = new[index:] if offset == offsets[-1] else new[index : index + 1]
            end = offset + 1
            while end < len(text) and script_table()[ord(text[end])] == Script.MARK:
                end += 1
            if after != text[offset]:
                edits.append(Edit(offset, end, text[offset:end], after, confidence))
    return edits
