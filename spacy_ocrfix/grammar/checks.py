"""What a field must satisfy beyond its grammar."""

from __future__ import annotations

import re
from collections.abc import Callable

from .normal import iso_date


def is_real_day(text: str) -> bool:
    return iso_date(text) is not None


def has_check_digit(text: str) -> bool:
    """As in a corporate number: 9 less the rest, weighted 1 and 2 from the right, modulo 9."""
    check, *digits = map(int, re.findall(r"\d", text))
    return check == 9 - sum(digit * (1 + n % 2) for n, digit in enumerate(digits[::-1])) % 9


CHECKS: dict[str, Callable[[str], bool]] = {"date": is_real_day, "invoice_number": has_check_digit}
