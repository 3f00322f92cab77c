"""Where another reading or an opinion has another number."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby

from ...text.edits import Edit
from ..passage.numbers import keeps_numbers
from .account import Change
from .evidence import Case

_DIGIT = re.compile(r"\d")
_NEVER_MISREAD = "digital", "custom"  # born-digital text, and what the user protects
_CONTEXT = 24  # characters


def other_digits(case: Case) -> Iterator[list[Change]]:
    """Runs of changes that touch a digit, or that the guard takes for a change of number.

    Digits that both sides have once each is corrected, such as 1 for l, are no disagreement.
    """
    text, seen = case.first.ink.text, set()

    def touches_number(change: Change) -> bool:
        start, end, after = change
        if case.own.gain(change) > 0.99:
            return False
        low = max(start - _CONTEXT, 0)
        edit = Edit(start - low, end - low, text[start:end], after, 0)
        is_digit = _DIGIT.search(edit.before + after)
        return bool(is_digit) or (
            _is_numeric(edit) and not keeps_numbers(text[low : end + _CONTEXT], edit)
        )

    for run in (run for voice in case.voices for run in voice.mended.runs):
        for touches, changes in groupby(run, touches_number):
            if touches and (group := tuple(changes)) not in seen:
                seen.add(group)
                yield list(group)


def is_digit_in_markup(case: Case, change: Change) -> bool:
    """A list's number or a URL is misread like any other, and another digit leaves it markup."""
    (start, end, after), ink = change, case.first.ink
    if not (ink.text[start:end].isdecimal() and after.isdecimal()):
        return False
    first, last = ink.offsets.item(start), ink.offsets.item(end - 1)
    spans = case.first.findings.guard.spans
    kinds = {span.kind for span in spans if span.start <= last and first < span.end}
    return bool(kinds) and kinds.isdisjoint(_NEVER_MISREAD)


def _is_numeric(edit: Edit) -> bool:
    return any(char.isnumeric() or char in ",.-▲△" for char in edit.before + edit.after)
