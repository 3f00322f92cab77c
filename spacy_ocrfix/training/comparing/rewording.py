"""Makes up what a language model does to a text that it was only asked to correct."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from random import Random
from typing import NamedTuple

from ...models.bundle import Model
from ...models.dictionary import make_tagger
from ...text.characters import KANJI, older_forms
from ...text.constants import WILDCARD

_SWAPPED = """
    は/が/も を/が/は に/へ/で の/が と/や から/より/ので だ/です/である た/ました/ています
    ない/ません/ぬ し/して/され する/します/できる/される いる/います/おる/ある ある/あります
    て/たり/ながら けど/けれど/が ね/よ/な この/その/あの これ/それ など/等 また/さらに/そして
    れる/られる ます/ました/ましょう です/でした/でしょう 。/！/、 、/・/。 な/の か/の
"""
_SWAPS = [group.split("/") for group in _SWAPPED.split()]
_MARKS = """
    ，、 ．。 、， 、，。． 、，。． （〈）〉 ・• ,、 .。
    「『」』 “「”」 「“」” (〔)〕 ―ー ー- ・、 …. ~- ―-
"""
_PREAMBLES = (
    "以下が修正後のテキストです。",
    "OCRの誤りを訂正しました：",
    "承知しました。誤字を直した文章は次のとおりです。",
    "【校正結果】",
    "Here is the corrected text:",
    "修正版：",
    "```text",
)
_POSTSCRIPTS = "以上です。", "（以下略）", "※判読できない箇所はそのままにしました。", "```", "……"
_TO_HIRAGANA = {code: code - 0x60 for code in range(0x30A1, 0x30F7)}
_OLD_KANA = [
    (re.compile(pattern), new)
    for pattern, new in (
        ("ゐ", "い"), ("ゑ", "え"), ("つ(?=[たて])", "っ"), ("ぢ", "じ"), ("せう", "しょう"),
        ("やう", "よう"), ("さう", "そう"), ("らう", "ろう"), ("(?<=[しちき])や", "ゃ"),
        (f"(?<=[{KANJI}い])ふ", "う"), (f"(?<=[{KANJI}])ひ", "い"),
        (f"(?<=[{KANJI}])へ(?=[るてたばら])", "え"),
        (f"(?<=[{KANJI}])は(?=[れなずせ])", "わ"), ("(.)ゝ", r"\1\1"), ("なほ", "なお"),
    )
]  # fmt: skip
_TRIED = 5  # words, of which the one that reads best is taken


class Word(NamedTuple):
    text: str
    part: str  # of speech
    kana: str
    lemma: str


class Reworder:
    """Its words come from the true texts that it is given."""

    def __init__(self, texts: Iterable[str], model: Model) -> None:
        self._model = model
        self._tagger = make_tagger(
            "-O", "", "-F", r"%M\t%f[0]\t%f[17]\t%f[7]\n", "-U", r"%M\t\t\t\n", "-E", ""
        )
        self._lines = [line for text in texts for line in text.split("\n") if line.strip()]
        self._following: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._sounding: dict[str, list[Word]] = defaultdict(list)
        for words in map(self._words, self._lines):
            for last, word in zip(words, words[1:], strict=False):
                for key in ((last.text, word.part), (last.text, ""), ("", word.part)):
                    self._following[key].append(word.text)
                if word.kana and word not in self._sounding[word.kana]:
                    self._sounding[word.kana].append(word)

    def _words(self, line: str) -> list[Word]:
        rows = self._tagger.parse(line.replace("\t", " ").strip()).split("\n")
        return [Word(*[*row.split("\t"), "", "", ""][:4]) for row in rows if row]

    def reworded(self, text: str, rate: float, rng: Random) -> str:
        """`rate` is the share of words that are tried. Each opinion has only some of the habits."""
        ways: list[Callable[[str, Word, str, Random], str]] = [
            *[self._in_kana, self._respelled, self._synonym, self._swapped] * 2,
            *(self._dropped, self._added, self._homophone, self._miscopied, self._punctuated),
        ]
        habits, lines = rng.sample(ways, rng.randint(1, len(ways))), []
        for line in text.split("\n"):
            words = self._words(line)
            pieces, last = [word.text for word in words], -2
            for at, word in enumerate(words):
                if rng.random() < rate + 0.25 * (last == at - 1):  # a phrase goes at once
                    left, right = (
                        "".join(pieces[max(at - 2, 0) : at]),
                        "".join(pieces[at + 1 : at + 3]),
                    )
                    pieces[at], last = rng.choice(habits)(left, word, right, rng), at
            if len(pieces) > 3 and rng.random() < rate:
                at = rng.randrange(len(pieces) - 3)
                pieces[at : at + 4] = pieces[at + 2 : at + 4] + pieces[at : at + 2]
            lines.append("".join(pieces))
        return "\n".join(lines)

    def _fluent(self, left: str, options: list[str], right: str, rng: Random) -> str:
        tried = rng.choices(options or [""], k=_TRIED)
        return min(
            tried, key=lambda one: self._model.language.cost(left + one + right) - 2 * len(one)
        )

    def _after(self, left: str, part: str) -> list[str]:
        known = (self._following.get((left[-size:], part)) for size in (3, 2, 1))
        return next(filter(None, known), self._following.get(("", part or "名詞"), []))

    def _in_kana(self, left: str, word: Word, right: str, rng: Random) -> str:
        return (
            word.kana.translate(_TO_HIRAGANA)
            if re.search(f"[{KANJI}]", word.text) and word.kana
            else word.text
        )

    def _respelled(self, left: str, word: Word, right: str, rng: Random) -> str:
        """Kanji for kana, other okurigana, or a loan word's long vowel."""
        if re.fullmatch("[ァ-ヶー]{3,}", word.text):
            return (
                word.text[:-1]
                if word.text[-1] == "ー"
                else word.text + "ー" * (word.text[-1] in "タザバダラサャ")
            )
        alike = [
            one.text
            for one in self._sounding.get(word.kana, ())
            if one.lemma == word.lemma and one != word
        ]
        plain = word.part in ("名詞", "副詞", "接続詞", "代名詞", "連体詞") and word.lemma
        return rng.choice(alike) if alike else word.lemma.partition("-")[0] if plain else word.text

    def _synonym(self, left: str, word: Word, right: str, rng: Random) -> str:
        options = self._after(left, word.part)
        if rng.random() < 0.4:  # many share a kanji with the word
            options = [
                one
                for one in self._after("", word.part)[:3000]
                if one[0] == word.text[0] or one[-1] == word.text[-1]
            ]
        return self._fluent(
            left, [one for one in options if one != word.text] or [word.text], right, rng
        )

    def _swapped(self, left: str, word: Word, right: str, rng: Random) -> str:
        options = [
            one for group in _SWAPS if word.text in group for one in group if one != word.text
        ]
        return self._fluent(left, options, right, rng) if options else word.text

    def _dropped(self, left: str, word: Word, right: str, rng: Random) -> str:
        return ""

    def _added(self, left: str, word: Word, right: str, rng: Random) -> str:
        return word.text + self._fluent(left + word.text, self._after(word.text, ""), right, rng)

    def _homophone(self, left: str, word: Word, right: str, rng: Random) -> str:
        return rng.choice(self._sounding.get(word.kana) or [word]).text

    def _miscopied(self, left: str, word: Word, right: str, rng: Random) -> str:
        at, errors = rng.randrange(len(word.text)), self._model.errors
        char = word.text[at]
        suspects = [
            one for one in errors.usual_suspects[errors.alphabet.encode(char)[0]] if one > WILDCARD
        ]
        options = [errors.characters[one] for one in suspects] * 2 + ["", char * 2]
        return (
            word.text[:at]
            + (str(rng.randrange(10)) if char.isdecimal() else rng.choice(options))
            + word.text[at + 1 :]
        )

    def _punctuated(self, left: str, word: Word, right: str, rng: Random) -> str:
        if word.text in "、，,・":
            return ""
        if not right:
            return word.text.rstrip("。") + "。" * (word.text != "。")
        return word.text + "、" * (word.part in ("助詞", "接続詞", "副詞"))

    def restyled(self, text: str, rng: Random) -> str:
        """Changed all through: its spelling modernised, or its marks another house's."""
        if rng.random() < 0.6:
            text = text.translate({ord(old): new[0] for old, new in older_forms().items()})
        if rng.random() < 0.6:
            for pattern, new in _OLD_KANA:
                text = pattern.sub(new, text)
        if rng.random() < 0.3 and not re.search("[ぁ-ん]{2}", text):
            text = text.translate(_TO_HIRAGANA)
        return self.in_other_marks(text, rng) if rng.random() < 0.75 else text

    def in_other_marks(self, text: str, rng: Random) -> str:
        for marks in rng.sample(_MARKS.split(), rng.randint(1, 4)):
            text = text.translate(str.maketrans(marks[::2], marks[1::2]))
        return text

    def framed(self, text: str, rng: Random) -> str:
        """With a preamble, a missing or an invented line, other line breaks, or no end."""
        lines = text.split("\n")
        if rng.random() < 0.2 and len(lines) > 3:
            at = rng.randrange(len(lines))
            del lines[at : at + rng.randint(1, 4)]
        if rng.random() < 0.2 and lines:
            lines.insert(rng.randrange(len(lines) + 1), rng.choice(self._lines))
        if rng.random() < 0.1:
            lines = [
                rng.choice(("{}", "{}", "{}", "# {}", "**{}**", "- {}")).format(one)
                for one in lines
            ]
        text = ("" if rng.random() < 0.15 else "\n").join(lines)
        if rng.random() < 0.2:
            text = text[: rng.randint(len(text) // 3, len(text))]
        if rng.random() < 0.25:
            text = rng.choice(_PREAMBLES) + rng.choice(("\n", "\n\n", "")) + text
        return (
            text + rng.choice(("\n", "")) + rng.choice(_POSTSCRIPTS)
            if rng.random() < 0.15
            else text
        )
