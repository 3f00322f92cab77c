"""Reads addresses: where one may stand, which place it names, how surely, and what to mend."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..lattice import Lattice
from ..models.bundle import Model
from ..models.network import log_odds
from ..text.characters import chinese_forms, older_forms
from ..text.edits import Edit
from .costs import Costs
from .gazetteer import SAME_IN_PLACES, Gazetteer
from .matcher import Chain, Matcher, Piece, Sightings, Trust, edits_of
from .strip import Strip, Strips
from .surroundings import (
    DASH,
    DIGIT,
    DIRECTION,
    KANJI_NUMBER,
    UNIT,
    Site,
    code_digits,
    written_codes,
)
from .table import same_forms

_NUMBER_AHEAD = re.compile(
    rf"\s*(?:{DIGIT}|[①-⑳]|{KANJI_NUMBER}(?:丁目|番|の|ノ|{DASH})|[大小]?字|$)"
)
# What a valid address may hold between the names that Japan Post lists.
_FILLER = re.compile(
    r"[大小]?字|(?<=[一-鿿])[ケヶがノの之](?=[一-鿿])"
    rf"|(?<=区)[^区\d]{{1,24}}(?:{DIRECTION}|[上下東西]側)"
)
_KYOTO = "京都市"
_WAY = re.compile(
    rf"(?:(?<=区)[^区\d]{{1,24}}|[^\W\d市区]{{1,8}}通[^\W\d区]{{1,12}}){DIRECTION}(?=\D{{1,12}}町)"
)
_WAY_BEFORE = re.compile(rf"{DIRECTION}\s*\Z")
_WHOLE_NUMBER = re.compile(f"{DIGIT}+(?: ?丁目)?")
_BLOCK_NUMBER = re.compile(f"{DIGIT}(?:番地|{DASH}{DIGIT}|番{DIGIT})")
_IN_NUMBER = 6.0  # nats against a place that takes its end from the house number
_AS_WRITTEN = 0.95  # the least confidence in a place that is spelled out in full
_SUFFIXES = "都道府県市区郡町村"
_LONGEST_FIELD, _MOST_ALTERNATIVES = 160, 4
_LOOK_ALIKES = 0, 8, 128  # for a cell, in each try; the last is for bare text


class Tuning(NamedTuple):
    """In nats. The model holds the values."""

    misread: float
    lost: float
    added: float
    run: float
    error_rate: float
    least_error_rate: float
    least_gain: float
    loose_start: float  # for an address that does not open its field
    loose_end: float  # for one that no number follows
    whole_code: float
    code_prefix: float


class Signs(NamedTuple):
    """What the confidence in the likeliest place is drawn from."""

    constant: float
    log_odds: float
    town_inferred: float  # the share of its last word that has no tag
    departures: float
    no_number: float
    no_town: float


@dataclass
class Reading:
    """The places that a strip may name, the likeliest first."""

    strip: Strip
    sightings: Sightings
    chains: list[Chain]
    groups: list[int]
    shares: np.ndarray
    pieces: list[Piece]  # of the first
    signs: Signs
    postal_code: str

    @property
    def is_plain(self) -> bool:
        return self.shares[0] > 0.98 and not (self.signs.no_number or self.signs.no_town)


class Address(NamedTuple):
    record: dict[str, Any]
    edits: list[Edit]


class AddressReader:
    def __init__(self, gazetteer: Gazetteer, model: Model, tuning: Tuning | None = None) -> None:
        self.gazetteer, self.tuning = gazetteer, tuning or Tuning(**model.networks.costs["address"])
        self._weights = Signs(**model.networks.costs["address_confidence"])
        costs = Costs.of_channel(*self.tuning[:4])
        self._matcher = Matcher(gazetteer.table, costs, same_forms(SAME_IN_PLACES), model)

    def in_field(self, lattice: Lattice, min_confidence: float) -> list[Address]:
        reading = self.read(lattice, Strips(lattice).between(0, _LONGEST_FIELD), True)
        return [self._address(reading, min_confidence)] if reading else []

    def in_text(self, lattice: Lattice, sites: list[Site], min_confidence: float) -> list[Address]:
        """`sites` are the text's `likely_places`."""
        strips, found, taken = Strips(lattice), [], bytearray(len(lattice.text))
        for site in sites:
            floor = taken.rfind(1, 0, site.end) + 1
            if site.number is None and floor > site.start:
                continue
            start = max(site.start, floor)
            while start < site.end - 4:
                strip = strips.between(start, site.end)
                if not (reading := self.read(lattice, strip, False, max(floor, site.code_from))):
                    break
                record = (address := self._address(reading, min_confidence)).record
                if (
                    site.number
                    and start < record["end"]
                    and not site.is_next(lattice.text, record["end"])
                ):
                    start = floor = record["end"]  # another place, which stands before this one
                    continue
                if record["start"] >= start and self._stands_at(site, reading, record):
                    found.append(address)
                    taken[record["start"] : record["end"]] = b"\1" * (
                        record["end"] - record["start"]
                    )
                break
        return sorted(found, key=lambda address: address.record["start"])

    def _stands_at(self, site: Site, reading: Reading, record: dict[str, Any]) -> bool:
        """Whether running text names this place there, or only has some of its characters."""
        text, start, end = reading.strip.text, record["start"], record["end"]
        misread = sum(len(piece.text) for piece in reading.pieces)
        by_way = record["city"].startswith(_KYOTO) and _WAY_BEFORE.search(text, site.start, start)
        named = len(self._matcher.words(reading.chains[0])) > 1 or by_way
        if site.is_plain and (reading.signs.town_inferred > 0.34 or 5 * misread > end - start):
            return False
        near = site.is_next(text, end) if site.number else start <= site.start + 2
        return bool(near and named and record["town"] and 3 * misread <= end - start)

    def read(
        self, lattice: Lattice, strip: Strip, whole_field: bool, code_from: int = 0
    ) -> Reading | None:
        """A postal code may stand in the strip, or before it as far back as `code_from`."""
        tuning, text = self.tuning, lattice.text
        start, end = int(strip.offsets[0]), int(strip.offsets[-1])
        codes = written_codes(text, code_from, end)
        written = codes[0 if whole_field else -1] if codes else None
        code = code_digits(lattice.meta.get("postal_code")) or code_digits(written and written[0])
        openings, closings = np.zeros((2, len(strip.ruler)))
        if whole_field and not strip.overlapping:
            first = written.end() if written and written.start() < start + 4 else start
            openings += tuning.loose_start * (
                strip.ruler > strip.ruler[strip.offsets <= first].max()
            )
        if not strip.overlapping:
            for filler in _FILLER.finditer(text, start, end):
                strip.pass_over(*filler.span())
            for way in _WAY.finditer(text, start, end):  # its streets share names with towns
                strip.drop(*way.span())
                strip.pass_over(*way.span())
            for number in _BLOCK_NUMBER.finditer(text, start, end):  # no name runs on past one
                strip.ruler[strip.offsets > number.end()] += 8
            numbered = [bool(_NUMBER_AHEAD.match(text, at)) for at in strip.offsets.tolist()]
            closings += tuning.loose_end * ~np.array(numbered)
            for number in _WHOLE_NUMBER.finditer(text, start, end):
                closings[(strip.offsets > number.start()) & (strip.offsets <= number.end())] += (
                    _IN_NUMBER
                )
        # Most addresses are plain from the engine's own candidates, and look-alikes cost time.
        bare = whole_field and all(len(cell.candidates) == 1 for cell in strip.cells)
        for look_alikes in _LOOK_ALIKES if bare else _LOOK_ALIKES[:2]:
            reading = self._match(strip, (openings, closings), code, look_alikes)
            if reading and reading.is_plain and (look_alikes or not reading.signs.town_inferred):
                break
        return reading

    def _match(
        self, strip: Strip, ends: tuple[np.ndarray, np.ndarray], code: str, look_alikes: int
    ) -> Reading | None:
        sightings = self._matcher.sight(strip, Trust(*self.tuning[4:7], look_alikes))
        by_way = _WAY.search(strip.text, strip.offsets[0], strip.offsets[-1])
        margin = 6 + self.tuning.whole_code * bool(code or by_way)
        chains = self._matcher.chains(strip, sightings, ends, margin=margin, ceiling=margin - 4)
        if not chains:
            return None
        groups = [self.gazetteer.table.group(chain.steps[-1][1]) for chain in chains]
        costs = np.array([chain.cost for chain in chains])
        if len(code) in (3, 7):
            costs -= [self._code_bonus(group, code) for group in groups]
        if by_way:
            cities = (self.gazetteer.place(group)[1] for group in groups)
            costs -= [self.tuning.whole_code * city.startswith(_KYOTO) for city in cities]
        order = np.argsort(costs, kind="stable")
        chains, groups = [chains[n] for n in order], [groups[n] for n in order]
        shares = np.exp(costs.min() - costs[order])
        shares /= shares.sum() + math.exp(min(costs.min(), 30))  # or it is no address at all
        pieces = list(self._matcher.pieces(strip, sightings, chains[0]))
        town = [step for step in chains[0].steps if step[1] == chains[0].steps[-1][1]]
        signs = Signs(
            1.0,
            float(log_odds(shares[0], 1e-4)),
            1 - len(town) / len(self.gazetteer.table.text(town[0][1])),
            math.log1p(len(pieces)),
            float(ends[1][chains[0].last] > 0),
            float(not self.gazetteer.place(groups[0])[2]),
        )
        return Reading(strip, sightings, chains, groups, shares, pieces, signs, code)

    def _code_bonus(self, group: int, code: str) -> float:
        own = self.gazetteer.postal_codes(group)
        if code in own:
            return self.tuning.whole_code
        return self.tuning.code_prefix * any(one[:3] == code[:3] for one in own)

    def _describe(self, group: int, code: str) -> dict[str, Any]:
        codes = self.gazetteer.postal_codes(group)
        fitting = [one for one in codes if one.startswith(code)] or codes
        place = zip(("prefecture", "city", "town"), self.gazetteer.place(group), strict=True)
        return {**dict(place), "postal_code": fitting[0] if fitting else None}

    def _address(self, reading: Reading, min_confidence: float) -> Address:
        strip, best = reading.strip, reading.chains[0]
        odds = float(np.dot(self._weights, reading.signs))
        confidence = 1 / (1 + math.exp(-odds))
        slip = self._slip_in_prefecture(reading)
        if self._is_spelled_out(reading, slip):
            confidence = max(confidence, _AS_WRITTEN)
        rest = (1 - confidence) / max(1 - float(reading.shares[0]), 1e-9)
        others = zip(
            reading.groups[1 : _MOST_ALTERNATIVES + 1], reading.shares[1:].tolist(), strict=False
        )
        ink = strip.ink(best.first, best.last) or [int(strip.offsets[best.first])]
        record = {
            "start": min(ink[0], len(strip.text)),
            "end": min(ink[-1] + 1, len(strip.text)),
            **self._describe(reading.groups[0], reading.postal_code),
            "confidence": round(confidence, 4),
            "accepted": confidence >= min_confidence,
            "inferred": [
                {"start": piece.offsets[0] if piece.offsets else piece.at, "text": piece.text}
                for piece in reading.pieces
                if piece.text
            ],
            "alternatives": [
                self._describe(group, reading.postal_code)
                | {"confidence": round(share * min(rest, 1), 4)}
                for group, share in others
            ],
        }
        if slip and not record["accepted"] and _ends_at_city(reading, record):
            sure = min_confidence <= _AS_WRITTEN
            return Address(record, edits_of([slip], strip.text, _AS_WRITTEN) if sure else [])
        misread = [
            piece
            for piece in reading.pieces
            if piece is slip or _was_misread(piece, reading, record)
        ]
        misread = sorted([*misread, *self._foreign_forms(reading)], key=lambda piece: piece.at)
        return Address(
            record, edits_of(misread, strip.text, confidence) if record["accepted"] else []
        )

    def _slip_in_prefecture(self, reading: Reading) -> Piece | None:
        """One character for another, unless a writer may have meant it, as in 東京府."""
        strip, chain, table = reading.strip, reading.chains[0], self.gazetteer.table
        words = self._matcher.words(chain)
        if not reading.pieces or len(words) < 2 or self.gazetteer.place(table.group(words[0]))[1]:
            return None
        piece, name = reading.pieces[0], table.text(words[0])
        ink = strip.ink(chain.first, chain.last)[: len(name)]
        wrong = [(at, char) for at, char in zip(ink, name, strict=False) if strip.text[at] != char]
        if len(wrong) != 1 or (piece.offsets, piece.text) != ([wrong[0][0]], wrong[0][1]):
            return None
        return None if strip.text[wrong[0][0]] in "都道府県市" else piece

    def _is_spelled_out(self, reading: Reading, slip: Piece | None) -> bool:
        """Its prefecture, city and town all stand before a number as they are listed, but for
        the `slip`. Rivals then owe their share to errors of which there is no sign. A postal
        code may stand for the prefecture and the city, and another of its district, such as a
        large office has, for one of them."""
        code, words = reading.postal_code, len(self._matcher.words(reading.chains[0]))
        fitting = [
            one for one in self.gazetteer.postal_codes(reading.groups[0]) if one[:3] == code[:3]
        ]
        return (
            words + bool(fitting) + (code in fitting) >= 3
            and all(piece is slip for piece in reading.pieces)
            and not reading.signs.no_number
            and reading.shares[0] > 0.5
        )

    def _foreign_forms(self, reading: Reading) -> list[Piece]:
        """Such as 內 for 内, which engines write. Among old forms, they are the writer's too."""
        variants = self._matcher.variants(reading.strip, reading.sightings, reading.chains[0])
        foreign = []
        for piece in variants:
            read = reading.strip.text[piece.at]
            if read in chinese_forms() and not read.encode("cp932", "ignore"):
                foreign.append(piece)
            elif read in older_forms():
                return []
        return foreign


