"""The labels of lists and headings. Their order on the page shows which were misread."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...models.words import WordModel
from ...text.edits import Edit
from .numbers import UNITS

_SERIES = "アイウエオカキクケコ", "イロハニホヘトチリヌ"
_LOOK_ALIKES = {
    "ア": "ァ了", "イ": "ィ亻", "ウ": "ゥ", "エ": "ェ工I", "オ": "ォ才", "カ": "ヵ力", "ク": "ケ",
    "ロ": "口□", "ハ": "八", "ニ": "二", "ヘ": "へ", "ト": "卜", "チ": "千", "リ": "り",
}  # fmt: skip
_HEADING_WORDS = {"間": "問", "門": "問", "弟": "第", "笫": "第"}
_FORMS = "".join({*"".join(_SERIES), *"".join(_LOOK_ALIKES.values())})
_PLACE = re.compile(rf"(?<![^\s(（])[{_FORMS}]")
# After a line that ends in kanji it may finish a word, as in 期間3年.
_HEADING = re.compile(
    rf"^[ \t　]*([問第{''.join(_HEADING_WORDS)}]) ?\d{{1,3}}(?:[章節条問]|(?![\d,.{UNITS}]))( *)",
    re.M,
)
_MARK = r"(?:\d{1,3}|[A-Za-zａ-ｚＡ-Ｚ]|[ivx]{2,4}|[ァ-ン]|[一二三四五六七八九十]{1,3})"
LABEL = re.compile(
    rf"[(（]{_MARK}[)）]"
    rf"|(?<![^\s、。，,])(?:{_MARK}[)）]|{_MARK}[.．](?!\d))"
    r"|^[ \t　]*(?:[ァ-ンA-Za-z](?=[ 　])|[・•○●◎◯□■◆◇☆★※▶►‣]|[問図表例注第] ?\d+[章節条項問]?)",
    re.M,
)
_ROW = re.compile(r"^ア.{1,40}?\n?イ.{1,40}?\n?ウ.{1,40}?\n?エ.*", re.M)
_LOANWORD = re.compile("[ァ-ヶー]{2,14}")
_SURE, _FURTHEST = 0.95, 400  # characters from one label to the next


class Labels(NamedTuple):
    offsets: list[int]  # of the kana that label the items of a list
    edits: list[Edit]


def read_labels(text: str, words: WordModel | None = None) -> Labels:
    places, labels = (
        [place.start() for place in _PLACE.finditer(text)],
        Labels([], list(_headings(text))),
    )
    taken: set[int] = set()
    for series in _SERIES if len(places) > 2 else ():
        for run in _runs(text, places, series):
            if taken.isdisjoint(run) and _is_a_list(text, run, words):
                taken.update(run)
                labels.offsets.extend(run)
                labels.edits.extend(_mended(text, run, words))
    return labels


def glued_labels(text: str) -> Iterator[int]:
    """What may be labels in a row of choices whose gaps the engine dropped: ア赤イ青ウ黄エ緑."""
    for row in _ROW.finditer(text):
        if row[0].count("\n") < 2:
            yield from (at for at in range(*row.span()) if text[at] in "イウエ")


def _headings(text: str) -> Iterator[Edit]:
    """After a line that ends in kanji, a lone one with no space may finish a word, as in 期間3."""
    headings = list(_HEADING.finditer(text))
    for heading in (one for one in headings if one[1] in _HEADING_WORDS):
        may_finish_word = (
            "一" <= text[max(heading.start() - 2, 0) : heading.start()][:1] <= "鿿"
            and not heading[2]
        )
        if len(headings) > 1 or not may_finish_word:
            yield Edit(*heading.span(1), heading[1], _HEADING_WORDS[heading[1]], _SURE)


def _runs(text: str, places: list[int], series: str) -> Iterator[dict[int, str]]:
    """Places whose characters follow the series, each with the label that it should have."""
    run: list[int] = []
    for at in places:
        if run and at - run[-1] > _FURTHEST:
            yield dict(zip(run, series, strict=False))
            run = []
        if len(run) < len(series) and _reads_as(text[at], series[len(run)]):
            run.append(at)
        elif _reads_as(text[at], series[0]) and (len(run) != 2 or _stands_apart(text, at)):
            if len(run) != 1 or _stands_apart(text, at) or not _stands_apart(text, run[0]):
                yield dict(zip(run, series, strict=False))
                run = [at]
        elif run and _reads_as(text[at], series[len(run) - 1]) and not _stands_apart(text, run[-1]):
            run[-1] = at if _stands_apart(text, at) else run[-1]  # that one began a wrapped line
    yield dict(zip(run, series, strict=False))


def _reads_as(char: str, label: str) -> bool:
    return char == label or char in _LOOK_ALIKES.get(label, "")


def _stands_apart(text: str, at: int) -> bool:
    return not text[at + 1 : at + 2].strip(" 　\t\n.．)）")


def _is_a_list(text: str, run: dict[int, str], words: WordModel | None) -> bool:
    """A list of words in the order of the kana is no list of labels."""
    exact = [at for at, label in run.items() if text[at] == label]
    if len(run) < 3 or len(exact) < 2:
        return False
    loans = [loan[0] for at in exact if (loan := _LOANWORD.match(text, at))]
    if len(loans) < len(exact):
        return True
    # Each starts a run of katakana: is what follows the first character the word?
    return bool(words) and sum(_starts_after_label(loan, words) for loan in loans) >= 2


def _starts_after_label(loan: str, words: WordModel | None) -> bool:
    after = _longest_word(loan[1:].lstrip("ー"), words)
    return after > max(_longest_word(loan, words), 2)


def _longest_word(text: str, words: WordModel | None) -> int:
    """The length of the longest that the text starts with."""
    return max((n for n in range(2, len(text) + 1) if words and words.cost(text[:n])), default=1)


def _is_doubled(text: str, at: int, label: str, words: WordModel | None) -> bool:
    """Whether the label was read twice, and the second is not the item's own first character."""
    item = text[at + 1 : at + 12]
    if not item or not _reads_as(item[0], label):
        return False
    if _stands_apart(text, at + 1) or not words:
        return _stands_apart(text, at + 1)
    return item[0] != "I" and _longest_word(item, words) <= _longest_word(item[1:], words)


def _mended(text: str, run: dict[int, str], words: WordModel | None) -> Iterator[Edit]:
    bare = sum(not _stands_apart(text, at) for at in run) > 1  # the engine drops the spaces
    for at, label in run.items():
        following = text[at + 1 : at + 2]
        doubled = _is_doubled(text, at, label, words)
        if text[at] != label and (doubled or _stands_apart(text, at) or bare and text[at] != "I"):
            yield Edit(at, at + 1, text[at], label, _SURE)
        if doubled:
            yield Edit(at + 1, at + 2, following, "", _SURE)
        elif following == "ー":  # no item starts with it: it was the gap
            yield Edit(at + 1, at + 2, following, " ", _SURE)
