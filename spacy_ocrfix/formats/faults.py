"""Says in plain words what is wrong with a file, and where."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ..text.errors import MALFORMED, OcrfixError

_NO_NUMBER = re.compile(r"(?:to float|with base 10): ('.*')$", re.S)


def cause_of(error: Exception) -> str:
    """Python's own message speaks of our code and not of the user's file, so it is not shown."""
    if isinstance(error, OcrfixError):
        return str(error)
    if isinstance(error, KeyError):
        return f"{error} is missing"
    if value := _NO_NUMBER.search(str(error)):
        return f"{value[1][:40]} stands where a number belongs"
    if isinstance(error, OverflowError) or "digits" in str(error):
        return "a number is too large"
    return "a value is missing, or is not of the kind that the format prescribes"


@contextmanager
def at_place(place: str) -> Iterator[None]:
    """Errors inside say where in the file they arose."""
    try:
        yield
    except MALFORMED as error:
        raise OcrfixError(f"{place}: {cause_of(error)}") from None
