"""Takes the pages of a work in order, and tells each what on it is an aside and how the pages
around it read on. Only a few pages are held at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, repeat

from ..lattice import Aside, Lattice
from .boxless_ruby import KANA_LINE, mark_boxless
from .heads import HEAD, is_odd_head, recurring_heads
from .margins import Edge, Margins, Vicinity
from .page_numbers import NUMBER, counting_numbers, is_misread_number
from .paragraphs import goes_on_overleaf, placed
from .sheets import sheets_of

_REACH = 6  # pages on each side; with alternating heads, three of them have the same one
_CONTEXT = 60  # characters
_WITNESS = 6000  # characters of the earlier pages that go with each page
_SPECK = 3  # characters, at most


@dataclass
class _Leaf:
    lattice: Lattice
    margins: Margins
    is_last: bool  # of its lattice, which has several if it has form feeds
    guesses: dict[Edge, str] = field(default_factory=dict)

    def mark(self, kinds: dict[Edge, str]) -> None:
        """A head with real text between it and the paper's edge is real text too."""
        for edge in sorted(kinds, key=lambda edge: len(edge.outer)):
            enclosed = any(not row.kind and row.width > _SPECK for row in edge.outer)
            if kinds[edge] == NUMBER or not enclosed:
                edge.row.kind = kinds[edge]

    def numbers(self) -> list[int]:
        values = (edge.says.value for edge in self.margins.edges if edge.row.kind)
        return [value for value in values if value is not None]


def with_asides(lattice: Lattice) -> Lattice:
    """The same lattice. If its asides were not yet sought, it is taken for a work by itself."""
    if lattice.asides is None:
        has_layout = any(one.box or one.ruby for one in lattice.layouts)
        text = lattice.text
        if has_layout or "\f" in text or ("\n" in text and KANA_LINE.search(text)):
            deque(in_sequence([lattice]), 0)
        else:
            lattice.asides = ()
    return lattice


def in_sequence(lattices: Iterable[Lattice]) -> Iterator[Lattice]:
    """The same lattices, with what their neighbours tell. An error follows the sound pages."""
    errors, asides, has_ruby = list[ValueError](), list[Aside](), False
    last: _Leaf | None = None
    for leaf in _with_furniture(_leaves(lattices, errors)):
        has_ruby = mark_boxless(leaf.margins.sheet, has_ruby)
        if last and last.is_last:
            _link(last, leaf)
            yield last.lattice
        asides += (Aside(r.start, r.end, r.kind) for r in leaf.margins.sheet.rows if r.kind)
        if leaf.is_last:
            leaf.lattice.asides, asides = asides, []
        last = leaf
    if last:
        yield last.lattice
    if errors:
        raise errors[0]


def _leaves(lattices: Iterable[Lattice], errors: list[ValueError]) -> Iterator[_Leaf]:
    margins, pending = None, iter(lattices)
    while True:
        try:
            lattice = next(pending)
        except StopIteration:
            return
        except ValueError as error:
            errors.append(error)
            return
        last = lattice.text.rstrip().count("\f")  # a form feed may end the last page too
        for number, sheet in zip(range(last + 1), sheets_of(lattice), strict=False):
            margins = Margins(sheet, margins)
            yield _Leaf(lattice, margins, number == last)


def _with_furniture(leaves: Iterator[_Leaf]) -> Iterator[_Leaf]:
    """First by what recurs, and then by analogy with that. No guess rests on another guess."""

    def recurring() -> Iterator[_Leaf]:
        for leaf, near in _windows(leaves):
            numbers = dict.fromkeys(counting_numbers(near), NUMBER)
            leaf.mark(numbers | dict.fromkeys(recurring_heads(near), HEAD))
            yield leaf

    def guessing() -> Iterator[_Leaf]:
        for leaf, near in _windows(recurring()):
            for edge in (edge for edge in leaf.margins.edges if not edge.row.kind):
                if is_misread_number(edge, near):
                    leaf.guesses[edge] = NUMBER
                elif is_odd_head(edge, near):
                    leaf.guesses[edge] = HEAD
            yield leaf

    for leaf, _ in _windows(guessing()):
        leaf.mark(leaf.guesses)
        yield leaf


def _windows(leaves: Iterator[_Leaf]) -> Iterator[tuple[_Leaf, Vicinity]]:
    window: deque[_Leaf | None] = deque([None] * 2 * _REACH, 2 * _REACH + 1)
    for entering in chain(leaves, repeat(None, _REACH)):
        window.append(entering)
        if leaf := window[_REACH]:
            around = {away: one.margins for away, one in enumerate(window, -_REACH) if away and one}
            yield leaf, Vicinity(leaf.margins, around)


def _link(one: _Leaf, other: _Leaf) -> None:
    other.lattice.other_pages = f"{one.lattice.other_pages}\n{one.lattice.text}"[-_WITNESS:]
    sheet, following = one.margins.sheet, other.margins.sheet
    ending, opening = sheet.body, following.body
    numbers, next_numbers = one.numbers(), other.numbers()
    skips = numbers and next_numbers and not any(number + 1 in next_numbers for number in numbers)
    if skips or not (ending and opening):
        return
    if goes_on_overleaf(placed(sheet, ending, len(ending) - 1), placed(following, opening, 0)):
        one.lattice.after = "".join(opening[0].text.split())[:_CONTEXT]
        other.lattice.before = "".join(ending[-1].text.split())[-_CONTEXT:]
