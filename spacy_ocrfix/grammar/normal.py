"""A field's normal value: what a program would store, however it was printed."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from fractions import Fraction

# Each era's first year, and how many it had.
_ERAS = {
    "明治M": (1868, 45),
    "大正T": (1912, 15),
    "昭和S": (1926, 64),
    "平成H": (1989, 31),
    "令和R": (2019, 99),
}
_SMALL_UNITS = {"百": 100, "千": 1000}
_LARGE_UNITS = {"万": 10**4, "億": 10**8, "兆": 10**12}
_MINUS = re.compile(r"[¥\\金]?[-▲△]")  # the dash that closes ¥1,000- is no sign


def iso_date(text: str) -> str | None:
    """None if there was no such day."""
    year, month, day = map(int, re.findall(r"\d+", text.replace("元", "1")))
    for name, (first, years) in _ERAS.items():
        if text[0] in name:
            if year > years:
                return None
            year += first - 1
    try:
        return date(year, month, day).isoformat()
    except ValueError:
        return None


def yen(text: str) -> int | None:
    """None if it is no whole number of yen."""
    total = group = number = Fraction()
    for piece in re.findall(r"[\d.]+|[百千万億兆]", text.replace(",", "")):
        if piece in _SMALL_UNITS:
            group, number = group + (number or 1) * _SMALL_UNITS[piece], Fraction()
        elif piece in _LARGE_UNITS:
            total += (group + number) * _LARGE_UNITS[piece]
            group = number = Fraction()
        else:
            number = Fraction(piece)
    total += group + number
    return None if total.denominator > 1 else int(-total if _MINUS.match(text) else total)


def digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def domestic_phone(text: str) -> str:
    """The digits as they are dialled inside Japan."""
    return "0" + digits(text)[2:].lstrip("0") if text.startswith("+") else digits(text)


NORMAL_VALUES: dict[str, Callable[[str], str | int | None]] = {
    "amount": yen,
    "date": iso_date,
    "invoice_number": lambda text: "T" + digits(text),
    "phone": domestic_phone,
    "postal_code": digits,
}
