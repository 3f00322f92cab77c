"""What can be seen on a page, found by drawing it with and without the thing in question."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from itertools import groupby, islice

import numpy as np

from .geometry import meet
from .objects import PICTURE, TEXT, PageObject
from .pages import PdfPage

_NOISE = 2  # levels of 255
_ODD_PAPER = 0x6B8F47  # which no text matches
_MOST_STRATA = 16
_CONTRAST = 56  # levels between print and its paper; a watermark has fewer
_CELL, _SIDE = 24, 1600  # pixels: a cell is about a character of body text
_A_LINE, _A_PARAGRAPH = 6, 80  # cells
_LOGO = 0.04  # of the page


def differing(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Where two drawings differ, by colour."""
    return np.maximum(one, other) - np.minimum(one, other) > _NOISE


def hidden_strings(sheet: PdfPage) -> set[PageObject]:
    """Those that no viewer shows. The page is drawn only if a picture lies over painted text."""
    hidden, under = set(), []
    for one in sheet.strings:
        if one.has_paint:
            under += [one] * (not one.clips and _lies_under(one, sheet.pictures))
        elif not (one.clips and _lies_under(one, sheet.objects)):
            hidden.add(one)
    if unseen := unseen_among(sheet, under):
        # A string may also draw nothing since its font is missing here or its layer is off.
        alone = sheet.drawn(without=set(sheet.objects) - unseen, paper=_ODD_PAPER)
        inked = _touched(sheet, unseen, differing(alone, _paper(_ODD_PAPER)))
        hidden |= inked | _covered(sheet, unseen - inked)
    return hidden


def unseen_among(sheet: PdfPage, strings: Collection[PageObject]) -> set[PageObject]:
    if not strings:
        return set()
    changes = differing(sheet.drawn(), sheet.drawn(without=strings))
    return set(strings) - _touched(sheet, strings, changes)


def lies_on_picture(sheet: PdfPage, one: PageObject) -> bool:
    return any(meet(one.box, picture.box) for picture in sheet.pictures)


def shows_print(sheet: PdfPage, of_any_size: bool = False) -> bool:
    """Whether the pictures show small marks as print has them, and more than a logo does.

    `of_any_size` is content with any strong mark, if they fill most of the page.
    """
    share = sheet.share_of(*sheet.pictures)
    if share < _LOGO / 4:
        return False
    grey = sheet.drawn(_SIDE, [one for one in sheet.objects if one.kind != PICTURE])[..., 1]
    if of_any_size and share > 0.5:
        return bool(np.ptp(grey) > _CONTRAST)
    return _print_in(grey) >= (_A_LINE if share > _LOGO else _A_PARAGRAPH)


def draws_print(sheet: PdfPage) -> bool:
    """Whether a paragraph is drawn, as text that was turned into outlines is."""
    others = [one for one in sheet.objects if one.kind in (TEXT, PICTURE)]
    if len(others) == len(sheet.objects):
        return False
    return _print_in(sheet.drawn(_SIDE, others)[..., 1]) >= _A_PARAGRAPH


def _print_in(grey: np.ndarray) -> int:
    """In cells, whether the type is small or large."""
    return max(_printed_cells(grey[::step, ::step]) for step in (1, 3))


def _printed_cells(grey: np.ndarray) -> int:
    """In a cell of print, rows and columns both cross several strokes."""
    rows, columns = (side // _CELL for side in grey.shape)
    grid = grey[: rows * _CELL, : columns * _CELL].reshape(rows, _CELL, columns, _CELL)
    cells = grid.swapaxes(1, 2).reshape(-1, _CELL, _CELL)
    low, high = cells.min((1, 2)), cells.max((1, 2))
    sharp = high - low > _CONTRAST
    dark = cells[sharp] < (low[sharp] // 2 + high[sharp] // 2)[:, None, None]
    crossings = [np.diff(dark, axis=axis).sum((1, 2)) for axis in (1, 2)]
    return int((np.minimum(*crossings) >= 1.5 * _CELL).sum())


def _paper(colour: int) -> np.ndarray:
    return np.frombuffer(colour.to_bytes(3, "little"), np.uint8)


def _lies_under(one: PageObject, others: Iterable[PageObject]) -> bool:
    return any(o.order > one.order and o.kind != TEXT and meet(one.box, o.box) for o in others)


def _touched(sheet: PdfPage, strings: Iterable[PageObject], marks: np.ndarray) -> set[PageObject]:
    scale, found = max(marks.shape[:2]) / max(sheet.size), set()
    for one in strings:
        left, top, right, bottom = (max(math.floor(side * scale), 0) for side in one.box)
        if marks[top : bottom + 1, left : right + 1].any():
            found.add(one)
    return found


def _covered(sheet: PdfPage, strings: set[PageObject]) -> set[PageObject]:
    """Those at whose place the paper does not show through what is painted after them."""
    covered: set[PageObject] = set()
    strata = groupby(
        sorted(strings, key=lambda one: one.order),
        lambda one: sum(picture.order < one.order for picture in sheet.pictures),
    )
    for _, stratum in islice(strata, _MOST_STRATA):
        own = list(stratum)
        earlier = sheet.objects[: own[-1].order + 1]
        paper = differing(sheet.drawn(without=earlier), sheet.drawn(without=earlier, paper=0))
        covered |= set(own) - _touched(sheet, own, paper)
    return covered
