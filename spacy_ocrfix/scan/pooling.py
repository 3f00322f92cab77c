"""Makes one reading of two looks at a line."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from ..lattice.ctc import Peak
from ..lattice.pairing import LACKING, pair_up

_MOST_CANDIDATES, _LEAST_CHANCE = 10, 1e-4
_APART = 0.75  # pitches, beyond which two peaks are not one character
# What it counts for that a look has nothing, against a character's 1. The recogniser passes over
# far more than it invents, unless it has read that ink as a part of another character.
_SILENT, _READ_OTHERWISE = 0.25, 0.8


def pooled(
    first: list[Peak], second: list[Peak], pitch: float, start: float, end: float
) -> list[Peak]:
    """The mean of their candidates from `start` to `end`, and the first's own outside that."""
    looks = [[peak for peak in look if peak.text.strip()] for look in (first, second)]
    misses = [[peak for peak in look if not peak.text] for look in (first, second)]
    peaks = [peak for peak in first if peak.text.isspace()]
    for place, pair in _pairs(looks[0], looks[1], pitch):
        if not start <= place <= end:
            peaks += filter(None, pair[:1])
            continue
        weights: dict[str, float] = defaultdict(float)
        for peak, look, own_misses in zip(pair, looks, misses, strict=True):
            weight = 1.0
            if peak is None:
                covered = any(abs(other.place - place) < 0.5 * pitch for other in look)
                weight = _READ_OTHERWISE if covered else _SILENT
                peak = _near_miss(own_misses, place, pitch)
            for text, chance in peak.candidates:
                weights[text.strip()] += weight * chance
        peaks.append(peak_of(weights, place))
    return sorted(peaks + misses[0], key=lambda peak: peak.place)


def peak_of(weights: Mapping[str, float], place: float, total: float = 1.0) -> Peak:
    """With the weights scaled so that they add up to `total`."""
    scale = min(total, 1) / sum(weights.values())
    ranked = sorted(weights.items(), key=lambda pair: -pair[1])[:_MOST_CANDIDATES]
    likely = ranked[:1] + [pair for pair in ranked[1:] if pair[1] * scale >= _LEAST_CHANCE]
    return Peak([(text, min(float(weight * scale), 1.0)) for text, weight in likely], place)


def _near_miss(misses: list[Peak], place: float, pitch: float) -> Peak:
    """Takes from `misses` what was nearly read there."""
    for index, miss in enumerate(misses):
        if abs(miss.place - place) < _APART * pitch:
            return misses.pop(index)
    return Peak([("", 1.0)], place)


def _pairs(
    first: list[Peak], second: list[Peak], pitch: float
) -> Iterator[tuple[float, tuple[Peak | None, Peak | None]]]:
    texts = [[peak.text for peak in look] for look in (first, second)]
    places = [[peak.place / pitch for peak in look] for look in (first, second)]
    for mine, theirs in pair_up(texts[0], texts[1], (places[0], places[1])):
        if LACKING not in (mine, theirs) and abs(places[0][mine] - places[1][theirs]) <= _APART:
            yield first[mine].place, (first[mine], second[theirs])
            continue
        if mine != LACKING:
            yield first[mine].place, (first[mine], None)
        if theirs != LACKING:
            yield second[theirs].place, (None, second[theirs])
