"""Spaces that an engine put inside words or bunsetsu. A space between phrases is the writer's."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...models.dictionary import known_words
from ...models.language import LanguageModel
from ...text.characters import JAPANESE, KANA, KANJI
from ...text.edits import Edit
from .numbers import CIRCLED

_SURE, _STRAY = 0.99, 0.9  # conventions, and not estimates
_WIDE = f"[{JAPANESE}{CIRCLED}゛゜…―]"
_SPACE = re.compile(f" (?<={_WIDE} ) *(?={_WIDE})")
_DIGIT_SPACE = re.compile(f"(?<={_WIDE}) (?=[0-9])|(?<=[0-9]) (?={_WIDE})")
_GAP = re.compile(f"{_WIDE}(?= *{_WIDE})")
# What no writer sets apart from the word before it.
_DEPENDENT = re.compile(
    r"(?<= )(?:[のはがをにでともへやたてだるっ]|です|ます|から|まで|ない|する)(?!\S)"
    r"|(?<= )[、。」]|[「] "
)
_LINE = re.compile(r"[^\n]+")
_LETTERS = f"[{KANA}{KANJI}]"
_INSIDE = re.compile(f" (?<={_LETTERS} )(?={_LETTERS})")
_PHRASE_END, _PHRASE_START = re.compile(rf"{_LETTERS}+\Z"), re.compile(f"{_LETTERS}+")
_CONTEXT = 8
_BOND = 5.0  # nats by which the two sides must read better as one
_FLUENT = 2.0  # and by which a character of a spaced-out line must beat its frequency


def engine_spaces(text: str, language: LanguageModel) -> Iterator[Edit]:
    if not _SPACE.search(text):
        return
    lines = [line for line in _LINE.finditer(text) if _SPACE.search(line[0])]
    spaced = [_is_spaced_out(line[0], language) for line in lines]
    share = sum(len(line[0]) for line, out in zip(lines, spaced, strict=True) if out) / len(text)
    for line, out in zip(lines, spaced, strict=True):
        if out or share > 0.5:  # the short lines of such a page go with the rest
            patterns = (_SPACE, _DIGIT_SPACE) if _by_character(line[0]) else (_SPACE,)
            for space in (one for own in patterns for one in own.finditer(text, *line.span())):
                yield Edit(*space.span(), space[0], "", _SURE)
        else:
            for space in _INSIDE.finditer(text, *line.span()):
                if _is_stray(text, space.start(), language):
                    yield Edit(*space.span(), " ", "", _STRAY)


def _by_character(line: str) -> bool:
    return len(_SPACE.findall(line)) > 0.8 * len(_GAP.findall(line))


def _is_spaced_out(line: str, language: LanguageModel) -> bool:
    spaces, dependents = len(_SPACE.findall(line)), len(_DEPENDENT.findall(line))
    if spaces >= 2 and spaces > 0.2 * len(_GAP.findall(line)) and dependents > max(spaces / 8, 1):
        return True
    if spaces < 3 or not _by_character(line) or not re.search(f"[{KANA}]", line):
        return False
    # A list of single characters is no sentence, and holds few words.
    joined = "".join(line.split())
    in_words = sum(end - start for start, end, _ in known_words(joined) if end - start > 1)
    ids = language.alphabet.encode(joined)
    gain = (language.frequency_costs[ids] - language.trie.score(ids)).mean()
    return 2 * in_words > len(joined) and (gain > _FLUENT or dependents > 0)


def _is_stray(text: str, at: int, language: LanguageModel) -> bool:
    """Whether it cuts a word, or parts a word from its particle, in running text."""
    ending = _PHRASE_END.search(text, max(at - _CONTEXT, 0), at)
    opening = _PHRASE_START.match(text, at + 1, at + 1 + _CONTEXT)
    assert ending and opening
    left, right = ending[0], opening[0]
    if len(left) == 1 and "ァ" <= left <= "ン" and not text[max(at - 2, 0) : at - 1].strip():
        return False  # a label
    words = known_words(left + right)
    cut = any(start < len(left) < end for start, end, _ in words)
    if cut and _are_words(left) and _are_words(right) and min(len(left), len(right)) > 1:
        edges = known_words(left)[-1], known_words(right)[0]
        cut = min(end - start for start, end, _ in edges) == 1
    hangs = len(left) > 1 and any(
        start == len(left) and kind in ("助詞", "助動詞") for start, _, kind in words
    )
    if hangs and any(start == 0 and end > 1 for start, end, _ in known_words(right)):
        hangs = known_words(right)[0][2] in ("助詞", "助動詞")
    if not cut and not hangs or len(left + right) < 4:
        return False
    bond = language.cost(left) + language.cost(right) - language.cost(left + right)
    return bond > _BOND


def _are_words(text: str) -> bool:
    return sum(end - start for start, end, _ in known_words(text)) == len(text)
