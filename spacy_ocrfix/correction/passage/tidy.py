"""Faults that are an engine's habit and not a misreading: spaces, loose voicing marks, circles."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from ...models.language import LanguageModel
from ...text.characters import JAPANESE, compose_voicing, fold
from ...text.edits import Edit

_CONFIDENCE = 0.99  # these follow from rules, so it is a convention and not an estimate
_CIRCLED = "⓪①-⑳"
_WIDE = f"[{JAPANESE}{_CIRCLED}゛゜…―]"
_SPACE = re.compile(f" (?<={_WIDE} ) *(?={_WIDE})")
_DIGIT_SPACE = re.compile(f"(?<={_WIDE}) (?=[0-9])|(?<=[0-9]) (?={_WIDE})")
_GAP = re.compile(f"{_WIDE}(?= *{_WIDE})")
_PARTICLE = re.compile(r"(?<!\S)[ぁ-ん]{1,2}(?!\S)|(?<= )[、。」）]|[、。「（] ")
_LOOSE_MARK = re.compile("([ぁ-ゖァ-ヺ]) ?([゛゜])")
_CIRCLES = re.compile(f"[{_CIRCLED}](?: ?[{_CIRCLED}])*")
_LINE = re.compile(r"[^\n]+")
_CONTEXT = 8
_DIGIT_MARGIN = 4.0  # nats by which a lone circled number must read better as a plain one


def tidy(text: str, language: LanguageModel) -> list[Edit]:
    edits = sorted([*_marks(text), *_circles(text, language), *_spaces(text)])
    kept: list[Edit] = []
    for edit in edits:
        if not kept or kept[-1].end <= edit.start:
            kept.append(edit)
    return kept


def _spaces(text: str) -> Iterator[Edit]:
    """An engine spaces out every word or character. A writer sets apart names, labels and
    phrases, and never particles or punctuation."""
    if not _SPACE.search(text):
        return
    lines = [line for line in _LINE.finditer(text) if _SPACE.search(line[0])]
    spaced = [line for line in lines if _is_spaced_out(line[0])]
    if sum(len(line[0]) for line in spaced) > len(text) / 2:
        spaced = lines  # the short lines of such a page go with the rest
    for line in spaced:
        by_character = len(_SPACE.findall(line[0])) > 0.8 * len(_GAP.findall(line[0]))
        for pattern in (_SPACE, _DIGIT_SPACE) if by_character else (_SPACE,):
            for space in pattern.finditer(text, *line.span()):
                yield Edit(*space.span(), space[0], "", _CONFIDENCE)


def _is_spaced_out(line: str) -> bool:
    spaces, gaps = len(_SPACE.findall(line)), len(_GAP.findall(line))
    if spaces >= 4 and spaces > 0.8 * gaps:
        return True
    return spaces >= 2 and spaces > 0.2 * gaps and len(_PARTICLE.findall(line)) > spaces / 6


def _marks(text: str) -> Iterator[Edit]:
    for pair in _LOOSE_MARK.finditer(text) if "゛" in text or "゜" in text else ():
        joined = compose_voicing(pair[1] + chr(ord(pair[2]) - 2))
        if len(joined) == 1:  # あ゛ has no composed form, and is written on purpose
            yield Edit(*pair.span(), pair[0], joined, _CONFIDENCE)


def _circles(text: str, language: LanguageModel) -> Iterator[Edit]:
    """Some Tesseract models write 2019 as ⑳①⑨. List numbers rise, and stand where digits do not."""
    runs = list(_CIRCLES.finditer(text))
    values = [[int(unicodedata.numeric(char)) for char in fold(run[0])] for run in runs]
    habit = any(numbers != sorted(set(numbers)) for numbers in values)
    for index, (run, numbers) in enumerate(zip(runs, values, strict=True)):
        digits = "".join(map(str, numbers))
        before = fold(text[max(run.start() - _CONTEXT, 0) : run.start()])
        after = fold(text[run.end() : run.end() + _CONTEXT])[:2]
        counted = (index > 0 and values[index - 1][-1] == numbers[0] - 1) or (
            index + 1 < len(runs) and values[index + 1][0] == numbers[-1] + 1
        )
        # What follows a list number starts afresh; what follows a digit is a counter.
        number = language.cost(before + digits)
        gain = language.cost(after) - (language.cost(before + digits + after) - number)
        if counted and not habit:
            continue
        margin = _DIGIT_MARGIN * (0.25 if habit and not counted else 1 if habit else 1.5)
        if gain > margin or (habit and numbers != sorted(set(numbers))):
            yield Edit(*run.span(), run[0], digits, _CONFIDENCE)
