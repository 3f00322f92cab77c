"""Attaches ruby to its base, by where it stands and by how the kanji there may be read."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

from rapidfuzz.fuzz import ratio
from rapidfuzz.process import extractOne

from .geometry import ruby_distance
from .readings import KANJI_RUN, Match, bases, matches, plain
from .sheets import Row, Sheet

_OTHER_WORD = re.compile("[A-Za-zＡ-Ｚａ-ｚ0-9０-９]+|[ァ-ヺー]+")
_WRAP = 4  # characters of the lines before and after, into which a base may reach
_LONGEST_LINE = 400  # of a base, beyond which any kana would find their kanji
_NEAR = 12  # rows

Extent = Callable[[Row, int], tuple[float, float]]  # of the character at an offset, along its row


class Ruby(NamedTuple):
    """`text[start:end]` reads `text[base_start:base_end]`, which may span the end of a line."""

    start: int
    end: int
    base_start: int
    base_end: int


class _Base(NamedTuple):
    """A row's characters without spaces, between the nearest of the rows around it."""

    text: str
    offsets: list[int]
    own: range  # the row's own, in `text`

    @classmethod
    def of(cls, body: Sequence[Row], index: int) -> _Base:
        def inked(at: int) -> list[tuple[str, int]]:
            row = body[at] if 0 <= at < len(body) else None
            return [(c, n) for n, c in enumerate(row.text, row.start) if c.strip()] if row else []

        before, own = inked(index - 1)[-_WRAP:], inked(index)[:_LONGEST_LINE]
        chars = before + own + inked(index + 1)[:_WRAP]
        span = range(len(before), len(before) + len(own))
        return cls("".join(char for char, _ in chars), [offset for _, offset in chars], span)

    def holds(self, start: int, end: int) -> bool:
        return start < self.own.stop and end > self.own.start

    def cut_cost(self, start: int, end: int) -> float:
        """Ruby more often reads a whole run of kanji than a part of one."""
        beside = self.text[max(start - 1, 0) : start], self.text[end : end + 1]
        return 0.15 * sum(bool(KANJI_RUN.match(char)) for char in beside)


def attach(sheet: Sheet, extent: Extent) -> dict[Row, list[Ruby]]:
    """By row of ruby. No two bases overlap, and what finds no base is not among them."""
    body, index, taken = sheet.body, 0, set[int]()
    found: dict[Row, list[Ruby]] = {}
    for row in sheet.rows:
        index += not row.kind
        if row.kind != "ruby":
            continue
        at = base_row(row, body, index)
        if at is None or _is_stretched(row, extent, sheet.pitch):
            own = by_reading(row, body, index if at is None else at, taken)
        else:
            own = _by_place(row, body[at], _Base.of(body, at), extent)
        for ruby in own:
            if taken.isdisjoint(span := range(ruby.base_start, ruby.base_end)):
                taken.update(span)
                found.setdefault(row, []).append(ruby)
    return found


def _is_stretched(row: Row, extent: Extent, pitch: float) -> bool:
    """Whether its characters only share out one box that holds the ruby of several words."""
    extents = (extent(row, offset) for offset in range(row.start, row.end))
    return len(row.text) > 2 and all(end - start > 1.05 * pitch for start, end in extents)


def base_row(row: Row, body: Sequence[Row], index: int) -> int | None:
    """The row near `body[index]` against which this one stands as ruby does."""
    near = range(max(index - _NEAR, 0), min(index + _NEAR, len(body))) if row.layout.box else ()
    distances = [(ruby_distance(row.layout, body[at].layout), at) for at in near]
    return min(((far, at) for far, at in distances if far is not None), default=(0, None))[1]


