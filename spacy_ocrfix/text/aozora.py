"""Aozora Bunko's notation: notes in ［＃…］, ruby in 《》, and the long repeat marks."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .characters import KANA, KANJI

# The file's own explanation of its marks, between two rules.
LEGEND = r"^-{10,}\n【テキスト中に現れる記号について】\n(?:.*\n){0,60}?-{10,}$"
NOTE = r"［＃(?:[^［］\n]|［(?:[^［］\n]|［[^［］\n]*］)*］)*］"  # it may quote other notes
MISSING_CHARACTER = f"※{NOTE}"
ACCENTED = r"〔(?=[^〔〕\n]*[A-Za-z]['`^:~_&,/@])[ -~]+〕"
# With no bar before its base, only kana in 《》 is ruby: titles and labels stand in them too.
RUBY = f"(?<=[{KANJI}々〆〇ヶ仝］〕A-Za-zＡ-Ｚａ-ｚ0-9０-９])《[{KANA}ーゝゞヽヾ・／″＼〳-〵 　]+》"
BARRED_RUBY = r"(?P<m1>｜|(?<![ァ-ヶ])\|)[^｜|《》\n]{1,100}(?P<m2>《[^《》\n]+》)"

_QUOTING = re.compile(r"［＃「((?:[^［］\n]|［[^［］\n]*］)+?)」(?=[にはの］])")
_BETWEEN = f"(?:《[^《》\n]*》|｜|{NOTE})"
_PIECE = re.compile(f"{_BETWEEN}|.")
_REACH = 400


def annotated(text: str) -> Iterator[tuple[int, int]]:
    """The words that notes name, as in 森［＃「森」に傍点］. Changed, they would lose the note."""
    for note in _QUOTING.finditer(text):
        start = max(text.rfind("\n", 0, note.start()) + 1, note.start() - _REACH)
        before, quoted = _letters(text, start, note.start()), _letters(text, *note.span(1))
        named = before[-len(quoted) :]
        if quoted and [text[at] for at in named] == [text[at] for at in quoted]:
            yield named[0], named[-1] + 1


def _letters(text: str, start: int, end: int) -> list[int]:
    pieces = _PIECE.finditer(text, start, end)
    return [one.start() for one in pieces if len(one[0]) == 1 and one[0] != "｜"]
