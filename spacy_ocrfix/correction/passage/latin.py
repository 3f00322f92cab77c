"""Latin words in which an engine wrote a digit or a stop for a letter."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product

from ...models.words import WordModel
from ...text.characters import KANA, KANJI
from ...text.edits import Edit

_JAPANESE = re.compile(f"[{KANA}{KANJI}]")
_CLUE = re.compile("[01。](?:(?<=[A-Za-z].)|(?=[A-Za-z]))")
# One that a hyphen or another digit touches is a model's name or a code.
_WORD = re.compile(
    r"(?a)(?<![\w./-])(?:[A-Za-z]|[01](?![01])|。(?<=[a-z].)(?=[a-z])){3,20}(?![\w/-])"
)
_LETTERS = {"0": "o", "。": "o", "1": "li"}
_DEAREST, _DEAREST_IF_SHORT = 16.0, 15.0  # nats
_AMOUNT = re.compile("0(?:[a-z]{1,3}|[KMGT]B|[AP]M)")
_SURE = 0.9


def digits_for_letters(text: str, words: WordModel) -> Iterator[Edit]:
    if not _CLUE.search(text) or not _JAPANESE.search(text):  # other languages are not touched
        return
    for word in _WORD.finditer(text):
        read, places = word[0].lower(), [n for n, char in enumerate(word[0]) if char in _LETTERS]
        # Names often end in a number, as eth0 and Class1 do, and amounts start with one.
        numbered = read[0] == "1" or read[-1] == "1" or (read[-1] == "0" and not word[0].isupper())
        if (
            not places
            or _AMOUNT.fullmatch(word[0])
            or numbered
            or 2 * len(places) >= len(read)
            or words.cost(read)
        ):
            continue
        spellings = map("".join, product(*(_LETTERS.get(char, char) for char in read)))
        cost, best = min((words.cost(one) or 99, one) for one in spellings)
        if cost <= (_DEAREST if len(read) > 4 else _DEAREST_IF_SHORT):
            for at in places:
                letter = best[at].upper() if word[0].isupper() or not at else best[at]
                yield Edit(word.start() + at, word.start() + at + 1, word[0][at], letter, _SURE)
