"""Lays text out as the lines of real documents: prose, lists, questions, tables and forms."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from ..language.corpus import printed_paragraphs
from ..language.respelling import LARGE_KANA, in_katakana, is_literary

_PAGE = 330  # characters
_PHRASE = re.compile("[一-鿿々ァ-ヶー]{2,}(?:(?:の|及び|・|と)[一-鿿々ァ-ヶー]{2,})?")
_SENTENCE = re.compile("[^。]{8,110}。")
_SERIES = ["アイウエオカキク"] * 4 + ["イロハニホヘト", "123456789", "123456789", "123456789"]
_SERIES += ["①②③④⑤⑥⑦⑧", "abcdefgh", "ABCDEFGH", "一二三四五六七八九"]
_FRAMES = ("{}　", "{}　", "{}　", "{} ", "({}) ", "（{}）", "{}) ", "{}. ", "{}．")
_BULLETS = "・・・○○●※■□◆◎☆★-*▶"
_HEADINGS = (
    "問{}　",
    "問 {} ",
    "第{}条　",
    "第{}章　",
    "第{}問　",
    "{}. ",
    "例{}　",
    "図{}　",
    "表{}　",
    "Q{} ",
)
_BRACKETS = ("（{}）", "【{}】", "〔{}〕", "「{}」", "＜{}＞", "［{}］", "《{}》")
_HANGS = "、。，．）」』・ー"
_WIDE = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


class Sheet(NamedTuple):
    lines: list[str]
    vertical: bool


def compose(document: str, rng: Random, to_old: dict[int, str] | None = None) -> Sheet:
    """A page from somewhere in the document. Pre-war text comes with its table of old kanji."""
    paragraphs = [one for one in printed_paragraphs(document) if one.strip()]
    first = rng.randrange(max(len(paragraphs) - 3, 1))
    paragraphs = paragraphs[first : first + 60]
    vertical = rng.random() < (0.24 if to_old is None else 0.9)
    vertical &= len(re.findall("[A-Za-z]", "".join(paragraphs)[:_PAGE])) < 8
    layouts = [_prose] * 3 + [_listed] if vertical or to_old else _LAYOUTS
    laid = list(rng.choice(layouts)(paragraphs, rng)) or paragraphs
    text = "\n".join(laid)[:_PAGE]
    text = in_house_style(text, vertical, rng) if to_old is None else aged(text, to_old, rng)
    if vertical:
        text = text.translate(_WIDE)
    narrow = rng.random() < 0.2
    return Sheet(wrapped(text, rng.randint(12, 20) if narrow else rng.randint(24, 44)), vertical)


def wrapped(text: str, width: int) -> list[str]:
    lines = []
    for paragraph in text.split("\n"):
        line, filled = "", 0.0
        for char in paragraph:
            if filled >= width and (char not in _HANGS or filled > width):
                lines.append(line)
                line, filled = "", 0.0
            line += char
            filled += 0.5 if char < "\u0250" or char == "　" else 1
        lines.append(line)
    return [line.strip() for line in lines if line.strip()]


def _prose(paragraphs: Sequence[str], rng: Random) -> Iterator[str]:
    yield from paragraphs


def _labels(rng: Random) -> list[str]:
    if rng.random() < 0.25:
        return [rng.choice(_BULLETS) + rng.choice(("", " "))] * 8
    series = rng.choice(_SERIES)
    return list(map(("{} " if series[0] == "①" else rng.choice(_FRAMES)).format, series))


def _listed(paragraphs: Sequence[str], rng: Random) -> Iterator[str]:
    """Numbered headings, each with a few labelled items, as in rules, notices and tests."""
    text, labels, heading = "".join(paragraphs), _labels(rng), rng.choice(_HEADINGS)
    gap = "　" * rng.randint(2, 7)
    sentences, phrases = _SENTENCE.findall(text), _PHRASE.findall(text)
    for number in range(start := rng.randint(1, 60), start + 6):
        if len(sentences) < 2 or len(phrases) < 8:
            return
        if rng.random() < 0.3:
            yield rng.choice(_BRACKETS).format(rng.choice(phrases))
        yield heading.format(number) + (sentences.pop(0) if rng.random() < 0.7 else phrases.pop(0))
        count, kind = rng.randint(3, 5), rng.random()
        if kind < 0.45:
            items, sentences = sentences[:count], sentences[count:]
        elif kind < 0.85:
            items = rng.sample(phrases, count)
        else:
            items = [_value(rng) for _ in range(count)]
        rows = [label + item for label, item in zip(labels, items, strict=False)]
        across = 1 if kind < 0.45 else rng.choice((1, 2, 4))
        yield from (gap.join(rows[at : at + across]) for at in range(0, len(rows), across))


def _value(rng: Random) -> str:
    size = rng.randrange(10 ** rng.randint(1, 9))
    month, day = rng.randint(1, 12), rng.randint(1, 28)
    return rng.choice(
        [f"{size:,}"] * 6
        + [
            f"{size:,}円",
            f"{rng.choice('¥¥¥@')}{size:,}",
            f"{rng.choice('△▲-')}{size:,}",
            f"{size % 1000 / 10}{rng.choice(('', '%', '％', 'kg', 'm'))}",
            rng.choice((f"±{month / 10}mm", f"{day}cm×{month}cm", f"@{size % 900}円×{month}")),
            f"{size % 500}{rng.choice('人件個回名歳')}",
            f"{rng.choice(('令和', '平成', '昭和'))}{day}年{month}月{rng.randint(1, 31)}日",
            f"{month}月{day}日（{rng.choice('月火水木金土日')}）",
            f"{month}:{day + 10}～{month + 9}:00",
            f"0{size % 90 + 10}-{size % 900 + 100}-{rng.randint(1000, 9999)}",
        ]
    )


def _tabled(paragraphs: Sequence[str], rng: Random) -> Iterator[str]:
    """A table's cells, each on a line or a row on a line."""
    between, columns = rng.choice(("\n", "\n", "　" * rng.randint(1, 6), "：")), rng.randint(0, 2)
    for phrase in list(dict.fromkeys(_PHRASE.findall("\n".join(paragraphs))))[:24]:
        label = rng.choice(_BRACKETS).format(phrase) if rng.random() < 0.1 else phrase
        yield between.join([label, *(_value(rng) for _ in range(columns))])


_LAYOUTS: list[Callable[[Sequence[str], Random], Iterator[str]]] = [_prose] * 4
_LAYOUTS += [_listed] * 4 + [_tabled] * 2


def in_house_style(text: str, vertical: bool, rng: Random) -> str:
    choice = rng.random()
    if vertical:  # statutes and newspapers kept the large つ for decades after the war
        return text.translate(LARGE_KANA) if choice < 0.3 else text
    if choice < 0.35:
        text = text.replace("、", "，")
    if choice < 0.12:
        text = text.replace("。", "．")
    if rng.random() < 0.15:  # as technical standards spell them
        text = re.sub("(?<=[ァ-ヶー]{2}[タサザバダラナャィ])ー(?![ァ-ヶ])", "", text)
    return text


def aged(text: str, to_old: dict[int, str], rng: Random) -> str:
    if rng.random() < 0.6:
        text = text.translate(to_old)
    if rng.random() < (0.8 if is_literary(text) else 0.25):
        text = in_katakana(text, bare=rng.random() < 0.3)
    return text
