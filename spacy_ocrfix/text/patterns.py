"""What the readers of users' tables and settings share."""

from __future__ import annotations

import re

from .errors import OcrfixError

SEPARATOR_LINE = re.compile(r"sep=(.)\r?\n")  # by which a CSV file tells Excel its delimiter


def compile_pattern(source: str, shown: str, flags: int = 0) -> re.Pattern[str]:
    """`shown` is how an error names it."""
    try:
        return re.compile(source, flags)
    except (re.error, OverflowError, RecursionError) as error:
        raise OcrfixError(f"{shown} is no regular expression ({error})") from None
