"""Between the coordinates that a PDF stores and those of the page as it is shown.

The reader and the writer both go through `Frame`. What is shown has its origin at the upper left.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..lattice import Box

RIGHT, DOWN, LEFT, UP = range(4)  # each is a quarter turn clockwise from the one before


class Matrix(NamedTuple):
    a: float = 1
    b: float = 0
    c: float = 0
    d: float = 1
    e: float = 0
    f: float = 0

    def on(self, x: float, y: float) -> tuple[float, float]:
        return self.a * x + self.c * y + self.e, self.b * x + self.d * y + self.f

    def on_rectangle(self, sides: Sequence[float]) -> Box:
        xs, ys = zip(*(self.on(x, y) for x in sides[::2] for y in sides[1::2]), strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def then(self, outer: Matrix) -> Matrix:
        linear = outer._replace(e=0, f=0)
        return Matrix(*linear.on(*self[:2]), *linear.on(*self[2:4]), *outer.on(*self[4:]))


class Frame(NamedTuple):
    """The part of a page that is shown, and its quarter turns clockwise."""

    left: float
    bottom: float
    right: float
    top: float
    turns: int = 0

    @property
    def size(self) -> tuple[float, float]:
        size = self.right - self.left, self.top - self.bottom
        return size[::-1] if self.turns % 2 else size

    @property
    def to_shown(self) -> Matrix:
        left, bottom, right, top, turns = self
        return (
            Matrix(1, 0, 0, -1, -left, top),
            Matrix(0, 1, 1, 0, -bottom, -left),
            Matrix(-1, 0, 0, 1, right, -bottom),
            Matrix(0, -1, -1, 0, top, right),
        )[turns]

    @property
    def to_stored(self) -> Matrix:
        mirror = Matrix(*self.to_shown[:4])  # which is its own inverse
        return Matrix(*mirror[:4], *mirror.on(-self.to_shown.e, -self.to_shown.f))

    def righted(self, turns: int) -> Frame:
        """After so many quarter turns anticlockwise."""
        return self._replace(turns=(self.turns - turns) % 4)


def direction_of(x: float, y: float) -> int:
    """The nearest to a step on the page as it is shown."""
    if abs(y) > abs(x):
        return DOWN if y > 0 else UP
    return RIGHT if x >= 0 else LEFT


def along(box: Box, direction: int) -> Box:
    """The box on a page that is turned until `direction` points to the right."""
    for _ in range(direction):
        box = box[1], -box[2], box[3], -box[0]
    return box


def meet(one: Box, other: Box) -> bool:
    return one[0] <= other[2] and other[0] <= one[2] and one[1] <= other[3] and other[1] <= one[3]


def shared_area(one: Box, other: Box) -> float:
    width = min(one[2], other[2]) - max(one[0], other[0])
    return max(width, 0) * max(min(one[3], other[3]) - max(one[1], other[1]), 0)
