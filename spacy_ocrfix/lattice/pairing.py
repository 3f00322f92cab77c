"""Pairs the characters of two readings of one line, or of any stretch that runs in one order."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from rapidfuzz.distance import Levenshtein

from ..text.characters import fold, kin_pairs, older_forms, script_table
from ..text.measures import differing_runs

Pairs = list[tuple[int, int]]
Places = tuple[Sequence[float], Sequence[float]]
LACKING = -1
_MOST_CELLS = 900  # of a table that is filled in Python


def pair_up(one: Sequence[str], other: Sequence[str], places: Places | None = None) -> Pairs:
    """Indexes into both, in order, with LACKING on the side that has nothing.

    Each is a string, or a list of its segments' texts. `places` says where each of those stands
    along the line, in character pitches.
    """
    pairs: Pairs = []
    done = theirs = 0
    for start, end, first, last in differing_runs(one, other):
        pairs += zip(range(done, start), range(theirs, first), strict=True)
        pairs += _likeliest(one, other, range(start, end), range(first, last), places)
        done, theirs = end, last
    return pairs + list(zip(range(done, len(one)), range(theirs, len(other)), strict=True))


def _likeliest(
    one: Sequence[str], other: Sequence[str], rows: range, columns: range, places: Places | None
) -> Pairs:
    """Within a run that differs, all of the shorter side is paired, with what is most like it."""
    if len(rows) > len(columns):
        turned = _likeliest(other, one, columns, rows, places and (places[1], places[0]))
        return [(row, column) for column, row in turned]
    spare = len(columns) - len(rows)
    shifts = [0] * len(rows)  # how many of the longer side are passed over before each
    if rows and spare and len(rows) * spare <= _MOST_CELLS:
        best: list[tuple[float, list[int]]] = [(0.0, [])] * (spare + 1)
        for number, row in enumerate(rows):
            for shift, (score, path) in enumerate(best):
                column = columns[number + shift]
                score += _likeness(one[row], other[column])
                score -= abs(places[0][row] - places[1][column]) if places else 0
                is_better = not shift or score > best[shift - 1][0]
                best[shift] = (score, [*path, shift]) if is_better else best[shift - 1]
        shifts = best[-1][1]
    partners = {columns[at + shift]: rows[at] for at, shift in enumerate(shifts)}
    return [(partners.get(column, LACKING), column) for column in columns]


def _likeness(one: str, other: str) -> float:
    one, other = fold(one), fold(other)
    if len(one) != 1 or len(other) != 1:
        return Levenshtein.normalized_similarity(one, other)
    if one == other or (one, other) in _kin():
        return 1
    scripts = script_table()
    return 0.3 * (scripts.item(ord(one)) == scripts.item(ord(other)))


@cache
def _kin() -> frozenset[tuple[str, str]]:
    pairs = [*kin_pairs(), *older_forms().items()]
    return frozenset(pairs) | {(other, one) for one, other in pairs}
