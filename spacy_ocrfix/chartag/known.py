"""A near miss of a listed term may be a word in its own right, such as another drug."""

from __future__ import annotations

import re

from ..models.bundle import Model
from ..models.dictionary import known_words
from ..text.characters import fold
from .matcher import Piece

_CONTEXT = 8
_KATAKANA = re.compile("[ァ-ヺ][ァ-ヺー]+")
_LETTER = re.compile("(?<![A-Za-z])[A-Z](?![A-Za-z])")  # as in ビタミンD and B型
# Short words turn up in any misread run of katakana. One must be most of the run, or this long.
_SURE_PART = 5


def in_known_words(
    text: str, span: tuple[int, int], pieces: list[Piece], model: Model, shortest: int
) -> list[Piece]:
    """The pieces that would change a word of the dictionary, of at least `shortest` characters.

    A word of one character counts only where the term's does not look like it: 低 for 高.
    """
    first = max(span[0] - _CONTEXT, 0)
    around = fold(text[first : span[1] + _CONTEXT]).replace("\0", "〓")

    def place(offset: int) -> int:
        return len(fold(text[first:offset]))

    runs = [run.span() for run in _KATAKANA.finditer(around)]
    wholes = [*runs, (place(span[0]), place(span[1]))]
    words = [
        (a, b) for a, b in wholes if b - a > 2 and model.words and model.words.cost(around[a:b])
    ]
    for a, b, _ in known_words(around):
        run = next((end - start for start, end in runs if start <= a < end), 0)
        if around[a:b].isalpha() and b - a >= min(run, _SURE_PART, max(run // 2 + 1, 3)):
            words.append((a, b))
    letters = [letter.span() for letter in _LETTER.finditer(around)]

    def is_inside(piece: Piece, a: int, b: int) -> bool:
        if not piece.offsets:
            return piece.text.isalpha() and (a < place(piece.at) < b or (a, b) == wholes[-1])
        unlike = bool(piece.text) and (piece.gain is None or (a, b) in letters)
        inside = all(a <= place(offset) < b for offset in piece.offsets)
        return inside and (b - a > 1 or unlike)

    return [
        piece
        for piece in pieces
        if any(b - a >= shortest and is_inside(piece, a, b) for a, b in words + letters)
    ]
