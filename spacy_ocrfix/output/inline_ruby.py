"""Ruby within a line of text: marked as Unicode marks annotations, or in Aozora's notation."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..layout.readings import KANJI_RUN
from ..layout.sheets import Row
from ..text import aozora

_MARKS = "\ufff9{}\ufffa{}\ufffb"
ANNOTATION = re.compile(_MARKS.format(*["([^\ufff9-\ufffb]+)"] * 2))
_LATIN = "[A-Za-zＡ-Ｚａ-ｚ0-9０-９]+"
_NOTATION = re.compile(
    f"(?P<barred>{aozora.BARRED_RUBY})|(?P<base>(?:{KANJI_RUN.pattern}|{_LATIN}))(?P<ruby>{aozora.RUBY})?"
)


def annotated(rows: Sequence[Row], readings: Sequence[tuple[str, int, int]]) -> dict[Row, str]:
    """Each row's text with readings on their bases. A base that wraps moves to its first row."""
    if not readings:
        return {row: row.text for row in rows}
    chars = {at: char for row in rows for at, char in enumerate(row.text, row.start)}
    for reading, start, end in readings:
        span = [at for at in range(start, end) if at in chars]
        base = "".join(chars[at] for at in span)
        if base.strip() and reading:
            base = "".join(base.split()) if KANJI_RUN.match(base) else base
            chars |= dict.fromkeys(span, "") | {span[0]: _MARKS.format(base, reading)}
    return {row: "".join(chars[at] for at in range(row.start, row.end)) for row in rows}


def is_ruby_at_ends(left: str, right: str) -> bool:
    return left.endswith(_MARKS[-1]) or right.startswith(_MARKS[0])


def to_aozora(text: str) -> str:
    """A bar shows where the base starts, unless it is a whole run of kanji."""

    def written(found: re.Match[str]) -> str:
        follows_kanji = KANJI_RUN.match(text[max(found.start() - 1, 0) : found.start()])
        is_plain = KANJI_RUN.fullmatch(found[1]) and re.search(aozora.RUBY, f"字《{found[2]}》")
        return "｜" * bool(follows_kanji or not is_plain) + f"{found[1]}《{found[2]}》"

    return ANNOTATION.sub(written, text)


def from_aozora(text: str) -> str:
    def marked(found: re.Match[str]) -> str:
        if found["barred"]:
            return _MARKS.format(text[found.end("m1") : found.start("m2")], found["m2"][1:-1])
        return _MARKS.format(found["base"], found["ruby"][1:-1]) if found["ruby"] else found[0]

    return _NOTATION.sub(marked, text) if "《" in text else text


def without_ruby(text: str) -> tuple[str, int]:
    """And how many readings it had."""
    return ANNOTATION.subn(r"\1", from_aozora(text))
