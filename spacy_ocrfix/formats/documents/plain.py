"""Plain text: the whole file as a document, or each of its pages or lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...lattice import Lattice
from ...text.edits import Edit
from ...text.errors import OcrfixError
from ..source import Source

UNITS = ("line", "page", "file")
_SEPARATORS = {"line": "\n", "page": "\f"}


def check_unit(each: str) -> None:
    if each not in UNITS:
        raise OcrfixError(f"--each {each}: choose from {', '.join(UNITS)}")


def read(source: Source) -> Iterator[Lattice]:
    return (Lattice.from_text(source.text[start:end]) for start, end in _ranges(source))


def in_whole_text(source: Source, edits: Sequence[Sequence[Edit]]) -> list[Edit]:
    """Each document's edits, with offsets that count from the start of the file."""
    return [
        edit._replace(start=edit.start + start, end=edit.end + start)
        for (start, _), own in zip(_ranges(source), edits, strict=True)
        for edit in own
    ]


def _ranges(source: Source) -> Iterator[tuple[int, int]]:
    """Blank lines and pages count too, so that the output lines up with the input."""
    text, separator, start = source.text, _SEPARATORS.get(source.each), 0
    while separator and (end := text.find(separator, start)) >= 0:
        yield start, end
        start = end + 1
    if not start or text[start:].strip("\n"):
        yield start, len(text)
