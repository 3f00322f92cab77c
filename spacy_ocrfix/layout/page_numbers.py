"""Which rows are page numbers: those that count on from page to page, and those in their place."""

from __future__ import annotations

from .margins import Edge, Vicinity
from .numerals import may_be_misread_number

NUMBER = "page_number"


def counting_numbers(near: Vicinity) -> list[Edge]:
    """A picture of two pages has two. Otherwise a second series counts chapters or notes."""
    found = [edge for edge in near.page.edges if _is_number(edge, near)]
    found.sort(key=lambda edge: (not edge.band, not edge.says.is_dressed, edge.opens))
    return [edge for edge in found if edge is found[0] or edge.row in found[0].band]


def _is_number(edge: Edge, near: Vicinity) -> bool:
    says = edge.says
    if says.value is None or says.words:
        return False
    if says.is_dressed and (edge.is_crosswise or edge.side == "bottom"):
        return bool(edge.band or near.around)
    series = [
        (away, other)
        for away, other in near.others()
        if edge.counts_on(other, away) and other.says.is_arabic == says.is_arabic
    ]
    if not series:
        return _is_lone_number(edge, near)
    in_margin = near.is_in_margin(edge, len(series) // 2)
    enough = len(series) >= (1 if in_margin else min(2, len(near.around)))
    if edge.side == "inside" and not edge.interrupts:
        return len(series) > 2 and not edge.sheet.is_boxed
    if not edge.opens or edge.interrupts:
        return enough and (in_margin or edge.interrupts or not edge.sheet.is_boxed)
    # Short chapters and poems are numbered too, but never in the middle of a sentence.
    if any(other.interrupts for _, other in series):
        return enough and (in_margin or not edge.sheet.is_boxed)
    if edge.sheet.is_boxed:
        return in_margin and says.is_arabic and edge.row.thickness < 0.95 * edge.sheet.size
    pages = [near.page, *(near.around[away] for away, _ in series)]
    is_prose = any(page.has_prose and not page.opens_paragraph for page in pages)
    return len(pages) > len(near.around) and says.is_arabic and is_prose


def _is_lone_number(edge: Edge, near: Vicinity) -> bool:
    """Above or below a page of prose. Above horizontal text it might be a chapter's."""
    placed = edge.is_crosswise or (edge.side == "bottom" and len(edge.band) == 1)
    is_prose = near.page.has_prose and len(edge.sheet.long_rows) >= 3
    outermost = edge.side in ("top", "bottom") and not edge.outer
    return placed and is_prose and outermost and edge.says.is_arabic and near.is_in_margin(edge)


def is_misread_number(edge: Edge, near: Vicinity) -> bool:
    """Whether it stands in place of the number that this page lacks."""
    if near.own(NUMBER):
        return False
    numbers = [other for _, other in near.others(NUMBER)]
    looks_it = may_be_misread_number(edge.row.text)
    if edge.band:
        level = sum(map(edge.is_level, numbers)) >= max(min(2, len(near.around)), 1)
        is_short = edge.row.width <= 2 or looks_it or not edge.says.words
        return is_short and level and near.is_in_margin(edge, 1)
    if edge.sheet.is_boxed or edge.outer or (edge.opens and not edge.interrupts):
        return False
    return looks_it and sum(other.side == edge.side for other in numbers) >= 2
