"""What stands around an address: its house number, its label and its postal code."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..grammar.forms.labels import labels_in
from ..text.characters import fold

DIGIT = "[0-9０-９]"
KANJI_NUMBER = "[一二三四五六七八九十〇百千]+"
DASH = "[-‐−－ー―]"
UNIT = re.compile("[都道府県市区郡町村]")
# Kyoto names the way from a crossing before the town: 寺町通御池上る, 大和大路通四条下る四丁目.
DIRECTION = (
    r"(?:[上下] ?が?[るル]|[東西] ?入 ?[るル]?)"
    rf"(?: ?(?:{DIGIT}|{KANJI_NUMBER})[丁筋]目(?=[^\d\s]{{1,8}}町))?"
)
_CODE_DIGIT = "[0-9０-９OoIlＯ]"
_COUNTERS = "年月日時分人名件円個回歳戸世軒社校店台点位条線割倍万千億つヶカ"
_AS_DIGITS = str.maketrans("OoIl", "0011")
_POSTAL_CODE = re.compile(
    rf"(?<!{DIGIT})(?<!{DASH}){_CODE_DIGIT}{{3}}{DASH}{_CODE_DIGIT}{{4}}(?!{DIGIT}|{DASH})"
    rf"|(?:〒|郵便番号)[\s:：]*{_CODE_DIGIT}{{3}}(?: ?{DASH}? ?{_CODE_DIGIT}{{4}})?(?!{DIGIT})"
)
_HOUSE_NUMBER = re.compile(
    rf"(?<=[^\s\d第!-~、。〒]) ?(?:{DIGIT}+ ?(?:丁目|番地|番 ?{DIGIT}|{DASH}{DIGIT})"
    rf"|{KANJI_NUMBER}(?:丁目|番地))"
)
# A number with nothing to say that it is a house's, as in 山下町279です. It must count nothing.
_PLAIN_NUMBER = re.compile(
    rf"(?:[市区郡町村]|[上下][るル]|[東西]入|[丁筋]目(?=\D{{1,8}}町))(?: ?[ぁ-ヿ一-鿿々]){{1,28}}?"
    r"(?<![第約計はをにでとがへもの])( ?)"
    rf"(?:{DIGIT}+|(?<=町)[一二三四五六七八九十〇百千]+(?![ぁ-んァ-ヶ一-鿿](?<![のノ番でにへをはがとま])))"
    rf"(?! ?(?:[\d%％/／:：A-Za-z{_COUNTERS}]|か[所月]|[,.，．]\d))"
)
_PART_OF_TOWN = re.compile("[大小]?字[ぁ-ヿ一-鿿々]{1,8}")
_DIRECTION = re.compile(DIRECTION)
_LABEL = re.compile(r"〒\s*[\dOl\s‐−－ー-]{3,9}|(?:住所|所在地|本籍地?)(?:[\s:：]+|は、?)")
_REACH, _LABEL_REACH, _CODE_REACH = 44, 32, 12


class Site(NamedTuple):
    """A range of running text that may hold an address."""

    start: int
    end: int
    code_from: int  # how far back its postal code may stand
    number: int | None  # where its house number begins; None for a range that follows a label
    is_plain: bool = False  # whether that may be any other number

    def is_next(self, text: str, end: int) -> bool:
        """Whether the house number follows a town that ends here, or a part of that town."""
        between = text[end : self.number]
        return len(between) <= 4 or bool(_PART_OF_TOWN.fullmatch(between))


def likely_places(text: str) -> list[Site]:
    """Those before a house number in order, and then those after a label."""
    if not UNIT.search(text):
        return []
    numbers = {one.end(1): True for one in _PLAIN_NUMBER.finditer(text)}
    numbers |= {one.start() + (one[0][0] == " "): False for one in _HOUSE_NUMBER.finditer(text)}
    ways = [range(*way.span()) for way in _DIRECTION.finditer(text)] if numbers else []
    sites, floor, line_end = [], 0, 0
    for at in sorted(numbers):
        floor = line_end if at > line_end else floor  # a line with its own address lends nothing
        start = max(at - _REACH, floor)
        if UNIT.search(text, start, at + 4) and not any(at in way for way in ways):
            sites.append(Site(start, at + 4, max(start - _CODE_REACH, floor), at, numbers[at]))
            if UNIT.search(text, text.rfind("\n", 0, at) + 1, at):
                line_end = text.find("\n", at) + 1 or len(text)
    return [*sites, *_after_labels(text)]


def _after_labels(text: str) -> Iterator[Site]:
    for label in _LABEL.finditer(text):
        start, end = label.end(), label.end() + _LABEL_REACH
        if unit := UNIT.search(text, start, end):
            line_end = text.find("\n", unit.end(), end)
            end = end if line_end < 0 else line_end
            yield Site(start, end, label.start(), None, "は" in label[0])


def written_codes(text: str, start: int, end: int) -> list[re.Match[str]]:
    """The postal codes in a range, but for numbers of that shape with another label."""

    def is_another_number(code: re.Match[str]) -> bool:
        before = fold(text[max(code.start() - _CODE_REACH, 0) : code.start()])
        kinds = [kind for kind, _, field in labels_in(before) if field == len(before)]
        return code[0][0] not in "〒郵" and kinds[-1:] in (["other"], ["phone"])

    return [one for one in _POSTAL_CODE.finditer(text, start, end) if not is_another_number(one)]


def code_digits(written: object) -> str:
    """Seven, the first three, or none. A spreadsheet takes 0600001 for the number 600001."""
    text = fold(str(written or "")).translate(_AS_DIGITS)
    if number := re.fullmatch(r"(\d{5,7})(?:\.0+)?", text):
        return number[1].zfill(7)
    code = re.search(rf"(?<!\d)(\d{{3}})(?:{DASH}?(\d{{4}}))?(?!\d)", text)
    return "".join(code.groups("")) if code else ""


def is_list_of_addresses(text: str) -> bool:
    """One address may take two lines that name a place, but only one has its house number."""
    named = [line for line in text.split("\n", 200)[:200] if UNIT.search(line)]
    numbered = [line for line in named if re.search(f"[市区郡町村].*(?:{DIGIT}|丁目|番地)", line)]
    return len(numbered) > 1 or len(named) > 3
