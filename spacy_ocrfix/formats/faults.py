"""Says in plain words what is wrong with a file, and where."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ..text.errors import MALFORMED, OcrfixError

_NO_NUMBER = re.compile(r"(?:to float|with base 10): ('.*')$", re.S)
_KINDS = {
    "int": "a number",
    "float": "a number",
    "bool": "true or false",
    "str": "a string",
    "string": "a string",
    "list": "a list",
    "dict": "an object",
}
_KIND = re.compile(rf"\b(?:NoneType|{'|'.join(_KINDS)})\b(?!\(| or |, )")


def cause_of(error: Exception) -> str:
    """Python's own message speaks of our code and not of the user's file, so it is reworded."""
    if isinstance(error, OcrfixError):
        return str(error)
    if isinstance(error, KeyError):
        return f"{error} is missing"
    if value := _NO_NUMBER.search(str(error)):
        return f"{value[1][:40]} stands where a number belongs"
    if isinstance(error, OverflowError) or "digits" in str(error):
        return "a number is too large"
    if isinstance(error, IndexError) or "values to unpack" in str(error):
        return "a list has too few values, or too many"
    if isinstance(error, TypeError | AttributeError) and (kind := _KIND.search(str(error))):
        if kind[0] == "NoneType":
            return "a value is missing"
        return f"{_KINDS[kind[0]]} stands where the format has another kind of value"
    return _unforeseen(error)


def _unforeseen(error: Exception) -> str:
    """With no better words for it, the library's own are given."""
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"an unforeseen fault ({type(error).__name__}: {str(error)[:300]})"


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """Whatever is raised inside becomes an OcrfixError of one line, which names this file."""
    try:
        yield
    except Exception as error:
        cause = str(error) if isinstance(error, OcrfixError) else _unforeseen(error)
        cause = " ".join(cause.removeprefix(f"{name}: ").split())
        raise OcrfixError(f"{name}: {cause}") from error


@contextmanager
def at_place(place: str) -> Iterator[None]:
    """Errors inside say where in the file they arose."""
    try:
        yield
    except MALFORMED as error:
        raise OcrfixError(f"{place}: {cause_of(error)}") from None
