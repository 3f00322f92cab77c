"""Digits that an engine wrote as something else: letters, circles, and commas as full stops."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...models.language import LanguageModel
from ...text.characters import fold
from ...text.edits import Edit
from .numbers import CIRCLED, DIGIT_OF, IN_THREES, UNITS, converted, misgrouped

_SURE = 0.97
_SIX_FIRST, _SIX_INSIDE = 0.85, 0.65  # Tesseract writes ⑥ for 0 too, and few numbers start with 0
_CONTEXT = 8
_DIGIT_MARGIN = 4.0  # nats by which a lone circled number must read better as a plain one
_CIRCLES = re.compile(f"[{CIRCLED}](?: ?[{CIRCLED}])*")
_LETTERS = "OoIlＯｏＩｌ○"
_MAY_HOLD = re.compile(rf"\d[{_LETTERS}ー]|[{_LETTERS}ー]\d|\d[,，][{_LETTERS}]")
_NUMBER = re.compile(rf"[\d{_LETTERS}]+(?:[-－,，.．:：/][\d{_LETTERS}]+)*")
_IN_A_CODE = re.compile(r"[A-Za-zＡ-Ｚａ-ｚ_][-－]?\Z")
_CODE_GOES_ON = re.compile(
    r"(?!(?:kg|g|km|cm|mm|m|ml|mL|kW|GB|MB)(?![A-Za-z]|\d\d))[-－]?[A-Za-zＡ-Ｚａ-ｚ_]"
)
_CURRENCY = re.compile(r"[¥￥$＄〒第▲△] ?\Z")
_COUNTED = re.compile(rf" ?[十百千万億{UNITS.replace('間', '').replace('分', '')}]|分(?!の)")
# ー is a digit only where it can be neither a dash, a sign nor a long vowel.
_BAR_IN_DATE = re.compile(r"ー(?:(?<=\dー)(?=[年月日時円])|(?<![\dァ-ヶー]ー)(?=[89８９]\d\d年))")
_GROUPED = re.compile(r"\d, ?\d{3}")


def letters_for_digits(text: str) -> Iterator[Edit]:
    if not _MAY_HOLD.search(text):
        return
    for number in _NUMBER.finditer(text):
        digits = [char for char in number[0] if char.isdecimal()]
        if digits and not number[0].isdecimal() and _is_a_number(text, number):
            for at, char in enumerate(number[0], number.start()):
                if char in _LETTERS:
                    yield Edit(at, at + 1, char, _like(digits[0], DIGIT_OF[char]), _SURE)
    for bar in _BAR_IN_DATE.finditer(text):
        beside = text[bar.end()] if text[bar.end()].isdecimal() else text[bar.start() - 1]
        yield Edit(*bar.span(), "ー", _like(beside, "1"), 0.9)


def _like(model: str, digit: str) -> str:
    return digit if model.isascii() else chr(ord(digit) + 0xFEE0)


def _is_a_number(text: str, number: re.Match[str]) -> bool:
    """Or else it may be a model's name, a formula like O2, a bullet, or litres."""
    start, end = number.span()
    if _IN_A_CODE.search(text, max(start - 2, 0), start) or _CODE_GOES_ON.match(text, end):
        return False
    priced = _CURRENCY.search(text, max(start - 2, 0), start)
    counted, first, last = _COUNTED.match(text, end), number[0][0], number[0][-1]
    if first == "○":
        return False
    if not first.isdecimal() and not priced:
        return bool(counted and (first in "lｌ" or re.search("[年月]", text[start - 1 : end + 1])))
    return bool(last not in "lｌIＩ○" or priced or (counted and counted[0] not in "本入缶"))


def stops_for_commas(text: str) -> Iterator[Edit]:
    """In a document that groups its digits with commas, and has a number such as 1.234.567.

    A number like 1.234 there is likely misread too. It has a value, so the guard will refuse.
    """
    malformed = {one.start() for one in misgrouped(text)} if _GROUPED.search(text) else set()
    for number in IN_THREES.finditer(text) if malformed else ():
        sure = number.start() in malformed
        for at, char in enumerate(number[0], number.start()):
            if char == "." and (sure or len(malformed) > 1):
                yield Edit(at, at + 1, ".", ",", _SURE if sure else 0.9)


def circles_for_digits(text: str, language: LanguageModel) -> Iterator[Edit]:
    """Some Tesseract models write 2019 as ⑳①⑨. List numbers rise, and stand where digits do not."""
    runs = list(_CIRCLES.finditer(text))
    values = [[int(converted(char) or 0) for char in fold(run[0])] for run in runs]
    # An engine with this habit circles most digits.
    common = 2 * sum(map(len, values)) > sum(map(str.isdecimal, text)) if runs else False
    unordered = any(numbers != sorted(set(numbers)) for numbers in values)
    habit = (common and unordered) or any(
        re.match(rf" ?月 ?[{CIRCLED} ]+日", text[run.end() : run.end() + 9]) for run in runs
    )
    for index, (run, numbers) in enumerate(zip(runs, values, strict=True)):
        digits = "".join(map(str, numbers))
        before = fold(text[max(run.start() - _CONTEXT, 0) : run.start()])
        after = fold(text[run.end() : run.end() + _CONTEXT])[:2]
        counted = (index > 0 and values[index - 1][-1] == numbers[0] - 1) or (
            index + 1 < len(runs) and values[index + 1][0] == numbers[-1] + 1
        )
        # With no such habit, a number that the text refers to is a label too.
        if not habit and (counted or not _COUNTED.match(after)):
            continue
        # What follows a list number starts afresh; what follows a digit is a counter.
        number = language.cost(before + digits)
        gain = language.cost(after) - (language.cost(before + digits + after) - number)
        margin = _DIGIT_MARGIN * (0.25 if habit and not counted else 1 if habit else 1.5)
        dated = re.match("[年月日]", after) and (len(numbers) > 1 or re.search("[年月]$", before))
        if gain > margin or (habit and (dated or numbers != sorted(set(numbers)))):
            confidence = _SIX_INSIDE if 6 in numbers[1:] else _SIX_FIRST if 6 in numbers else _SURE
            yield Edit(*run.span(), run[0], digits, confidence)
