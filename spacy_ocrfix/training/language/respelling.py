"""Writes text as it was printed before the war, in the kinds of spelling that a corpus lacks."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from ...text.characters import older_forms
from .corpus import Part, as_part

LARGE_KANA = str.maketrans("っゃゅょ", "つやゆよ")
_KATAKANA = {code: code + 0x60 for code in [*range(0x3041, 0x3097), 0x309D, 0x309E]}
_UNVOICED = {
    code: unicodedata.normalize("NFD", chr(code))[0] for code in [*range(0x30AB, 0x30DE), 0x30FE]
}
_LITERARY = re.compile(
    "なり[。、と]|べ[しきか]|ざ[るりれ]|たり[。、]|にして|せら[るれ]|しむ|ごとし|如[しき]|[於依就]"
)
# Only the commonest differences: this text lends its words, and the true text its grammar.
_OLD_KANA = {
    "てい": "てゐ",
    "でい": "でゐ",
    "よう": "やう",
    "そう": "さう",
    "いう": "いふ",
    "おい": "於",
}
_NEW_KANA = re.compile("|".join(_OLD_KANA))
_BORROWED = 8  # one modern paragraph in so many


def old_kanji_table(texts: Iterable[str]) -> dict[int, str]:
    """Each kanji's old form, where the texts that are set in old kanji prefer one."""
    counts: Counter[str] = Counter()
    for text in texts:
        if sum(map(text.count, "國學來會對當氣")) > sum(map(text.count, "国学来会対当気")):
            counts.update(text)
    forms = sorted(older_forms().items(), key=lambda pair: counts[pair[0]])
    return {ord(new[0]): old for old, new in forms if counts[old] > counts[new[0]]}


def in_katakana(text: str, bare: bool) -> str:
    """As in statutes and treatises. A bare one has no voicing marks and no punctuation."""
    text = text.translate(LARGE_KANA).translate(_KATAKANA)
    return re.sub("[、。]", "", text.translate(_UNVOICED)) if bare else text


def is_literary(paragraph: str) -> bool:
    return len(_LITERARY.findall(paragraph)) * 60 > len(paragraph)


def prewar_parts(old: Part, modern: Sequence[Part]) -> list[Part]:
    """What the model of pre-war text is counted from. The first two are true old text."""
    paragraphs = old.text.split("\n")
    to_old = old_kanji_table(paragraphs)
    formal = [p for n, p in enumerate(paragraphs) if n % 5 == 0 or is_literary(p)]
    borrowed = [
        _NEW_KANA.sub(lambda kana: _OLD_KANA[kana[0]], paragraph.translate(LARGE_KANA))
        for part in modern
        for paragraph in part.text.split("\n")[::_BORROWED]
    ]

    def varied(texts: Sequence[str], katakana_every: int) -> Iterable[str]:
        for number, text in enumerate(texts):
            text = text.translate(to_old) if number % 5 else text
            yield text if number % katakana_every else in_katakana(text, number % 4 == 0)

    return [
        old._replace(weight=1.0),
        as_part(varied(formal, 1), 1.0),
        as_part(varied(borrowed, 3), 0.25),
    ]