def _ends_at_city(reading: Reading, record: dict[str, Any]) -> bool:
    """Too little to accept as an address, but a city as written vouches for its prefecture."""
    text, end = reading.strip.text, record["end"]
    unwritten = all(not piece.offsets and piece.at >= end for piece in reading.pieces[1:])
    city = text[record["start"] + len(record["prefecture"]) : end]
    return unwritten and len(city) > 1 and city[-1] in _SUFFIXES and not text[end:].strip()


def _was_misread(piece: Piece, reading: Reading, record: dict[str, Any]) -> bool:
    """Or else it may be how the writer put it: a name cut short, an older one, a number."""
    read = "".join(reading.strip.text[at] for at in piece.offsets)
    if reading.strip.overlapping:
        return True
    if re.search(DIGIT, piece.text) or (
        re.search(DIGIT, read) and piece.offsets[-1] + 1 >= record["end"]
    ):
        return False
    if piece.gain is not None:
        return True
    noisy = any(other.gain is not None for other in reading.pieces) or not re.fullmatch(
        "[ぁ-ヿ一-鿿々]*", read
    )
    if not read or not piece.text:
        return (
            noisy
            and record["start"] < piece.at < record["end"]
            and piece.text[-1:] not in tuple(_SUFFIXES)
        )
    return noisy or (len(read) == len(piece.text) and not UNIT.search(read))
