"""Whether a paragraph goes on from one row to the next, and which rows are headings."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from ..text.characters import fold
from .language import shipped_language
from .sheets import Place, Row, Sheet

_COUNT = "[0-9〇一二三四五六七八九十百壱弐参IVX]+"
_CHAPTER = re.compile(
    rf"第\s*{_COUNT}\s*[章部編篇巻節話回幕夜講課]|(?:その|其の?|巻の?)\s*{_COUNT}(?!\S)"
    rf"|(?:chapter|part)\s*{_COUNT}|{_COUNT}\s*章(?!\S)"
    r"|(?:[序終]章|プロローグ|エピローグ)|(?:序文?|まえがき|はしがき|はじめに|おわりに|あとがき|解説|目次|跋)$",
    re.I,
)
_UNPARTED = re.compile(rf"^第{_COUNT}章(?=\w)")
_BARE_COUNT = re.compile(rf"[(〔【]?(?:{_COUNT}|[上中下])[)〕】]?")
_SECTION = re.compile(rf"(?:\d{{1,2}}(?:\.\d{{1,2}})*\.?|{_COUNT})\s+\D")
_CONTENTS_ENTRY = re.compile(r"[…‥・.\s]\s*[0-9]+$|[…‥・.]{2}\s*[〇一二三四五六七八九]+$")
_ITEM = re.compile("\\s*[・●○■□◆※①-⑳]|\t")
_CUT_WORD = re.compile("^[ァ-ヺー]・[ァ-ヺ]|^.[っゃゅょ、。」』）]")  # over the end of a line
_BRACKET = re.compile(r"\s*[「『（〈《【〔]")
_LONGEST_HEADING = 30
_INDENT = 0.6  # characters; the ink of 一 or of a small kana starts less late


class Placed(NamedTuple):
    row: Row
    place: Place
    sheet: Sheet

    @property
    def is_indented(self) -> bool:
        # An opening bracket's ink fills the second half of its square.
        late = 0.5 * bool(self.sheet.is_boxed and _BRACKET.match(self.row.text))
        return self.row.text.startswith("\u3000") or self.place.indent - late >= _INDENT

    @property
    def scale(self) -> float:
        """Its type's size against the text's, as far as its thickness and its pitch agree."""
        row, sheet = self.row, self.sheet
        if not sheet.is_boxed or row.width < 2:
            return 1
        ratios = row.thickness / sheet.size, sheet.length(row) / row.width / sheet.pitch, 1
        return sorted(ratios)[1]


def placed(sheet: Sheet, body: list[Row], index: int) -> Placed:
    return Placed(body[index], sheet.place(body, index), sheet)


def goes_on(one: Placed, other: Placed, indents: bool = False) -> bool | None:
    """None if the layout does not say. `indents`: whether paragraphs here open with one."""
    row, following, (indent, room, measure, is_wrapped) = one.row, other.row, one.place
    if is_next_piece(one, other):
        return True
    if following.text.strip().isdecimal() and following is other.sheet.rows[-1]:
        return False  # perhaps a page number, though nothing showed it
    if is_wrapped and room < 2 and _CUT_WORD.search(row.text.rstrip()[-1] + following.text[:2]):
        return True
    if _ITEM.match(following.text) or not 0.8 * other.scale < one.scale < 1.25 * other.scale:
        return False
    # A quotation or a list item is indented on every line.
    hangs = indent > 1.6 and abs(other.place.indent - indent) < 0.5
    opens = other.is_indented and not hangs
    slack = 1.6 if one.sheet.is_boxed else max(2.5, 0.08 * measure)  # engines lose characters
    if row.is_finished:
        if opens or room > slack or _BRACKET.match(following.text) or is_spaced(one, other):
            return False
        return True if indents and is_wrapped else None
    if is_heading(other, False) or (is_heading(one, False) and (room > slack or not is_wrapped)):
        return False
    if following.text.startswith("\u3000") and not hangs:
        return False
    if room > slack + 1:
        is_entry = one.sheet.is_boxed and not row.is_prose and room > measure / 2  # of a list
        return False if opens or is_entry else None
    if not is_wrapped or not row.is_prose:
        return None
    # An engine may have lost the full stop here, or the first character there.
    return reads_on(row.text, following.text) if opens or room > slack else True


def goes_on_overleaf(one: Placed, other: Placed, indents: bool = False) -> bool:
    verdict = goes_on(one, other, indents)
    if verdict is not None:
        return verdict
    is_long = one.row.width >= 10 and (one.place.room < 4 or not one.place.is_wrapped)
    return is_long and not one.row.is_finished and reads_on(one.row.text, other.row.text)


def reads_on(text: str, following: str) -> bool:
    """Whether they read better as one sentence than as two."""
    cost, tail, head = shipped_language().cost, fold(text)[-6:], fold(following)[:4]
    return cost(tail + head) < cost(tail + "。") + cost(head) + 2


def is_next_piece(one: Placed, other: Placed, widest: float = 0.8) -> bool:
    """A detector may cut a line at a dash or a space, which is so many characters at most."""
    if one.sheet is not other.sheet or not one.sheet.is_boxed:
        return False
    sheet = one.sheet
    gap = (sheet.box(other.row)[0] - sheet.box(one.row)[2]) / sheet.pitch
    return abs(sheet.step(one.row, other.row)) < 0.5 * sheet.size and -1 < gap < widest


def is_spaced(one: Placed, other: Placed) -> bool:
    """Whether a blank line stands between them."""
    sheet = one.sheet
    return sheet is other.sheet and sheet.step(one.row, other.row) > 1.4 * sheet.leading


def parted_heading(text: str) -> str:
    """Engines lose the space after a chapter's number."""
    return _UNPARTED.sub("\\g<0>\u3000", text)


def is_chapter_title(text: str) -> bool:
    return _CHAPTER.match(unicodedata.normalize("NFKC", text).strip()) is not None


def is_heading(one: Placed, stands_apart: bool, following: Placed | None = None) -> bool:
    """For a row that is a paragraph by itself. It stands apart after a gap or atop a page."""
    row, text = one.row, unicodedata.normalize("NFKC", one.row.text).strip()
    if row.width > _LONGEST_HEADING or text.endswith(("。", "、", "」")):
        return False
    if _CONTENTS_ENTRY.search(text) and not is_chapter_title(text.split()[0] + text[-1]):
        return False
    if is_chapter_title(text):
        return (
            not re.search(r"[章部編篇巻節話回幕夜講課][はでにのをがともへ]", text[:8])
            or one.scale > 1.15
        )
    if one.scale > 1.2 and any(map(str.isalnum, text)):
        return True
    if not following or following is one or not (stands_apart or one.place.indent > 1.6):
        return False
    if _BARE_COUNT.fullmatch(text):
        return True
    is_prose = following.row.is_finished or (
        following.place.is_wrapped and following.place.room < 3
    )
    opens = following.is_indented or _BRACKET.match(following.row.text) or _SECTION.match(text)
    is_title = row.width <= 20 and not row.is_finished and any(map(str.isalpha, text))
    return bool(stands_apart and is_title and opens and is_prose)
