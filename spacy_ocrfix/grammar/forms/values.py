"""A field's normal value, as a program would store it, and its checks beyond its grammar."""

from __future__ import annotations

import re
from calendar import monthrange
from collections.abc import Callable
from datetime import date
from fractions import Fraction

# Each era's first year, and how many it had.
_ERAS = {
    "明M": (1868, 45),
    "大T": (1912, 15),
    "昭S㍼": (1926, 64),
    "平H㍻": (1989, 31),
    "令R㋿": (2019, 99),
}
_SPELLINGS = (
    "0〇 1一壱壹 2二弐貳貮 3三参參 4四肆 5五伍 6六陸 7七漆 8八捌 9九玖 十拾 百佰陌 千阡仟 万萬"
)
_PLAIN = {ord(other): group[0] for group in _SPELLINGS.split() for other in group[1:]}
_PLAIN |= {ord("廿"): "2十", ord("卅"): "3十"}
_SMALL_UNITS = {"十": 10, "百": 100, "千": 1000}
_LARGE_UNITS = {"万": 10**4, "億": 10**8, "兆": 10**12}
NUMERALS = "".join([*map(chr, _PLAIN), *_SMALL_UNITS, *_LARGE_UNITS])  # in kanji
_MINUS = re.compile(r"(?:[¥\\金]|JPY)?[-▲△]")  # the dash that closes ¥1,000- is no sign
_PART_OF_DATE = re.compile(rf"(?:([{''.join(_ERAS)}])[和成正治.]?)?([\d{NUMERALS}]+|元|末)")
_LEAP_YEAR = 2000


def _number(text: str) -> Fraction:
    total = group = number = Fraction()
    plain = re.sub("[,、]", "", text).translate(_PLAIN)
    for piece in re.findall(r"\d+(?:\.\d+)?|[十百千万億兆]", plain):
        if piece in _SMALL_UNITS:
            group, number = group + (number or 1) * _SMALL_UNITS[piece], Fraction()
        elif piece in _LARGE_UNITS:
            total += (group + number) * _LARGE_UNITS[piece]
            group = number = Fraction()
        else:
            number = Fraction(piece)
    return total + group + number


def yen(text: str) -> int | None:
    """None if it is no whole number of yen."""
    total = _number(text)
    return None if total.denominator > 1 else int(-total if _MINUS.match(text) else total)


def _day(text: str) -> tuple[date, bool]:
    """With whether its year is known. It raises ValueError if there was no such day."""
    parts = [text[:4], text[4:6], text[6:]] if text.isdecimal() else [text]
    *stated, (_, month), (_, day) = _PART_OF_DATE.findall("/".join(parts))
    years = set()
    for era, written in stated:
        year = 1 if written == "元" else int(_number(written))
        for first, length in (span for names, span in _ERAS.items() if era and era in names):
            if year > length:
                raise ValueError("the era had ended")
            year += first - 1
        years |= {year} if year > 99 else set()
    (year,) = years or {_LEAP_YEAR}  # 2024(令和5)年 has two
    month = int(_number(month))
    day = monthrange(year, month)[1] if day == "末" else int(_number(day))
    return date(year, month, day), bool(years)


def is_real_day(text: str) -> bool:
    try:
        return bool(_day(text))
    except ValueError:
        return False


def iso_date(text: str) -> str | None:
    """None if it does not state its year in full."""
    day, has_year = _day(text)
    return day.isoformat() if has_year else None


def digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def domestic_phone(text: str) -> str:
    """The digits as they are dialled inside Japan."""
    return "0" + digits(text)[2:].lstrip("0") if text.startswith("+") else digits(text)


def can_be_dialled(text: str) -> bool:
    """A mobile number that has lost a digit is as long as a fixed line's."""
    number = domestic_phone(text)
    return len(number) == 11 or not re.match("0[5789]0", number)


def has_check_digit(text: str) -> bool:
    """As in a corporate number: 9 less the rest, weighted 1 and 2 from the right, modulo 9."""
    check, *rest = map(int, digits(text))
    return check == 9 - sum(digit * (1 + n % 2) for n, digit in enumerate(rest[::-1])) % 9


NORMAL_VALUES: dict[str, Callable[[str], str | int | None]] = {
    "amount": yen,
    "date": iso_date,
    "invoice_number": lambda text: "T" + digits(text),
    "phone": domestic_phone,
    "postal_code": digits,
}
CHECKS: dict[str, Callable[[str], bool]] = {
    "date": is_real_day,
    "invoice_number": has_check_digit,
    "phone": can_be_dialled,
}
