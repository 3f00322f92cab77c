"""`--to diff`: the lines that changed, with `[-old-]{+new+}` in them, as in git's word diff."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator

from spacy.tokens import Doc

from ..formats.source import Source
from ..text.edits import Edit, apply_edits

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")  # users' text must not drive the terminal


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    return "".join(line for doc in docs for line in _lines(doc)).encode()


def _lines(doc: Doc) -> Iterator[str]:
    lattice = doc._.ocr_lattice
    rows = lattice.text.split("\n")
    starts = [0, *(end.end() for end in re.finditer("\n", lattice.text))]
    marked: dict[int, list[Edit]] = {}
    for start, end, before, after, _ in doc._.ocr_edits:
        row = bisect_right(starts, start) - 1
        shown = f"[-{before}-]" * bool(before) + f"{{+{after}+}}" * bool(after)
        marked.setdefault(row, []).append(
            Edit(start - starts[row], end - starts[row], "", shown, 0)
        )
    if marked:
        yield _CONTROL.sub("\ufffd", f"--- {lattice.meta['source']} ({lattice.meta['id']})") + "\n"
    for row, edits in marked.items():
        yield f"{row + 1:>4}: " + _CONTROL.sub("\ufffd", apply_edits(rows[row], edits)) + "\n"


def coloured(plain: bytes) -> bytes:
    plain = re.sub(rb"\[-(.+?)-\]", b"\x1b[31;9m\\1\x1b[0m", plain)
    plain = re.sub(rb"\{\+(.+?)\+\}", b"\x1b[32;1m\\1\x1b[0m", plain)
    return re.sub(rb"(?m)^--- .*", b"\x1b[1m\\g<0>\x1b[0m", plain)
