"""The errors that users are meant to read."""

from collections.abc import Iterator
from contextlib import contextmanager


class OcrfixError(ValueError):
    """Bad input, a bad setting or a damaged model. The message is one line and names the cause."""


# What walking a parsed file raises when the file is not shaped as its format says.
MALFORMED = (ValueError, KeyError, IndexError, TypeError, AttributeError, OverflowError)


@contextmanager
def naming(place: object) -> Iterator[None]:
    """An OcrfixError inside says which file or line it is about."""
    try:
        yield
    except OcrfixError as error:
        raise OcrfixError(f"{place}: {error}") from None
