"""Page numbers, as they are printed and as engines read them."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

_DIGITS = "〇一二三四五六七八九"
_KANJI = f"{_DIGITS}○十百"
_DASH = r"\-‐–—―ー−─~〜=_"
_BEFORE, _AFTER = rf"[{_DASH}(\[〔【<〈・•|.]", rf"[{_DASH})\]〕】>〉・•|.]"
_ALONE = re.compile(
    rf"(?P<before>{_BEFORE}*|一(?=\d))(?:p\.?|page|第(?=.*頁))?(?:\d{{1,2}}-(?=\d))?"
    rf"(?P<value>\d{{1,4}}|[{_KANJI}]{{1,5}}|[ivxl]{{1,7}})"
    rf"(?:/\d{{1,4}}|of\d{{1,4}})?(?P<unit>頁|ページ)?(?P<last>{_AFTER}*|(?<=\d)一)",
    re.I,
)
_NUMERAL = rf"\d{{1,4}}|(?<!\S)[{_KANJI}]{{2,5}}(?!\S)"
_LEADS = re.compile(rf"({_NUMERAL})(?![\d.,)章節年月日])[\s|/・•{_DASH}]*(\D.*)")
_TRAILS = re.compile(rf"(.*?\D)[\s|/・•{_DASH}]*({_NUMERAL})")
# After these a number counts something other than pages.
_COUNTED = re.compile(
    r"(?:[問題例図表第章話課注式]|その|no\.?|chapter|part|lesson|step|q|別紙|資料|様式|[.,])\s*$",
    re.I,
)
_MISREAD = re.compile(
    rf"{_BEFORE}*[!-~○{_DIGITS}]{{0,2}}[0-9A-Za-z][!-~○{_DIGITS}]{{0,2}}{_AFTER}*"
    rf"|[{_DASH}].{{1,3}}[{_DASH}]"
)
_YEAR = re.compile(r"(?:18|19|20)\d\d")
_ROMAN = {"i": 1, "v": 5, "x": 10, "l": 50}


class Numbered(NamedTuple):
    """What a line says, if it is a page number, a running head or both."""

    value: int | None
    words: str  # the rest, without spaces
    is_arabic: bool = True
    is_dressed: bool = False  # as only page numbers are: - 3 - or 3頁


def numbered(text: str) -> Numbered:
    text = unicodedata.normalize("NFKC", text).strip()
    closed = "".join(text.split())
    if _YEAR.fullmatch(closed):
        return Numbered(None, closed)
    if alone := _ALONE.fullmatch(closed):
        dashed = all(alone[side] and alone[side][0] in _DASH + "一" for side in ("before", "last"))
        dressed = dashed or bool(alone["unit"])
        return Numbered(_value(alone["value"]), "", alone["value"].isdecimal(), dressed)
    if found := _LEADS.fullmatch(text):
        numeral, words = found.groups()
    elif (found := _TRAILS.fullmatch(text)) and not _COUNTED.search(found[1]):
        words, numeral = found.groups()
    else:
        return Numbered(None, closed)
    return Numbered(_value(numeral), "".join(words.split()), numeral.isdecimal())


def may_be_misread_number(text: str) -> bool:
    """Such as l3 or S."""
    return _MISREAD.fullmatch("".join(unicodedata.normalize("NFKC", text).split())) is not None


def _value(numeral: str) -> int:
    if numeral.isdecimal():
        return int(numeral)
    if numeral.isascii():
        values = [_ROMAN.get(letter, 1) for letter in numeral.lower()]
        return sum(-a if a < b else a for a, b in zip(values, [*values[1:], 0], strict=True))
    total = digits = 0
    for char in numeral:
        if char in "十百":
            total, digits = total + (digits or 1) * (10 if char == "十" else 100), 0
        else:
            digits = 10 * digits + max(_DIGITS.find(char), 0)
    return total + digits
