"""The reading order of version 1, by which decisions that were saved then know their pages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from heapq import heappop, heappush
from itertools import islice

from ..lattice import Box
from .order import Group, Lines, Pair, Sheet, other_order

_MOST_ORDERS = 64


@contextmanager
def in_released_order(rank: int) -> Iterator[None]:
    """Within it, readers give the likeliest such order at rank 0, or else a less likely one."""
    token = other_order.set(lambda *page: [*islice(released_orders(*page), rank + 1)][-1])
    try:
        yield
    finally:
        other_order.reset(token)


def released_orders(boxes: Sequence[Box], texts: Sequence[str]) -> Iterator[Lines]:
    """The language model was another then, so its close choices may have gone the other way."""
    waiting: list[tuple[float, tuple[int, ...]]] = [(0.0, ())]
    for _ in range(_MOST_ORDERS):
        if not waiting:
            return
        cost, reversed_choices = heappop(waiting)
        sheet = _Sheet(boxes, texts, reversed_choices)
        yield sheet.read(list(range(len(boxes))), 0)
        for number in range(max(reversed_choices, default=-1) + 1, len(sheet.leads)):
            heappush(waiting, (cost + abs(sheet.leads[number]), (*reversed_choices, number)))


class _Sheet(Sheet):
    """Without the rules that came later."""

    def __init__(
        self, boxes: Sequence[Box], texts: Sequence[str], reversed_choices: tuple[int, ...]
    ) -> None:
        super().__init__(boxes, texts)
        self.reversed_choices = reversed_choices
        self.leads: list[float] = []

    def _wins(self, lead: float) -> bool:
        self.leads.append(lead)
        return (lead > 0) != (len(self.leads) - 1 in self.reversed_choices)

    def _share(self, sections: list[Group], columns: list[Group]) -> bool:
        return True

    def _after_inset(self, above: Group, band: Group) -> list[Group]:
        return [above, band]

    def _spaced_out(self, band: Group) -> set[int]:
        return set()

    def _in_turn(self, lines: Lines) -> int:
        return 0

    def _is_margin(self, edge: Group) -> bool:
        return all(map(self._is_crosswise, edge))

    def _wraps(self, row: Group, pairs: list[Pair], fewer: bool) -> bool:
        return self._reads_on(pairs, fewer)
