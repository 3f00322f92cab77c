"""What no component may change, however sure it is. Every edit of every component passes here."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator

import numpy as np

from ...lattice import Lattice
from ...models.dictionary import known_words
from ...text.characters import KANA, KANJI, STAND_INS
from ...text.edits import Edit
from .markup import Markup, Protected
from .markup_patterns import STARTS_BLOCK, THROUGH
from .numbers import keeps_numbers, roman_numerals

_LETTERS = re.compile(f"[{KANA}{KANJI}⺀-⿕|]+")
_SYNTAX = re.compile(r"[|*_`\[\]<>$\\#~&!+=:{}^-]")
# Whether these are markup depends on the characters right beside them.
_TOUCHY = {"emphasis", "link", "url", "path", "email", "math", "html", "verbatim"}
_NO_STAND_INS = re.compile(f"[^{STAND_INS}]+")
_BASE = re.compile(f"[{KANJI}々]")  # of ruby
# In 第ーー章, 二〇ーー年 and 平成ーー年, it is a misread number.
_DASH = re.compile(r"(?<![ーｰ第\d〇])[ーｰ]{2}(?![ーｰ\d〇])")
_IN_A_DATE = re.compile(
    r"[年月和成治正二三四五六七八九十] ?ーー ?[年月日時]|ーー ?月[\d一二三四五六七八九十ー]"
)


def _matches(text: str, patterns: Iterable[str], kind: str) -> Iterator[Protected]:
    found = (one for pattern in patterns for one in re.finditer(pattern, text))
    return (Protected(*one.span(), kind, "") for one in found if one[0])


def _verbatim(lattice: Lattice) -> Iterator[tuple[int, int]]:
    """A reader notes each piece with its offset, which does not hold in a part of the document."""
    pieces, text = lattice.meta.get("verbatim"), lattice.text
    for piece in pieces if isinstance(pieces, list | tuple) else ():
        match piece:
            case [int(at), str(words)] if words:
                at = at if at >= 0 and text.startswith(words, at) else text.find(words)
                if at >= 0:
                    yield at, at + len(words)
                elif "\n" in words and text.strip() and text in words:
                    yield 0, len(text)


def _typeset(lattice: Lattice) -> list[tuple[int, int]]:
    """What no engine misread: a born-digital page, or the lines that stand beside a scan."""
    meta, text = lattice.meta, lattice.text
    match meta.get("read_as"), meta.get("visible_lines"), meta.get("visible_first", 0):
        case "text", _, _:
            return [(0, len(text))]
        case "ocr", int(count), int(first) if count:
            lines = [line.span() for line in re.finditer("^.*$", text, re.M)]
            return lines[:first] + lines[max(len(lines) - count + first, first) :]
    return []


def _dashes(text: str) -> Iterator[Protected]:
    """Typed as two long vowel marks, unless the first belongs to a word, as in ユーザーー覧."""
    for dash in _DASH.finditer(text) if "ーー" in text or "ｰｰ" in text else ():
        at = dash.start()
        left = re.split("[^ァ-ヶー]", text[max(at - 12, 0) : at])[-1]
        words = known_words(left + text[at + 1 : at + 8].partition("\n")[0]) if left else ()
        in_word = any(start < len(left) < end for start, end, _ in words)
        if not in_word and not any(
            _IN_A_DATE.match(text, n) for n in range(max(at - 2, 0), at + 1)
        ):
            yield from (Protected(n, n + 1, "dash", "―") for n in (at, at + 1))


def _touches(mask: np.ndarray, edit: Edit) -> bool:
    start, end = edit[:2]
    return bool(mask[start:end].any() or (start == end and mask[max(start - 1, 0) : end + 1].all()))


def _keeps_base(before: str, after: str) -> bool:
    """Ruby belongs to the kanji before it, so their last must stay a kanji."""
    return bool(_BASE.match(after[-1:]) or (before and after and not _BASE.match(before[-1])))


def _mask(text: str, spans: Iterable[Protected]) -> np.ndarray:
    mask = np.zeros(len(text), bool)
    for span in spans:
        mask[span.start : span.end] = True
    return mask


class Guard:
    def __init__(self, lattice: Lattice, patterns: tuple[str, ...] = ()) -> None:
        """`patterns` are the user's regular expressions for more spans to protect."""
        self.text = text = lattice.text
        markup = Markup(text, lattice.meta.get("markup") == "markdown", _verbatim(lattice))
        self.markup, self._marked = markup.spans, markup.marked
        self.spans: list[Protected] = [*markup.spans, *markup.named]
        self.spans += _matches(text, patterns, "custom")
        for start, end in _typeset(lattice):
            runs = _NO_STAND_INS.finditer(text, start, end)
            self.spans += (Protected(*run.span(), "digital", "") for run in runs)
        self._fixed = self.protected = _mask(text, self.spans)
        self._any_fixed = bool(self.spans)
        # These are ways of writing, which the user's own rules may still change.
        dashes = [one for one in _dashes(text) if not self._fixed[one.start]]
        numerals = (Protected(*span, "numeral", THROUGH) for span in roman_numerals(text))
        self._spellings = [*dashes, *(one for one in numerals if not self._fixed[one.start])]
        if self._spellings:
            self.markup = sorted([*self.markup, *dashes])
            self.spans += self._spellings
            self.protected = self._fixed | _mask(text, self._spellings)
        self.spans.sort()
        self._touchy = sorted(at for one in self.spans if one.kind in _TOUCHY for at in one[:2])
        self._permitted: set[Edit] = set()  # most are asked about twice

    def permitted(self, edits: Iterable[Edit]) -> list[Edit]:
        return list(filter(self.permits, edits))

    def permits(self, edit: Edit) -> bool:
        unknown = edit not in self._permitted
        if unknown and self.spares(edit) and keeps_numbers(self.text, edit):
            self._permitted.add(edit)
        return edit in self._permitted

    def spares(self, edit: Edit) -> bool:
        """Whether it leaves every protected span as it is."""
        touches = self._spellings and _touches(self.protected, edit)
        return not touches and self.keeps_markup(edit)

    def keeps_markup(self, edit: Edit) -> bool:
        if not self._any_fixed and not self._marked:
            return True
        start, end, before, after, _ = edit
        if _touches(self._fixed, edit) or (self._marked and _SYNTAX.search(after)):
            return False
        if self.text.startswith("《", end) and self._fixed[end] and not _keeps_base(before, after):
            return False
        if not after and self._is_whole_run(start, end):
            return False
        edge = bisect_left(self._touchy, start)
        if edge < len(self._touchy) and self._touchy[edge] <= end:
            return bool(_LETTERS.fullmatch(before) and _LETTERS.fullmatch(after))
        return not self._reshapes_line(edit)

    def _is_whole_run(self, start: int, end: int) -> bool:
        """Whether it has markup on one side, and markup, space or nothing on the other."""
        sides = [at for at in (start - 1, end) if 0 <= at < len(self.text)]
        others = [self.text[at] for at in sides if not self._fixed[at]]
        return len(others) < len(sides) and not "".join(others).strip()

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
            and self._fixed[start : start + 1].any()
            and not old[: start - first].strip()
        ):
            return True
        marks = [found and found[0] for found in map(STARTS_BLOCK.match, (old, new))]
        return not new[len(marks[1] or "") :].strip() or (self._marked and marks[0] != marks[1])
