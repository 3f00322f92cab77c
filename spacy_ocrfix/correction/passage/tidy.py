"""Faults that are an engine's or a converter's habit, and that a rule can tell."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator

from ...models.language import LanguageModel
from ...text.characters import STAND_INS, compose_voicing
from ...text.edits import Edit
from .digits import circles_for_digits, letters_for_digits, stops_for_commas
from .guard import Guard
from .spaces import engine_spaces

_SURE = 0.99  # a convention, and not an estimate
_LOOSE_MARK = re.compile("([ぁ-ゖァ-ヺ]) ?([゛゜])")
_STAND_IN = re.compile(f"[{STAND_INS}]")
# Unicode gives the radicals supplement no decompositions, and a few radicals their Chinese forms.
_PAIRS = (
    "⺁厂 ⺄乙 ⺅亻 ⺆冂 ⺇几 ⺈刀 ⺉刂 ⺊卜 ⺋㔾 ⺌小 ⺍小 ⺎兀 ⺏尣 ⺐尢 ⺒巳 ⺓幺 ⺔彑 ⺕彐 "
    "⺖忄 ⺗心 ⺘扌 ⺙攵 ⺛旡 ⺜日 ⺝月 ⺞歺 ⺟母 ⺠民 ⺡氵 ⺢氺 ⺣灬 ⺤爫 ⺥爫 ⺦丬 ⺧牛 ⺨犭 "
    "⺩王 ⺪疋 ⺫目 ⺬示 ⺭礻 ⺮竹 ⺯糹 ⺰纟 ⺱罓 ⺲罒 ⺶羊 ⺷羊 ⺸羋 ⺹耂 ⺺肀 ⺻聿 ⺼肉 ⺽臼 "
    "⺾艹 ⺿艹 ⻀艹 ⻁虎 ⻂衤 ⻃覀 ⻄西 ⻅见 ⻆角 ⻇角 ⻈讠 ⻉贝 ⻊足 ⻋车 ⻌辶 ⻍辶 ⻎辶 ⻏阝 "
    "⻐钅 ⻑長 ⻒镸 ⻓长 ⻔门 ⻖阝 ⻗雨 ⻘青 ⻙韦 ⻚页 ⻛风 ⻜飞 ⻝食 ⻞食 ⻟飠 ⻠饣 ⻡首 ⻢马 "
    "⻣骨 ⻤鬼 ⻥鱼 ⻦鸟 ⻧卤 ⻨麦 ⻩黄 ⻪黾 ⻫斉 ⻬齐 ⻭歯 ⻮齿 ⻯竜 ⻰龙 ⻱龜 ⻲亀 ⻳龟 ⼾戸 "
    "⾭青 ⿈黄 ⿊黒 "
)
_KANJI_OF = {pair[0]: pair[1] for pair in _PAIRS.split()}


def tidy(
    guard: Guard, language: LanguageModel, more: Iterable[Edit]
) -> tuple[list[Edit], list[Edit]]:
    """The edits to make, in order, and those that may only be offered. Of two that overlap, the
    first stays."""
    text = guard.text
    edits = [
        *more,
        *_loose_marks(text),
        *_stand_ins(text),
        *letters_for_digits(text),
        *stops_for_commas(text),
        *circles_for_digits(text, language),
        *engine_spaces(text, language),
    ]
    kept, withheld = list[Edit](), list[Edit]()
    for edit in filter(guard.spares, sorted(edits)):
        if not kept or kept[-1].end <= edit.start:
            (kept if guard.permits(edit) else withheld).append(edit)
    return kept, [edit for edit in withheld if not edit.before.isspace()]


def _loose_marks(text: str) -> Iterator[Edit]:
    for pair in _LOOSE_MARK.finditer(text) if "゛" in text or "゜" in text else ():
        joined = compose_voicing(pair[1] + chr(ord(pair[2]) - 2))
        if len(joined) == 1:  # あ゛ has no composed form, and is written on purpose
            yield Edit(*pair.span(), pair[0], joined, _SURE)


def _stand_ins(text: str) -> Iterator[Edit]:
    """PDF fonts map kanji to radicals and duplicates. Japanese variants, as in names, stay."""
    for found in _STAND_IN.finditer(text):
        char = found[0]
        kanji = _KANJI_OF.get(char) or unicodedata.normalize("NFKC", char)
        is_variant = any(char.encode(name, "ignore") for name in ("euc_jis_2004", "cp932"))
        if kanji != char and not is_variant:
            yield Edit(*found.span(), char, kanji, _SURE)
