"""Makes one reading of two looks at a line."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from ..lattice.ctc import Peak

_MOST_CANDIDATES, _LEAST_CHANCE = 10, 1e-4
_APART = 0.75  # pitches, beyond which two peaks are not one character
_ALIKE = 0.5  # pitches more, if they have the same text
# What it counts for that a look has nothing, against a character's 1. The recogniser passes over
# far more than it invents, unless it has read that ink as a part of another character.
_SILENT, _READ_OTHERWISE = 0.25, 0.8


def pooled(
    first: list[Peak],
    second: list[Peak],
    pitch: float,
    sound: tuple[float, float],
    worth: float = 1.0,
) -> list[Peak]:
    """The mean of their candidates where the second is sound, and the first's own elsewhere.

    `worth` is what the second counts for, against the first's 1.
    """
    start, end = sound
    near = [
        [peak for peak in look if peak.text.strip() and start - pitch <= peak.place <= end + pitch]
        for look in (first, second)
    ]
    misses = [[peak for peak in look if not peak.text] for look in (first, second)]
    peaks = [peak for peak in first if peak.text and peak not in near[0]]
    for place, pair in _pairs(near[0], near[1], pitch):
        if not start <= place <= end:
            peaks += filter(None, pair[:1])
            continue
        weights: dict[str, float] = defaultdict(float)
        for peak, look, own_misses, weight in zip(pair, near, misses, (1, worth), strict=True):
            if peak is None:
                covered = any(abs(other.place - place) < 0.5 * pitch for other in look)
                weight *= _READ_OTHERWISE if covered else _SILENT
                peak = _near_miss(own_misses, place, pitch)
            for text, chance in peak.candidates:
                weights[text.strip()] += weight * chance
        peaks.append(peak_of(weights, place))
    # A near miss is kept once, from whichever look has it.
    known = [peak.place for peak in peaks + misses[0] if peak.text != " "]
    news = [
        miss
        for miss in misses[1]
        if start <= miss.place <= end and all(abs(miss.place - at) > 0.5 * pitch for at in known)
    ]
    return sorted(peaks + misses[0] + news, key=lambda peak: peak.place)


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
    """Peaks that stand close are paired, and sooner if they say the same. Order is kept."""
    # For each count of the second's peaks, the best score so far and its pairs.
    best: list[tuple[float, tuple[tuple[int, int], ...]]] = [(0.0, ())] * (len(second) + 1)
    for mine, one in enumerate(first):
        row = best[:1]
        for theirs, other in enumerate(second):
            row.append(max(row[-1], best[theirs + 1]))
            gain = _APART - abs(one.place - other.place) / pitch + _ALIKE * (one.text == other.text)
            if gain > 0:
                score, pairs = best[theirs]
                row[-1] = max(row[-1], (score + gain + 0.2, (*pairs, (mine, theirs))))
        best = row
    partners = dict(best[-1][1])
    for mine, one in enumerate(first):
        yield one.place, (one, second[partners[mine]] if mine in partners else None)
    for theirs, other in enumerate(second):
        if theirs not in partners.values():
            yield other.place, (None, other)
