"""What a number is, and which edits leave its value, sign, unit and currency as they were."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from ...text.edits import Edit

DIGIT_OF = {
    look_alike: digit
    for digit, look_alikes in {
        "0": "OoＯｏ○〇◯。D",
        "1": "lIｌＩ|｜ー一]」i!",
        "2": "Zz",
        "5": "Ss",
        "6": "b",
        "8": "B",
        "9": "gq",
    }.items()
    for look_alike in look_alikes
}
CIRCLED = "⓪①-⑳"
UNITS = (
    "円銭厘圓元年月日時分秒週曜歳才人名件個回度割倍点番号號条條項章節編款巻頁丁枚本台冊階棟戸軒室席床"
    "票部通位級等段期代世次区町県社校店品種類例組束袋箱缶杯足着匹頭羽隻機両泊食行字色面坪畳尺寸里貫"
    "斤升合石反間価つコケヶヵカ箇%％‰℃°"
)
SIGNS = "▲△▼▽−±¥￥$＄€£%％"  # never a misreading that is worth the risk
_NUMERALS = "〇一二三四五六七八九十百千万億兆"
_DASHES = "ー一―—‐−─"
_SAME = {**dict.fromkeys(_DASHES, "-"), "、": ",", "。": ".", "\\": "¥", "〜": "~", ",;": ","}
_WIDE = re.compile("[！-～￥]+")
_APART = re.compile(r" (?<=[\d,.] )(?=\d)")
_UNIT = rf"[十百千万億兆]*(?:[A-Za-zμΩ]+|ドル|ユーロ|トン|キロ|グラム|パーセント|[{UNITS}])?"
_BODY = (
    "(?:[OoIl○〇]*[0-9][0-9OoIl○〇]*"
    # All of its digits may have been read as letters.
    f"|(?<![A-Za-z])(?:[OIl]{{2,}}|[OIl](?=[{UNITS}]|[,.][0-9OIl])|(?<=[-¥$▲△])[OIl])(?![A-Za-z]))"
)
_QUANTITY = re.compile(
    rf"((?:[+▲△▼▽±¥$€£]|(?<![ァ-ヶ])-){{0,2}}) ?({_BODY}(?:[,.:/-] ?{_BODY})*) ?({_UNIT})"
)
_KANJI_QUANTITY = re.compile(rf"([{_NUMERALS}]+)([{UNITS}]?)")
_RELEVANT = re.compile(rf"[\dOIlＯＩｌ{_NUMERALS}{CIRCLED}]")
_FIXED = re.compile(f"[{SIGNS}{CIRCLED}⁰¹²³⁴-⁾₀-₉Ⅰ-ⅿ㉑-㉟㌀-㏿]")
_MISREAD_SIGN = re.compile(r"(?:\\[¥￥]|[土士]±) ?\d")  # as read, as printed, and its number
_LONE_SIGN = re.compile(r"[(（][-−－+＋±][)）]")
_LETTER_OF = {"0": "Oo", "1": "lI", "5": "S"}
_KANA_OF = dict(zip("一二八三千〇十", "ーニハミチ○+", strict=True))
IN_THREES = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:[.,] ?\d{3})+(?!\d|[.,]\d)")
_REACH = 24
_ROMAN = re.compile("[IVXＩＶＸ]+")
_HIGHER = "(?:[IVXＩＶＸ]{2,}|[VXＶＸⅡ-Ⅻ])"
_WELL_FORMED = re.compile("X{0,3}(?:IX|IV|V?I{0,3})")
_IN_A_NUMBER = re.compile(r"(?:[\dA-Za-z○〇¥$〒▲△]|[\dOIl][,.:/-]|\d )\Z")
_NUMBER_GOES_ON = re.compile(r"[\dA-Za-z○〇]|[,.:/-][\dOl]| \d")
_RANKS = "型相期章節編篇部巻類種級度群系世次価音象"  # what Roman numerals count
_AMOUNTS = f"[十百千万億{re.sub(f'[{_RANKS}]', '', UNITS)}丁]"


def keeps_numbers(text: str, edit: Edit) -> bool:
    start, end, before, after, _ = edit
    left, right = text[max(start - _REACH, 0) : start], text[end : end + _REACH]
    if before == " " and not after and not left[-1:].isascii() and not right[:1].isascii():
        return not (left[-1].isnumeric() and right[0].isdecimal())  # the commonest edit by far
    if _FIXED.search(before):
        return after == converted(before)
    if _FIXED.search(after):
        return len(before) == len(after) == 1 and bool(_MISREAD_SIGN.match(before + after + right))
    if before and _LONE_SIGN.search(left[-1:] + before + right[:1]):
        return False
    if not _RELEVANT.search(left[-3:] + before + after + right[:3]):
        return True
    if _becomes_digits(left, before, after, right) or _was_no_number(left, before, after, right):
        return True
    if (before, after) == (".", ",") and any(
        number.start() < len(left) < number.end() for number in misgrouped(left + before + right)
    ):
        return True
    mended = len(before) == len(after)  # so a misread unit may become a unit
    old, new = (_QUANTITY.findall(_plain(left + piece + right)) for piece in (before, after))
    return (
        len(old) == len(new)
        and all(_same(one, other, mended) for one, other in zip(old, new, strict=True))
        and _keeps_kanji_numbers(left, before, after, right)
    )


def roman_numerals(text: str) -> Iterator[tuple[int, int]]:
    """Those in Latin letters, as in 第I相 and クラスIV. In 第I0条 and I日, I is a misread 1."""
    for found in _ROMAN.finditer(text):
        (start, end), numeral = found.span(), _plain(found[0])
        left, right = _plain(text[max(start - 3, 0) : start]), _plain(text[end : end + 3])
        if (
            not _WELL_FORMED.fullmatch(numeral)
            or _IN_A_NUMBER.search(left)
            or _NUMBER_GOES_ON.match(right)
        ):
            continue
        last, unit = left.rstrip(" ")[-1:], right.lstrip(" ")[:1]
        ordinal, ranked = last == "第", bool(unit) and unit in _RANKS
        if ordinal or ranked:
            series = f"{'第' * ordinal} ?%s ?{re.escape(unit)}"
            usual = ranked or unit not in ("条", "條", "項", "号", "號")
        elif numeral in ("V", "X"):  # a letter, as in 胸部X線
            continue
        elif re.match("[ァ-ヶー一-鿿]", last) and not re.match(_AMOUNTS, unit):
            series, usual = f"{last} ?%s", numeral != "I"  # a lone I may be a misread ー
        else:
            continue
        # The others of its series outweigh what is usual.
        near = text[max(start - 3000, 0) : end + 3000]
        roman = numeral.strip("I") or numeral == "III" or re.search(series % _HIGHER, near)
        if roman or (usual and not (ordinal and re.search(series % r"\d+", near))):
            yield start, end


def converted(circled: str) -> str | None:
    """Circled numbers as plain ones, one for one."""
    if not re.fullmatch(f"[{CIRCLED} ]+", circled):
        return None
    return "".join(str(int(unicodedata.numeric(char))) for char in circled if char != " ")


def misgrouped(text: str) -> list[re.Match[str]]:
    """Numbers like 1.234.567, which have no value until their full stops are commas."""
    return [
        number
        for number in IN_THREES.finditer(text)
        if "." in number[0][:-5] and not _may_be_an_ip_address(number[0])
    ]


def _may_be_an_ip_address(number: str) -> bool:
    parts = number.split(".")
    return len(parts) == 4 and all(part.isdecimal() and int(part) < 256 for part in parts)


def _plain(text: str) -> str:
    text = _APART.sub(";", _WIDE.sub(lambda run: unicodedata.normalize("NFKC", run[0]), text))
    for other, usual in _SAME.items():  # several times as fast as `translate`
        text = text.replace(other, usual)
    return text


def _same(old: tuple[str, ...], new: tuple[str, ...], mended: bool) -> bool:
    return old[:2] == new[:2] and (old[2] == new[2] or (mended and new[2].startswith(old[2])))


def _becomes_digits(left: str, before: str, after: str, right: str) -> bool:
    if before in _DASHES and left[-1:].isdecimal() and right[:1].isdecimal():
        return False  # people type 1ー2ー3 for 1-2-3
    return len(before) == len(after) and all(
        old == new or (new.isdecimal() and DIGIT_OF.get(old) == str(int(new)))
        for old, new in zip(before, after, strict=True)
    )


def _was_no_number(left: str, before: str, after: str, right: str) -> bool:
    """A lone digit that an engine wrote for a letter, for ー or for a closing bracket."""
    digit, last, following = _plain(before), _plain(left[-1:]), _plain(right[:1])
    if len(digit) != 1 or len(after) != 1 or last.isdecimal() or following.isdecimal():
        return False
    if re.search("[A-Za-z]", last + following):
        return _plain(after) in _LETTER_OF.get(digit, "")
    if digit != "1" or re.match(rf" ?(?:[十百千万億兆{UNITS}]|[,.]\d)", right):
        return False
    return bool(re.match("[ァ-ヶ]ー|[ぁ-ん。！？][」』]", left[-1:] + after))


def _keeps_kanji_numbers(left: str, before: str, after: str, right: str) -> bool:
    """A lone 一 or 二 with no unit is as often a misread kana or half a kanji, and may go."""
    start, end = len(left), len(left) + len(before)
    adds = re.search(f"[{_NUMERALS}]", after)
    if adds and (len(before) != len(after) or re.search(f"[{_NUMERALS}]", before)):
        return len(before) > len(after) and not re.search(f"[{_NUMERALS}]", before)
    if not after and re.fullmatch(f"[{_NUMERALS}]{{2}}", left[-1:] + right[:1]):
        return False
    for number in _KANJI_QUANTITY.finditer(left + before + right):
        numerals, unit = number.groups()
        if (len(numerals) > 1 or unit) and number.start() < end and start < number.end():
            in_katakana = re.search(
                "[ァ-ヶ]", number.string[max(number.start() - 1, 0)] + right[:1]
            )
            only_look_alikes = set(numerals) <= _KANA_OF.keys() - {"十", "千"}
            placeholder = set(numerals) == {"〇"}
            no_number = placeholder or (
                only_look_alikes and (in_katakana or (not unit and "〇" not in numerals))
            )
            return bool(no_number) and _KANA_OF.get(before) == after
    return True
