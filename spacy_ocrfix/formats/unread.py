"""The net under all readers: it notices when a file holds much text of which little was read."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Sequence

from ..text.characters import KANA, KANJI, compose_voicing

_RUN = re.compile(f"[{KANJI}{KANA}]{{2,}}")
_ESCAPED = re.compile(r"\\u[3-9][0-9a-fA-F]{3}")
_NUMBERED = re.compile(r"&#(?:\d{5}|x[0-9a-fA-F]{4});")
_MARKUP = bytes(code for code in range(128) if chr(code) not in '<"\n')  # all but what ends a text
_MOST_UNREAD = 15  # pairs of letters; titles and the names of fonts account for so many


def unread_sample(file_text: str, read: Sequence[str]) -> str | None:
    """Some Japanese that the file holds and that was not read, if that is true of most of it.

    Formats repeat their text at several levels, so each pair of letters counts only once.
    """
    if "\\" in file_text:
        file_text = _ESCAPED.sub(lambda char: chr(int(char[0][2:], 16)), file_text)
    if "&" in file_text:
        file_text = _NUMBERED.sub(lambda char: html.unescape(char[0]), file_text)
    letters = compose_voicing(file_text.encode().translate(None, _MARKUP).decode())
    runs = list(dict.fromkeys(_RUN.findall(letters)))
    held = _pairs(runs)
    if len(held) <= _MOST_UNREAD:
        return None
    unread = held - _pairs("".join(text.split()) for text in read)
    if len(unread) <= max(_MOST_UNREAD, len(held) / 2):
        return None
    return max(runs, key=lambda run: len(_pairs([run[:20]]) & unread))[:20]


def _pairs(texts: Iterable[str]) -> set[tuple[str, str]]:
    return {pair for text in texts for pair in zip(text, text[1:], strict=False)}