def by_reading(row: Row, body: Sequence[Row], index: int, taken: set[int]) -> Iterator[Ruby]:
    """For a row without boxes that comes just before `body[index]`. Offsets `taken` have ruby.

    Engines put ruby before its line or after it, and spaces anywhere in it.
    """
    kana = "".join(row.text.split())
    cuts = {0, *accumulate(map(len, row.text.split()))}
    near = [_Base.of(body, at) for at in (index, index - 1) if 0 <= at < len(body)]

    def is_free(base: _Base, start: int, end: int) -> bool:
        return base.holds(start, end) and taken.isdisjoint(base.offsets[start:end])

    def cost_of(base: _Base, match: Match) -> float:
        # Any kana is the reading of some kanji, so one must stand alone to count.
        is_chance = match.last - match.first == 1 and not cuts.issuperset(match[:2])
        return 0.5 + base.cut_cost(*match[2:]) + is_chance if is_free(base, *match[2:]) else 99

    if not near:
        return
    readings = [(base, matches(kana, base.text, partial(cost_of, base))) for base in near]
    base, read = max(readings, key=lambda own: sum(one.last - one.first - 0.5 for one in own[1]))
    ends = cuts | {end for one in read if one.last - one.first > 2 for end in one[:2]}
    if sum(one.last - one.first for one in read) < len(kana):
        read = [one for one in read if ends.issuperset(one[:2])]
    options = [  # with a kana misread, or one that the dictionary lacks
        (_likeness(kana, spelled) - own.cut_cost(start, end) / 10, number, start, end)
        for number, own in enumerate(near)
        for start, end, spelled in bases(own.text)
        if len(kana) > 3 and is_free(own, start, end)
    ]
    likeness, number, start, end = max(options, default=(0, 0, 0, 0))
    if likeness > 0.72 and len(read) < 2 and sum(one.last - one.first for one in read) < len(kana):
        yield _ruby(row, near[number], Match(0, len(kana), start, end))
    else:
        yield from (_ruby(row, base, one) for one in read)


def _likeness(kana: str, spelled: frozenset[str]) -> float:
    found = extractOne(plain(kana), spelled, scorer=ratio)
    return found[1] / 100 if found else 0.0


def _inked(row: Row) -> list[int]:
    return [offset for offset, char in enumerate(row.text, row.start) if char.strip()]


def _ruby(row: Row, base: _Base, match: Match) -> Ruby:
    """The match counts no spaces."""
    (first, last, start, end), offsets = match, _inked(row)
    return Ruby(
        offsets[first], offsets[last - 1] + 1, base.offsets[start], base.offsets[end - 1] + 1
    )


def _by_place(row: Row, beside: Row, base: _Base, extent: Extent) -> Iterator[Ruby]:
    """Ruby is centred on its base, but overhangs kana, and is pushed in at a line's ends."""
    own = [extent(beside, base.offsets[at]) for at in base.own]
    pitch = (own[-1][1] - own[0][0]) / len(own) or 1
    # The lines before and after go on from this one's ends.
    centres = [own[0][0] - (count - 0.5) * pitch for count in range(base.own.start, 0, -1)]
    centres += [(start + end) / 2 for start, end in own]
    centres += [own[-1][1] + (count + 0.5) * pitch for count in range(_WRAP)]
    text, kana = "".join(row.text.split()), [extent(row, offset) for offset in _inked(row)]

    def misfit(match: Match) -> float:
        """In characters: how far the middles are apart, and how much of the base is bare."""
        first, last, start, end = match
        if not base.holds(start, end):
            return 99
        low, high = kana[first][0], kana[last - 1][1]
        apart = abs(low + high - centres[start] - centres[end - 1]) / 2 / pitch
        return apart + 0.5 * max(end - start - 0.7 - (high - low) / pitch, 0)

    def cost_of(match: Match) -> float:
        return 0.4 + base.cut_cost(*match[2:]) + 0.3 * misfit(match) ** 2

    read = matches(text, base.text, cost_of)
    stretches = [
        *bases(base.text),
        *((*w.span(), frozenset[str]()) for w in _OTHER_WORD.finditer(base.text)),
    ]
    # An engine may give all the ruby of a line as one line.
    gaps = [at for at in range(1, len(kana)) if sum(kana[at]) - sum(kana[at - 1]) > 2.5 * pitch]
    for first, last in pairwise([0, *gaps, len(kana)]):
        inside = [one for one in read if one.first < last and one.last > first]
        if sum(min(one.last, last) - max(one.first, first) for one in inside) == last - first:
            yield from (_ruby(row, base, one) for one in inside if one.first >= first)
            continue
        options = []
        for start, end, spelled in stretches:
            if (far := misfit(match := Match(first, last, start, end))) < 1.2:
                crowded = max((last - first) / (end - start) - 3, 0)
                wraps = start < base.own.start or end > base.own.stop
                cost = far + 2 * base.cut_cost(start, end) + 0.2 * crowded + 0.3 * wraps
                options.append((cost - _likeness(text[first:last], spelled) ** 2, match))
        if options:
            yield _ruby(row, base, min(options)[1])
