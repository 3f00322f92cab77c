"""Scores, boxes and ranks as files give them, checked."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any, TypeVar

from ..lattice import UNKNOWN, Box
from ..text.errors import OcrfixError

Item = TypeVar("Item")


def in_declared_order(items: Sequence[Item], ranks: Sequence[Any]) -> list[Item]:
    """Sorted by rank. An item whose rank is None stays behind the one before it."""
    first = next((rank for rank in ranks if rank is not None), 0)
    keys = list(accumulate(ranks, lambda last, own: last if own is None else own, initial=first))
    return [items[index] for index in sorted(range(len(items)), key=lambda n: keys[n + 1])]


def score(value: Any, scale: float = 1.0) -> float:
    """A file's score as a probability. A missing one is unknown; a nonsensical one is refused."""
    if value is None:
        return UNKNOWN
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 <= number <= scale * 1.001:  # float32 rounding takes some engines just past 1
        raise OcrfixError(f"the score {str(value)[:20]} is not a number from 0 to {scale:g}")
    return min(number / scale, 1.0)


def box_of(numbers: Iterable[Any]) -> Box | None:
    """The box around points given as x, y, x, y, …; None if there are none."""
    values = [float(number) for number in numbers]
    if not values:
        return None
    if len(values) % 2 or len(values) < 4 or not all(abs(value) < 1e9 for value in values):
        raise OcrfixError(f"{str(values)[:60]} is not a box")
    return min(values[::2]), min(values[1::2]), max(values[::2]), max(values[1::2])


def box_of_points(points: Any) -> Box | None:
    """From pairs, from objects with `x` and `y` (of which zeros may be left out), or flat."""
    flat: list[Any] = []
    for point in points or ():
        if isinstance(point, dict):
            flat += point.get("x") or 0, point.get("y") or 0
        else:
            flat += point if isinstance(point, list | tuple) else [point]
    return box_of(flat)


def sized_box(left: Any, top: Any, width: Any, height: Any) -> Box | None:
    if None in (left, top, width, height):
        return None
    return box_of((left, top, float(left) + float(width), float(top) + float(height)))
