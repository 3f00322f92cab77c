"""Facts about Japanese characters: scripts, width, and forms that stand for one another."""

from __future__ import annotations

import re
import unicodedata
from functools import cache
from pathlib import Path

import numpy as np

from .constants import Kin, Script

UNREADABLE = "〓"
KANJI_NUMERALS = "〇一二三四五六七八九十百千"
KANJI = "々〆〇㐀-䶿一-鿿豈-\ufaff\U00020000-\U0003ffff"
KANA = "ぁ-ゖゝゞァ-ヺー-ヾｦ-ﾟ"
VOICED_HIRAGANA = "がぎぐげござじずぜぞだぢづでどばびぶべぼ"
STAND_INS = "⺀-⿕\uf900-\ufad9\U0002f800-\U0002fa1d"  # radicals and duplicates of kanji
JAPANESE = KANJI + KANA + "、-〄〈-〟・｡-･！-／：-＠"

# The characters of each group are all but the same in print.
LOOK_ALIKES = (
    "ー一―—‐-−─ カ力 ロ口□囗 エ工 タ夕 ニ二 ハ八 ト卜 チ千 オ才 ミ三 ヒ匕 ム厶 ヘへ ベべ ペぺ リり "
    "セせ ヤや モも ノ丿 〇○0Oo 1lI| ・·• 、,丶 。. ソン シツ 5S 8B 2Z"
)
DOUBLED = "―…"  # printed in twos, and lost in twos
SMALL_KANA = (
    "ぁあ ぃい ぅう ぇえ ぉお っつ ゃや ゅゆ ょよ ゎわ "
    "ァア ィイ ゥウ ェエ ォオ ッツ ャヤ ュユ ョヨ ヮワ ヵカ ヶケ"
)

_FULL_WIDTH = re.compile("[\uff01-\uffee]+")
_SPACE = re.compile(r"\s")
DECOMPOSED = re.compile(".[\u3099\u309a]")


_SCRIPT_RANGES = {
    Script.PUNCTUATION: "!/ :@ [` {~ ‐‧ 、〟 ！／ ：＠ ［｀ ｛･ ・・ ·· ──",
    Script.HIRAGANA: "ぁゖ ゝゞ",
    Script.KATAKANA: "ァヺ ーヾ ｦﾝ",
    Script.KANJI: "々〇 㐀䶿 一鿿 豈\ufaff \U00020000\U0003ffff",
    Script.DIGIT: "09 ０９",
    Script.LATIN: "AZ az ＡＺ ａｚ ÀÖ Øö øɏ",
    Script.MARK: "\u0300\u036f \u200c\u200d \u3099\u309a \ufe00\ufe0f ﾞﾟ \U000e0100\U000e01ef",
}


@cache
def script_table() -> np.ndarray:
    """The Script of every code point."""
    table = np.zeros(0x110000, np.uint8)
    for script, ranges in _SCRIPT_RANGES.items():
        for first, last in map(tuple, ranges.split(" ")):
            table[ord(first) : ord(last) + 1] = script
    table[[code for code in range(0x3001) if chr(code).isspace()]] = Script.SPACE
    table[[0, 0x200B, 0xFEFF]] = Script.SPACE
    return table


def fold(text: str) -> str:
    """Drop what print does not show: white space, and full against half width."""
    text = _FULL_WIDTH.sub(lambda run: unicodedata.normalize("NFKC", run[0]), text)
    return _SPACE.sub("", text).replace("〜", "~")


def compose_voicing(text: str) -> str:
    """か + U+3099 → が. Unlike NFC, this leaves the compatibility kanji of names alone."""
    if "\u3099" not in text and "\u309a" not in text:
        return text
    return DECOMPOSED.sub(
        lambda pair: unicodedata.normalize("NFC", pair[0]) if pair[0][0] < "㐀" else pair[0], text
    )


@cache
def older_forms() -> dict[str, str]:
    """Old and variant kanji that are right as they stand, each with its everyday form."""
    return _forms("older")


@cache
def chinese_forms() -> dict[str, str]:
    """Forms that only an engine would put in Japanese text, each with its Japanese forms."""
    return _forms("chinese")


def _forms(wanted: str) -> dict[str, str]:
    forms: dict[str, str] = {}
    for row in Path(__file__).with_name("kanji_forms.tsv").read_text("utf-8").splitlines():
        kind, _, pairs = row.partition("\t")
        if kind == wanted:
            forms.update((pair[0], pair[1:]) for pair in pairs.split())
    return forms


@cache
def kin_pairs() -> dict[tuple[str, str], Kin]:
    """(read, printed) pairs that need no training to be known."""
    families: dict[str, str] = {}
    for kana in map(chr, [*range(0x3041, 0x3095), *range(0x30A1, 0x30F5)]):
        base = unicodedata.normalize("NFD", kana)[0]
        families[base] = families.get(base, "") + kana
    pairs = {
        (one, other): kin
        for kin, groups in (
            (Kin.VOICING, families.values()),
            (Kin.SIZE, SMALL_KANA.split()),
            (Kin.LOOK_ALIKE, LOOK_ALIKES.split()),
        )
        for group in groups
        for one in group
        for other in group
        if one != other
    }
    for chinese, forms in chinese_forms().items():
        pairs.update({(chinese, form): Kin.CHINESE_FORM for form in forms})
    return pairs
