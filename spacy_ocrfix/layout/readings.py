"""How kanji may be read, by the dictionary, and which kanji of a line some kana spell."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from ..models.dictionary import unidic
from ..text.characters import KANJI, SMALL_KANA, older_forms

KANJI_RUN = re.compile(f"[{KANJI}][{KANJI}ヶ]*")
_OKURIGANA = re.compile("[ぁ-ゖ]{0,3}")
_PLAIN = (
    {code + 0x60: code for code in range(0x3041, 0x3097)},
    {ord(pair[0]): pair[1] for pair in SMALL_KANA.split()} | {0x3099: "", 0x309A: ""},
)
_LONGEST_BASE, _LONGEST_COMPOUND, _LONGEST_READING = 8, 4, 16


class Match(NamedTuple):
    """`kana[first:last]` reads `line[start:end]`."""

    first: int
    last: int
    start: int
    end: int


def plain(kana: str) -> str:
    """Hiragana with no voicing and of one size: compounds change these, and engines miss them."""
    return "".join(
        unicodedata.normalize("NFD", char.translate(_PLAIN[0])).translate(_PLAIN[1])[:1] or char
        for char in kana
    )


@lru_cache(maxsize=4096)
def _listed(word: str) -> frozenset[str]:
    modern = "".join(older_forms().get(char, char)[0] for char in word)
    return frozenset(plain(one) for own in {word, modern} for one in unidic().readings(own))


@lru_cache(maxsize=1024)
def readings(base: str, okurigana: str = "") -> frozenset[str]:
    """In plain kana: as a word, as the stem of one, or put together from those of its parts."""
    base = re.sub("(.)々", r"\1\1", base)
    found = set(_listed(base))
    for size in range(1, len(okurigana) + 1):
        ending = plain(okurigana[:size])
        found |= {one[:-size] for one in _listed(base + okurigana[:size]) if one.endswith(ending)}
    for cut in range(1, len(base)) if len(base) <= _LONGEST_COMPOUND else ():
        firsts = set(_listed(base[:cut]))
        firsts |= {one[:-1] + "つ" for one in firsts if one[1:] and one[-1] in "くちき"}  # 学校
        found |= {one + rest for one in firsts for rest in readings(base[cut:], okurigana)}
    return frozenset(found - {""})


def bases(line: str) -> Iterator[tuple[int, int, frozenset[str]]]:
    """Each stretch of kanji, with its readings."""
    for run in KANJI_RUN.finditer(line):
        following = _OKURIGANA.match(line, run.end())
        for start in range(*run.span()):
            for end in range(start + 1, min(start + _LONGEST_BASE, run.end()) + 1):
                okurigana = following[0] if following and end == run.end() else ""
                yield start, end, readings(line[start:end], okurigana)


def matches(kana: str, line: str, cost_of: Callable[[Match], float]) -> list[Match]:
    """The words of the line, in order, that spell most of the kana at the least cost.

    A kana that spells nothing costs 1.
    """
    spelled, stretches = plain(kana), list(bases(line))
    best: list[dict[int, tuple[float, list[Match]]]] = [{} for _ in range(len(kana) + 1)]
    best[0][0] = 0.0, []  # by how far the kana and the line are used up

    def offer(last: int, end: int, cost: float, path: list[Match]) -> None:
        if end not in best[last] or cost < best[last][end][0]:
            best[last][end] = cost, path

    for first in range(len(kana)):
        for used, (cost, path) in best[first].items():
            offer(first + 1, used, cost + 1, path)
        for last in range(first + 1, min(first + _LONGEST_READING, len(kana)) + 1):
            for start, end, own in stretches:
                if spelled[first:last] in own:
                    match = Match(first, last, start, end)
                    earlier = (found for used, found in best[first].items() if used <= start)
                    cost, path = min(earlier, key=lambda found: found[0])
                    offer(last, end, cost + cost_of(match), [*path, match])
    return min(best[-1].values(), key=lambda found: found[0])[1]
