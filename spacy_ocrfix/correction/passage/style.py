"""Faithfulness: what a passage's own style puts out of the language model's reach.

A rule binds the language model only. What the engine itself names with some weight is allowed.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...lattice import code_points
from ...text.characters import (
    JAPANESE,
    KANJI,
    chinese_forms,
    compose_voicing,
    fold,
    older_forms,
    script_table,
)
from ...text.constants import ENGINE_ONLY, KEEP_KANA, KEEP_SIZE, LOCKED, Script

# Patterns start with their rarest character and look back from it, which is several times faster.
_ASCII_RUN = re.compile("[!-~Ａ-Ｚａ-ｚ０-９À-ɏ][!-~Ａ-Ｚａ-ｚ０-９À-ɏ]+")
_LETTERS = re.compile("[A-Za-zＡ-Ｚａ-ｚÀ-ɏ]")
_NUMBER_WITH_LETTERS = re.compile(r"[\W_]*[OoIl]*\d[\dOoIl,.]*[\W_]*")
_SEPARATOR = re.compile(r"[,.:/\-，．：／－](?<=\d.)(?= ?\d)")
_HALF_WIDTH = re.compile("[ｦ-ﾟ][ｦ-ﾟ]*")
_KANJI = re.compile(f"[{KANJI}]")
_LARGE_TSU = re.compile("つ(?<![いず一二三四五六七八九幾立待持打育保経勝]つ)(?=[たて])")
_SMALL_TSU = re.compile("っ(?=[たて])")
_HISTORICAL = re.compile(
    f"[ゐゑふひう](?:(?<=[ゐゑ])|(?<=[{KANJI}][ふひ])(?=[、。とのにてたこ])"
    "|(?<=[さかやら]う)(?=[言いでにだ])|(?<=[まで]せう))"
)
_WESTERN_COMMA = re.compile(f"[，,](?<=[{JAPANESE}].)")
_WESTERN_STOP = re.compile(f"[．.](?:(?<=[{JAPANESE}].)(?![.．\\w])|(?<=[ぁ-ん].)(?=[{JAPANESE}]))")
_WIDTH_CLASSES = {
    narrow: [chr(ord(char) + 0xFEE0) for char in narrow]
    for narrow in ("0123456789", "()", "!?", ":;", "[]", "%", "/")
}
_TO_MODERN = str.maketrans("ゐゑ", "いえ")
_DECOMPOSED = re.compile(".[\u3099\u309a]")
_SHORT = 24  # kanji that a Japanese text may have with no kana at all


@dataclass
class Style:
    """How a passage is written. `modern` and `rules` have an entry for each of its characters."""

    modern: str  # as the language model should see it
    rules: np.ndarray
    large_tsu: int
    small_tsu: int
    spellings: dict[int, str]  # how it writes the characters that an edit may bring in

    @classmethod
    def of(cls, text: str) -> Style:
        rules = np.zeros(len(text), np.uint8)
        modern, scripts, held = text, script_table().take(code_points(text)), set(text)
        counts = np.bincount(scripts, minlength=len(Script)).tolist()
        if counts[Script.MARK]:
            modern = _DECOMPOSED.sub(lambda two: compose_voicing(two[0]).ljust(2, two[0][1]), text)
            rules[:-1][scripts[1:] == Script.MARK] |= np.uint8(LOCKED)
        kana = counts[Script.HIRAGANA] + counts[Script.KATAKANA] - text.count("ー")
        if not _is_japanese(text, kana, counts[Script.KANJI]):
            rules |= np.uint8(LOCKED)
        for run in _ASCII_RUN.finditer(text):
            if _LETTERS.search(run[0]) and not _NUMBER_WITH_LETTERS.fullmatch(fold(run[0])):
                rules[run.start() : run.end()] |= np.uint8(ENGINE_ONLY)
        for pattern in (_SEPARATOR, _HALF_WIDTH):
            for run in pattern.finditer(text):
                rules[run.start() : run.end()] |= np.uint8(ENGINE_ONLY)

        large, small = len(_LARGE_TSU.findall(text)), len(_SMALL_TSU.findall(text))
        old_kanji = _older() & held
        historical = len(_HISTORICAL.findall(text))
        signs = historical + len(old_kanji - _chinese())
        if large > 2 * small and large + signs >= 2:
            rules |= np.uint8(KEEP_SIZE)
            modern = _LARGE_TSU.sub("っ", modern)
        if historical > 2 * small and (signs + large >= 2 or re.search("てゐ|でゐ", text)):
            rules |= np.uint8(KEEP_SIZE | KEEP_KANA)
            modern = modern.translate(_TO_MODERN)
        # Engines write Chinese forms too. A writer of old forms does not mix many new ones in.
        newer = len(held & _reformed())
        if not rules[0] & KEEP_SIZE and (signs < 2 or 4 * len(old_kanji) < newer):
            old_kanji = old_kanji - _chinese()
        if old_kanji:
            modern = modern.translate({ord(old): older_forms()[old] for old in old_kanji})

        spellings = {}
        for pattern, usual in ((_WESTERN_COMMA, "、"), (_WESTERN_STOP, "。")):
            marks = pattern.findall(text)
            if len(marks) > 4 * text.count(usual):
                spellings[ord(usual)] = marks[0]
                modern = pattern.sub(usual, modern)
        for narrow, wide in _WIDTH_CLASSES.items():
            if not held.isdisjoint(wide) and sum(map(text.count, wide)) > sum(
                map(text.count, narrow)
            ):
                spellings.update(zip(map(ord, narrow), wide, strict=True))
        spellings[ord("~")] = "~" if "~" in text else "～" if "～" in text else "〜"
        return cls(modern, rules, large, small, spellings)


@cache
def _chinese() -> frozenset[str]:
    return frozenset(chinese_forms())


@cache
def _older() -> frozenset[str]:
    return frozenset(older_forms())


@cache
def _reformed() -> frozenset[str]:
    return frozenset(older_forms().values())


def _is_japanese(text: str, kana: int, kanji: int) -> bool:
    """Chinese and Western text come through unchanged."""
    if not kana:
        foreign = any(not char.encode("cp932", "ignore") for char in _KANJI.findall(text))
        return 0 < kanji <= _SHORT and not foreign and kanji > len(text) / 10
    return kana > 0.03 * kanji and kana + kanji > 0.03 * len(text)
