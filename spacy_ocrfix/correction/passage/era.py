"""In which spelling a document is written, and so with which language model it is read."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cache

from ...models.language import LanguageModel
from ...text.characters import KANJI, VOICED_HIRAGANA, chinese_forms, older_forms
from ...text.constants import KEEP_KANA, KEEP_SIZE, OLD_KANJI, PREWAR, UNVOICED

_LARGE_TSU = re.compile("つ(?<![いず一二三四五六七八九幾立待持打育保経勝]つ)(?=[たて])")
_SMALL_TSU = re.compile("っ(?=[たて])")
_HISTORICAL = re.compile(
    f"〵|[ゐゑふひうへ](?:(?<=[ゐゑ])|(?<=[{KANJI}][ふひ])(?=[、。とのにてたこ])"
    f"|(?<=[さかやら]う)(?=[言いでにだ])|(?<=[まで]せう)|(?<=[{KANJI}]へ)(?=ら[れず]|[るば]))"
)
_KATAKANA_PARTICLE = re.compile(f"[ノヲニハ](?<=[{KANJI}].)(?=[{KANJI}])")
_VOICEABLE = re.compile("[か-とは-ほカ-トハ-ホ]")
_VOICED = re.compile(f"[{VOICED_HIRAGANA}ガギグゲゴザジズゼゾダヂヅデドバビブベボ]")
_TO_MODERN = str.maketrans("ゐゑ", "いえ")
_PAGE = 1000  # characters
_SAMPLE = 20_000  # characters, from which the language models tell the spelling


@dataclass
class Era:
    language: LanguageModel
    rule: int  # that binds every position
    large_tsu: float  # how many a page has, since the networks learn from pages
    small_tsu: float
    folding: dict[int, str | int]  # old characters that the modern language model sees as new

    @classmethod
    def of(cls, text: str, modern: LanguageModel, prewar: LanguageModel | None) -> Era:
        held = set(text)
        large, small = len(_LARGE_TSU.findall(text)), len(_SMALL_TSU.findall(text))
        old_kanji, historical = _older() & held, len(_HISTORICAL.findall(text))
        signs, newer = historical + len(old_kanji - _chinese()), len(held & _reformed())
        share = min(_PAGE / max(len(text), 1), 1)
        era = cls(modern, 0, large * share, small * share, {})
        if large > 2 * small and large + signs >= 2:
            era.rule |= KEEP_SIZE
        if historical > 2 * small and (signs + large >= 2 or re.search("てゐ|でゐ", text)):
            era.rule |= KEEP_SIZE | KEEP_KANA
            era.folding.update(_TO_MODERN)
        # Engines write Chinese forms too. A writer of old forms does not mix many new ones in.
        if not era.rule and (signs < 2 or 4 * len(old_kanji) < newer):
            old_kanji = old_kanji - _chinese()
        era.folding.update({ord(old): older_forms()[old] for old in old_kanji})
        if prewar and (signs or len(_KATAKANA_PARTICLE.findall(text)) > 1):
            sample = text[:_SAMPLE]
            # Pre-war books were typed into computers in JIS X 0208, which lacks forms like 稅.
            unknown = (old for old in _older() & held if not old.encode("shift_jis", "ignore"))
            folding: dict[int, str | int] = {ord(old): older_forms()[old] for old in unknown}
            if prewar.cost(sample.translate(folding)) < modern.cost(era.modernised(sample)):
                rule = PREWAR | KEEP_SIZE * (large >= small) | OLD_KANJI * (len(old_kanji) > newer)
                kana = len(_VOICEABLE.findall(sample))
                rule |= UNVOICED * (kana > 10 + 15 * len(_VOICED.findall(sample)))
                return replace(era, language=prewar, rule=rule, folding=folding)
        return era

    def modernised(self, text: str) -> str:
        """As its language model should see it, character for character."""
        if self.rule & (KEEP_SIZE | PREWAR) == KEEP_SIZE:
            text = _LARGE_TSU.sub("っ", text)
        return text.translate(self.folding) if self.folding else text


@cache
def _chinese() -> frozenset[str]:
    return frozenset(chinese_forms())


@cache
def _older() -> frozenset[str]:
    return frozenset(older_forms())


@cache
def _reformed() -> frozenset[str]:
    return frozenset(older_forms().values())
