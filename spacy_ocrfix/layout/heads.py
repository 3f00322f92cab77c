"""Which rows are running heads: those that recur at the edges of pages, and those in their place.

To take real text for one is the worst fault, so every rule here asks for more than one sign.
"""

from __future__ import annotations

import re

from rapidfuzz.fuzz import ratio

from .margins import Edge, Margins, Vicinity
from .numerals import numbered
from .page_numbers import NUMBER
from .paragraphs import is_chapter_title

HEAD = "running_head"
_SAME, _ALIKE = 85, 60  # per cent; a head that is only alike needs its place vouched for
_NUMERALS = re.compile("[0-9一二三四五六七八九十IVX上中下前後]+")
_COMMON_WORD = re.compile("..?|[ぁ-ゖ]+")  # such as a sentence's last, or a letter's
_CAPTION = re.compile("図|表|写真|fig|table", re.I)

Twins = list[tuple[int, Edge]]  # each with how many pages later it comes


def recurring_heads(near: Vicinity) -> list[Edge]:
    found = [edge for edge in near.page.edges if _is_head(edge, near)]
    # Below a chapter's running head may stand its heading, in the same words.
    return [
        edge
        for edge in found
        if not any(one.row in edge.outer and _alike(edge, one, _SAME) for one in found)
    ]


def _alike(one: Edge, other: Edge, least: int) -> bool:
    words, others = one.says.words, other.says.words
    return ratio(words, others) >= least and _NUMERALS.findall(words) == _NUMERALS.findall(others)


