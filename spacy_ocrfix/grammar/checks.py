"""What a field must satisfy beyond its grammar."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date

# Each era's first year, and how many it had.
_ERAS = {
    "明治M": (1868, 45),
    "大正T": (1912, 15),
    "昭和S": (1926, 64),
    "平成H": (1989, 31),
    "令和R": (2019, 99),
}


def is_real_day(text: str) -> bool:
    year, month, day = map(int, re.findall(r"\d+", text.replace("元", "1")))
    for name, (first, years) in _ERAS.items():
        if text[0] in name:
            if year > years:
                return False
            year += first - 1
    try:
        date(year, month, day)
    except ValueError:
        return False
    return True


def has_check_digit(text: str) -> bool:
    """As in a corporate number: 9 less the rest, weighted 1 and 2 from the right, modulo 9."""
    check, *digits = map(int, re.findall(r"\d", text))
    return check == 9 - sum(digit * (1 + n % 2) for n, digit in enumerate(digits[::-1])) % 9


CHECKS: dict[str, Callable[[str], bool]] = {"date": is_real_day, "invoice_number": has_check_digit}
