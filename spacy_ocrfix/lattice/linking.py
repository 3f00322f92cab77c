"""From an alignment to the links that a merged lattice keeps: what either side lacks, and where."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .alignment import Alignment, free_pieces
from .lines import Layout

Link = tuple[int, int, int, int]
_LONGEST_LACKED = 16  # characters; a reading that lacks more of a line has not read that part
_LONGEST_LOST = 240  # characters; more than this is no lost line, but a block or a page
_LONGEST_EDGE = 80  # the same, before or after all that the two share


def links_of(alignment: Alignment, other_layouts: Sequence[Layout], edges: bool) -> np.ndarray:
    """Without `edges`, what the other has before and after the shared text is another page's."""
    rows = [*_paired(alignment), *_lacked(alignment), *_lost(alignment, other_layouts, edges)]
    rows.sort(key=lambda link: link[:2])
    return np.array(rows, np.int32).reshape(-1, 4)


def _paired(alignment: Alignment) -> list[Link]:
    paired = np.flatnonzero(alignment.partners >= 0)
    own = alignment.one.offsets[paired]
    theirs = alignment.other.offsets[alignment.partners[paired]]
    heads = np.flatnonzero((np.diff(own, prepend=-2) != 1) | (np.diff(theirs, prepend=-2) != 1))
    sizes = np.diff(heads, append=len(own))
    own, theirs = own[heads], theirs[heads]
    return list(map(tuple, np.column_stack([own, own + sizes, theirs, theirs + sizes]).tolist()))


def _lacked(alignment: Alignment) -> Iterator[Link]:
    """A reading is silent on a whole line that it lacks."""
    one, partners = alignment.one, alignment.partners
    for piece in free_pieces(one, partners):
        start, end = one.line_around(piece.start)
        if len(piece) <= _LONGEST_LACKED and len(piece) < end - start:
            follows = piece.start > start
            beside = partners[piece.start - 1 if follows else piece.stop]
            place = alignment.other.offsets.item(beside) + follows
            for at in one.offsets[piece.start : piece.stop].tolist():
                yield at, at + 1, place, place


def _lost(alignment: Alignment, layouts: Sequence[Layout], edges: bool) -> Iterator[Link]:
    """What only the other has goes beside its neighbour on the line, or after the line before."""
    one, other, backwards = alignment.one, alignment.other, alignment.backwards
    paired = np.flatnonzero(backwards >= 0)
    for piece in free_pieces(other, backwards) if len(paired) else ():
        (start, end), line = other.line_around(piece.start), other.lines.item(piece.start)
        rank = paired.searchsorted(piece.start)
        left = paired.item(rank - 1) if rank else -1
        right = paired.item(rank) if rank < len(paired) else len(other)
        is_edge = left < 0 or right == len(other)
        longest = _LONGEST_LOST if not is_edge else _LONGEST_EDGE if edges else 1
        is_line = len(piece) == end - start
        if right - left - 1 > longest or (line < len(layouts) and layouts[line].ruby):
            continue
        if is_edge and is_line and not edges:
            continue
        if left < 0 or (left < start and right < end):
            place = one.offsets.item(backwards[right])
        else:
            place = one.offsets.item(backwards[left]) + 1
        yield place, place, other.offsets.item(piece[0]), other.offsets.item(piece[-1]) + 1