def _is_head(edge: Edge, near: Vicinity) -> bool:
    if not _has_words(edge):
        return False
    twins = [
        (away, other)
        for away, other in near.others()
        if _alike(edge, other, _SAME)
        and edge.shares_side(other)
        and (edge.says.value == other.says.value or edge.counts_on(other, away))
    ]
    pages = len({away for away, _ in twins})
    # Scans shift, and a head at the side changes sides.
    placed = any(
        edge.is_level(one, 2.5) or (one.band and one.side != edge.side) for _, one in twins
    )
    if placed and near.is_in_margin(edge, pages // 2):
        return True
    if not twins or (edge.sheet.is_boxed and not edge.interrupts):
        return False
    return _recurs_as_head(edge, near, twins) and not _is_heading(edge, near, twins)


def _recurs_as_head(edge: Edge, near: Vicinity, twins: Twins) -> bool:
    """Where no boxes show the margin. Any text may stand at two pages' edges by chance."""
    twins = [(n, o) for n, o in twins if _depth(o) == _depth(edge) and not _ends_sentence(o)]
    if edge.follows:  # after the same words, it is part of a passage that is repeated
        twins = [(n, o) for n, o in twins if not o.follows or o.follows.text != edge.follows.text]
    pages, text = {away for away, _ in twins}, edge.row.text.strip()
    if _ends_sentence(edge) or pages.isdisjoint((-2, -1, 1, 2)):
        return False
    if edge.side == "inside" and not edge.interrupts and min(pages) > 0:
        return False  # a chapter that starts within a page
    within = sum(page.within[text] for page in [near.page, *near.around.values()])
    if within > 1 + (edge.interrupts and len(pages) > 1) + (len(pages) > 3):
        return False  # a speaker's name, or a refrain
    if any(edge.counts_on(other, away) for away, other in twins):
        return True
    interrupting = edge.interrupts + sum(other.interrupts for _, other in twins)
    if edge.side == "inside" and interrupting + sum(o.side != "inside" for _, o in twins) < 2:
        return False  # an answer or a cell that comes often
    is_regular = len(pages) >= min(3, len(near.around) // 2)
    if _COMMON_WORD.fullmatch(edge.says.words) or not edge.opens:
        # A sentence's last word, or a letter's, or its signature.
        return interrupting > 0 and (is_regular or interrupting > 2)
    return is_regular or interrupting > 1


def _ends_sentence(edge: Edge) -> bool:
    return edge.follows is not None and not edge.interrupts and not edge.opens


def _has_words(edge: Edge) -> bool:
    return 4 * sum(map(str.isalpha, edge.says.words)) > len(edge.says.words)


def _depth(edge: Edge) -> int:
    return sum(bool(numbered(row.text).words) and row.width > 2 for row in edge.outer)


def _is_heading(edge: Edge, near: Vicinity, twins: Twins) -> bool:
    """Whether it is the heading that the later pages repeat."""
    if not edge.opens or edge.interrupts or any(edge.counts_on(o, away) for away, o in twins):
        return False
    if any(edge.row in one.outer and _alike(edge, one, _SAME) for one in near.page.edges):
        return False
    if not near.page.has_prose:
        return not any(away < 0 and other.row.kind == HEAD for away, other in twins)
    if any(away < 0 and near.around[away].has_prose for away, _ in twins):
        return False
    if min(near.around) < 0 or is_chapter_title(edge.row.text):
        return True
    # The very first line is a title, unless every page opens with such a line.
    own = _setting(edge, near.page)
    is_usual = any(own == _setting(other, near.around[away]) for away, other in twins)
    return not (is_usual and any(one.opens and one.says.words for one in near.around[1].edges))


def _setting(edge: Edge, page: Margins) -> tuple[int, list[int]]:
    """Its indent, and the blank lines after it."""
    following = page.rows[page.rows.index(edge.row) + 1 :][:1]
    return len(edge.row.text) - len(edge.row.text.lstrip()), [row.blanks for row in following]


def is_odd_head(edge: Edge, near: Vicinity) -> bool:
    """Whether it was misread, or stands only once, where the other pages have their heads."""
    if not _has_words(edge) or edge.row.text.rstrip().endswith("。"):
        return False
    if edge.sheet.is_boxed:
        is_outermost = not any(one.row in edge.outer for one in near.own(HEAD))
        is_placed = _is_placed_as_head(edge, near) or _has_the_number(edge, near)
        return is_outermost and is_placed and near.is_in_margin(edge, 1)
    if _ends_sentence(edge) or any(one.side == edge.side for one in near.own(HEAD)):
        return False
    heads = [(away, other) for away, other in near.others(HEAD) if edge.shares_side(other)]
    alike = [away for away, other in heads if _alike(edge, other, _ALIKE)]
    if _has_the_number(edge, near) or (alike and (edge.interrupts or alike[0] < 0 < alike[-1])):
        return True
    # A short chapter's head stands once, and repeats its heading.
    earlier = (
        row for away in (-1, -2, -3) if away in near.around for row in near.around[away].rows
    )
    text = edge.row.text.strip()
    return (
        bool(heads)
        and edge.interrupts
        and edge.opens
        and any(row.text.strip() == text for row in earlier)
    )


def _has_the_number(edge: Edge, near: Vicinity) -> bool:
    """Whether the number that this page lacks stands in the row, rightly read or not."""
    if near.own(NUMBER) or edge.side == "inside":
        return False
    numbered_rows = [
        (away, other)
        for away, other in near.others()
        if other.row.kind and other.says.value is not None and edge.shares_side(other)
    ]
    if sum(edge.counts_on(other, away) for away, other in numbered_rows) >= 2:
        # An early section's number may be its page's by chance.
        return (
            edge.interrupts
            or not edge.row.text.strip()[0].isdecimal()
            or (edge.says.value or 0) > 9
        )
    words = edge.says.words
    heads = (other.says.words for away, other in numbered_rows if other.says.words)
    return any(head in words and 0 < len(words) - len(head) < 3 < len(head) for head in heads)


def _is_placed_as_head(edge: Edge, near: Vicinity) -> bool:
    sheet, row = edge.sheet, edge.row
    if sum(edge.is_level(other) for _, other in near.others(HEAD)) >= 2:
        return True
    if row.thickness >= sheet.size or _CAPTION.match(edge.says.words):
        return False
    if edge.is_crosswise and edge.side == "top":  # small type across the top of vertical prose
        foot = max(sheet.box(one)[2] for one in near.page.rows)
        is_prose = near.page.has_prose and len(sheet.long_rows) >= 3
        is_alone = not edge.outer and sum(not one.kind for one in edge.band) == 1
        return is_prose and is_alone and sheet.box(row)[2] < 0.15 * foot and row.width <= 30
    # A dictionary's heads never recur, but most of its pages have one beside their number.
    beside = {
        away
        for away, other in near.others(NUMBER)
        if edge.shares_side(other) and len(other.band) > 1
    }
    has_number = any(one.row in edge.band for one in near.own(NUMBER))
    return has_number and len(beside) >= max(2, 0.5 * len(near.around))
