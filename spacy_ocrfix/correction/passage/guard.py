"""What no component may change, however sure it is. Every edit of every component passes here."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator

import numpy as np

from ...lattice import Lattice
from ...text.characters import KANA, KANJI, STAND_INS
from ...text.edits import Edit
from .markup import STARTS_BLOCK, Markup, Protected
from .numbers import keeps_numbers

_LETTERS = re.compile(f"[{KANA}{KANJI}⺀-⿕|]+")
_SYNTAX = re.compile(r"[|*_`\[\]<>$\\#~&!+=:{}^-]")
# Whether these are markup depends on the characters right beside them.
_TOUCHY = {"emphasis", "link", "url", "path", "email", "math", "html"}


def _matches(text: str, patterns: Iterable[str], kind: str) -> Iterator[Protected]:
    found = (one for pattern in patterns for one in re.finditer(pattern, text))
    return (Protected(*one.span(), kind, "") for one in found if one[0])


class Guard:
    def __init__(self, lattice: Lattice, patterns: tuple[str, ...] = ()) -> None:
        """`patterns` are the user's regular expressions for more spans to protect."""
        self.text = text = lattice.text
        markup = Markup(text, lattice.meta.get("markup") == "markdown")
        self.markup, self._marked = markup.spans, markup.marked
        self.spans: list[Protected] = [*markup.spans, *_matches(text, patterns, "custom")]
        if lattice.meta.get("read_as") == "text":  # a born-digital page, which no engine misread
            self.spans += _matches(text, [f"[^{STAND_INS}]+"], "digital")
        self.spans.sort()
        self.protected = np.zeros(len(text), bool)
        for span in self.spans:
            self.protected[span.start : span.end] = True
        self._touchy = sorted(at for one in self.spans if one.kind in _TOUCHY for at in one[:2])
        self._permitted: set[Edit] = set()  # most are asked about twice

    def permitted(self, edits: Iterable[Edit]) -> list[Edit]:
        return list(filter(self.permits, edits))

    def permits(self, edit: Edit) -> bool:
        unknown = edit not in self._permitted
        if unknown and self.keeps_markup(edit) and keeps_numbers(self.text, edit):
            self._permitted.add(edit)
        return edit in self._permitted

    def keeps_markup(self, edit: Edit) -> bool:
        if not self.spans and not self._marked:
            return True
        start, end, before, after, _ = edit
        if self.protected[start:end].any() or (self._marked and _SYNTAX.search(after)):
            return False
        beside = self.protected[max(start - 1, 0) : end + 1]
        if start == end and beside.all():
            return False
        edge = bisect_left(self._touchy, start)
        if edge < len(self._touchy) and self._touchy[edge] <= end:
            return bool(_LETTERS.fullmatch(before) and _LETTERS.fullmatch(after))
        return not self._reshapes_line(edit)

    def _reshapes_line(self, edit: Edit) -> bool:
        """An emptied line ends a cue or a paragraph, and one that gains a mark opens a list."""
        start, end, _, after, _ = edit
        first = self.text.rfind("\n", max(start - 40, 0), start) + 1
        if start - first > 40:
            return False
        old = self.text[first : end + 12].partition("\n")[0]
        new = old[: start - first] + after + old[end - first :]
        if (
            start == end
            and self.protected[start : start + 1].any()
            and not old[: start - first].strip()
        ):
            return True
        marks = [found and found[0] for found in map(STARTS_BLOCK.match, (old, new))]
        return not new[len(marks[1] or "") :].strip() or (self._marked and marks[0] != marks[1])
