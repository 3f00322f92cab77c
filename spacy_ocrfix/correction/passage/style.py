"""House style: how a whole document writes, and what that puts out of the language model's reach.

These rules bind the language model only. What the engine itself names with some weight is allowed.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...lattice import code_points
from ...text.characters import DECOMPOSED, JAPANESE, KANJI, compose_voicing, script_table
from ...text.constants import ENGINE_ONLY, LOCKED, Script
from .labels import LABEL, glued_labels
from .numbers import CIRCLED, SIGNS, UNITS

# Patterns start with their rarest character and look back from it, which is several times faster.
_WESTERN = "!-~Ａ-Ｚａ-ｚ０-９À-ɏΑ-ω∀-⋿←-⇿⁰-₉¹²³"
_WESTERN_RUN = re.compile(f"[{_WESTERN}][{_WESTERN}]+")
_LETTERS = re.compile("[A-Za-zＡ-Ｚａ-ｚÀ-ɏΑ-ω]")
_NUMBER_WITH_LETTERS = re.compile(r"[\W_]*[OoIl]*\d[\dOoIl,.]*[\W_]*")
_AS_WRITTEN = re.compile(
    r"[,.:/\-，．：／－](?<=\d.)(?= ?\d)"  # a separator in a number
    rf"|[{UNITS}](?<=\d.)|[ｦ-ﾟ]+|[Α-ω∀-⋿←-⇿÷×【】]|[)）](?<=\d.)(?<!\d\d\d.)"
    r"|[-+*/=<>&|#](?<!\S.)[-+*/=<>&|#]{1,2}(?!\S)"  # an operator in a program
)
_FIXED = re.compile(rf"[{SIGNS}{CIRCLED}⁰-₉¹²³Ⅰ-ⅿ㌀-㏿]|[(（][-−－+＋±][)）]")
_QUOTED = re.compile(
    r"“[^“”\n]{0,60}”|‘[^‘’\n]{0,60}’|＜[^＜＞\n]{1,60}＞|\{[^{}\n]{0,60}\}"
    r"""|(?<![^\s(=,\[])(['"])[^'"\s]{1,30}\1"""  # a string in a program
)
_KANJI = re.compile(f"[{KANJI}]")
_WESTERN_COMMA = re.compile(f"[，,](?:(?<=[{JAPANESE}”’)\\]].)|(?<=，)(?!\\d))")
_WESTERN_STOP = re.compile(f"[．.](?:(?<=[{JAPANESE}].)(?![.．\\w])|(?<=[ぁ-ん].)(?=[{JAPANESE}]))")
_LAST_STOP = re.compile(r"[．.](?=\n\n|\n?\Z)")
_WIDTH_CLASSES = {
    narrow: [chr(ord(char) + 0xFEE0) for char in narrow]
    for narrow in ("0123456789", "()", "!?", ":;", "[]", "%", "/")
}
_ANY_WIDE = re.compile(f"[{''.join(map(''.join, _WIDTH_CLASSES.values()))}]")
_ELLIPSES = "…", "⋯", "...", "・・・"
_SHORT = 24  # kanji that a Japanese text may have with no kana at all


@dataclass
class HouseStyle:
    spellings: dict[int, str]  # how it writes the characters that an edit may bring in
    own_marks: list[tuple[re.Pattern[str], str]]  # its Western marks, and what each stands for

    @classmethod
    def of(cls, text: str) -> HouseStyle:
        style = cls({}, [])
        commas, stops = _WESTERN_COMMA.findall(text), _WESTERN_STOP.findall(text)
        japanese_commas, japanese_stops = text.count("、"), text.count("。")
        # A few among many of the other kind are misreadings; more are quotations or references.
        if len(commas) >= 4 or 8 * len(commas) > japanese_commas:
            style.own_marks += [(_WESTERN_COMMA, "、"), (_LAST_STOP, "。")]
        if len(stops) > japanese_stops:
            style.own_marks.append((_WESTERN_STOP, "。"))
            style.spellings[ord("。")] = _commonest(stops)
        if len(commas) > japanese_commas:
            style.spellings[ord("、")] = _commonest(commas)
        elif stops and not japanese_commas:  # its commas may all have been read as full stops
            style.spellings[ord("、")] = "," if _commonest(stops) == "." else "，"
        for narrow, wide in _WIDTH_CLASSES.items() if _ANY_WIDE.search(text) else ():
            if (count := sum(map(text.count, wide))) and count > sum(map(text.count, narrow)):
                style.spellings.update(zip(map(ord, narrow), wide, strict=True))
        style.spellings[ord("~")] = "~" if "~" in text else "～" if "～" in text else "〜"
        style.spellings[ord("…")] = max(_ELLIPSES, key=text.count)
        return style

    def in_usual_marks(self, text: str) -> str:
        """As the language model should see it, character for character."""
        if "\u3099" in text or "\u309a" in text:
            text = DECOMPOSED.sub(lambda two: compose_voicing(two[0]).ljust(2, two[0][1]), text)
        for pattern, usual in self.own_marks:
            text = pattern.sub(usual, text)
        return text


def _commonest(marks: list[str]) -> str:
    return max(dict.fromkeys(marks), key=marks.count)


def rules_of(text: str) -> np.ndarray:
    """For each character of a passage: whether it is LOCKED, or open to the ENGINE_ONLY."""
    rules, scripts = np.zeros(len(text), np.uint8), script_table().take(code_points(text))
    counts = np.bincount(scripts, minlength=Script.MARK + 1).tolist()
    kana = counts[Script.HIRAGANA] + counts[Script.KATAKANA] - text.count("ー")
    if not _is_japanese(text, kana, counts[Script.KANJI]):
        return rules + LOCKED
    if counts[Script.MARK]:
        rules[:-1][scripts[1:] == Script.MARK] = LOCKED
    for run in _WESTERN_RUN.finditer(text):
        if _LETTERS.search(run[0]) and not _NUMBER_WITH_LETTERS.fullmatch(run[0]):
            rules[run.start() : run.end()] |= ENGINE_ONLY
    for pattern, rule in ((_AS_WRITTEN, ENGINE_ONLY), (LABEL, ENGINE_ONLY), (_FIXED, LOCKED)):
        for run in pattern.finditer(text):
            rules[run.start() : run.end()] |= rule
    for at in glued_labels(text):
        rules[at] |= ENGINE_ONLY
    for pair in _QUOTED.finditer(text):
        rules[[pair.start(), pair.end() - 1]] |= ENGINE_ONLY
    return rules


def _is_japanese(text: str, kana: int, kanji: int) -> bool:
    """Chinese and Western text come through unchanged. A short field may hold Chinese forms."""
    size = len("".join(text.split()))
    if kana <= 0.03 * kanji:  # a table of accounts may have next to none
        longest = max(map(len, re.findall(f"[{KANJI}，。、]+", text)), default=0)
        foreign = sum(not char.encode("cp932", "ignore") for char in _KANJI.findall(text))
        return kanji > size / 10 and longest <= (6 if foreign > kanji / 5 else _SHORT)
    return kana + kanji > 0.03 * size
