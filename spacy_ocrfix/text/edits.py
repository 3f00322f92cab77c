"""Changes to a text, by offset."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

# What no edit may bring in or take out: lines keep their places, and XML cannot hold the rest.
UNWRITABLE = re.compile("[\x00-\x08\n-\x1f\ufffe\uffff]")


class Edit(NamedTuple):
    """`text[start:end]`, which is `before`, should read `after`."""

    start: int
    end: int
    before: str
    after: str
    confidence: float


def slots_of(start: int, end: int) -> slice:
    """What a range takes up. Slot 2i is the gap before character i, and 2i + 1 the character."""
    return slice(2 * start + 1, 2 * end) if start < end else slice(2 * start, 2 * start + 1)


def clash(one: Edit, other: Edit) -> bool:
    """Whether the two cannot both be made."""
    return one[:2] == other[:2] or (one.start < other.end and other.start < one.end)


def apply_edits(text: str, edits: Iterable[Edit]) -> str:
    """The text with the edits made. They come in order and do not overlap."""
    pieces: list[str] = []
    done = 0
    for edit in edits:
        pieces += text[done : edit.start], edit.after
        done = edit.end
    return "".join(pieces) + text[done:]


def pieces_after(text: str, edits: Iterable[Edit]) -> list[str]:
    """What each character becomes. An insertion joins the one before it, unless that is a space."""
    pieces = list(text)
    for edit in reversed(list(edits)):
        size = edit.end - edit.start
        if size:
            tail = pieces[edit.end - 1][1:]  # an insertion that follows this edit
            pieces[edit.start : edit.end] = [edit.after[n : n + 1] for n in range(size)]
            pieces[edit.end - 1] += edit.after[size:] + tail
        elif edit.start < len(text) and not text[edit.start - 1 : edit.start].strip():
            pieces[edit.start] = edit.after + pieces[edit.start]
        else:
            pieces[edit.start - 1] += edit.after
    return pieces
