"""Finds what is not prose: Markdown, LaTeX, HTML, Aozora notation, paths, URLs and subtitles."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple
from urllib.parse import unquote

from ...text import aozora
from .markup_patterns import (
    APART,
    KANJI_WORD,
    NAME,
    ONLY_IF_MARKED,
    PATTERNS,
    RUBY,
    THROUGH,
    Pattern,
)


class Protected(NamedTuple):
    start: int
    end: int
    kind: str
    reading: str  # THROUGH, APART, NAME, or another character to stand for it


_EXTENSIONS = "txt|md|csv|tsv|json|xml|html?|pdf|docx?|xlsx?|pptx?|png|jpe?g|gif|svg|zip|py|js|exe"
_ANY_CLUE = re.compile(r"[!-/:-@\[-`{-~｜│┃┌-╬⋯‥《＃＼]|([^\w\s]|ー) ?\1 ?\1")
_FILE_NAME = re.compile(rf"\.(?:{_EXTENSIONS})(?![A-Za-z])")
_STEM = re.compile(rf"(?:[-A-Za-z0-9_]|{KANJI_WORD})+\Z")
_ANCHOR = re.compile(r"""(?:\]\(|\]:|href=)\s*["'<]?#([^\s"'<>)]+)|\[\[#?([^\[\]|\n]+)""")
_HAS_BLOCKS = re.compile(r"```|~~~|-:? ?\||\| ?:?-|\]:|^#{1,6} ", re.M)
_BARRED_ROW = re.compile(r"^[ \t]*[|｜]+[^|｜\n].*[|｜][ \t]*$|^.* [|｜] .*$", re.M)
_BAR = re.compile(r"(?<!\\)[|｜]")
_LONG_VOWEL = re.compile(r"(?<=[ァ-ヶ])\|(?![ \t]*$)")


class Markup:
    """The protected spans of one text, in order and with no overlap."""

    def __init__(
        self, text: str, is_markdown: bool = False, verbatim: Iterable[tuple[int, int]] = ()
    ) -> None:
        """`verbatim` is what the file's own markup, which is not in the text, shows to be code."""
        self._text, self._taken = text, bytearray(len(text))
        self.spans: list[Protected] = []
        self.named: list[Protected] = []  # prose that a link or a note refers to by its words
        self.marked = self._is_markdown = is_markdown
        for start, end in verbatim:
            alone = not (text[start - 1 : start] + text[end : end + 1]).strip("\n")
            parted = alone or re.search("[\t\n]", text[start:end])
            self._add(start, end, "verbatim", APART if parted else NAME)
        if not is_markdown and not _ANY_CLUE.search(text):
            return
        widths, indented = dict[tuple[int, int], int](), list[tuple[int, int]]()
        if is_markdown or _HAS_BLOCKS.search(text):
            widths, indented = self._blocks()
        for start, end in indented if self.marked else ():  # or else it is indented prose
            self._add(start, end, "code", APART)
        for pattern in PATTERNS:
            if pattern.clue != "`" or self._backticks_are_code():
                self._match(pattern)
        self._bars(widths)
        for pattern in RUBY:
            self._match(pattern)
        self.named += (Protected(*span, "note", THROUGH) for span in aozora.annotated(text))
        for ending in _FILE_NAME.finditer(text):
            if stem := _STEM.search(text, max(ending.start() - 40, 0), ending.start()):
                self._add(stem.start(), ending.end(), "path", NAME)
        for pattern in ONLY_IF_MARKED if self.marked else ():
            self._match(pattern)
        self.spans.sort()

    def _add(self, start: int, end: int, kind: str, reading: str) -> None:
        """Whatever of the range is still free."""
        while (start := self._taken.find(0, start, end)) >= 0:
            stop = self._taken.find(1, start, end)
            stop = end if stop < 0 else stop
            self._taken[start:stop] = b"\1" * (stop - start)
            self.spans.append(Protected(start, stop, kind, reading))
            reading = reading if reading == APART else THROUGH

    def _match(self, pattern: Pattern) -> None:
        if pattern.clue not in self._text:
            return
        compiled, at = _compiled(pattern.source), 0
        while found := compiled.search(self._text, at):
            at = max(found.end(), found.start() + 1)
            if self._taken[found.start()]:
                at = self._taken.find(0, found.start())
                if at < 0:
                    return
                continue
            self.marked |= pattern.tells
            for start, end in list(map(found.span, compiled.groupindex)) or [found.span()]:
                self._add(start, end, pattern.kind, pattern.reading)

    def _backticks_are_code(self) -> bool:
        """Some engines read 、 as a backtick. Those do not come in pairs on every line."""
        return self.marked or all(line.count("`") % 2 == 0 for line in self._text.split("\n"))

    def _blocks(self) -> tuple[dict[tuple[int, int], int], list[tuple[int, int]]]:
        """Protects fences and link definitions. Gives the tables' rows, each with the number of
        bars in its header, and the ranges of indented code."""
        text, found = self._text, dict[str, Any]()
        starts = [0, *(end.end() for end in re.finditer("\r\n?|\n", text)), len(text)]
        widths: dict[tuple[int, int], int] = {}
        indented = []
        anchors = {_slug(unquote(one[1] or one[2])) for one in _ANCHOR.finditer(text)}
        anchors |= {one.rstrip("0123456789") for one in anchors}  # the second of a name has -1
        tokens = _parser().parse(text, found)
        for token, inner in pairwise(tokens):
            if token.type == "heading_open" and _slug(inner.content) in anchors:
                first, last = token.map
                self.named.append(Protected(starts[first], starts[last], "heading", THROUGH))
        for token in tokens:
            first, last = token.map or (0, 0)
            self.marked |= token.type in ("fence", "table_open") or token.markup[:1] == "#"
            if token.type == "fence":
                self._add(starts[first], starts[last], "code", APART)
            elif token.type == "code_block":
                indented.append((starts[first], starts[last]))
            elif token.type == "table_open":
                bars = len(_BAR.findall(text, starts[first], starts[first + 1]))
                widths |= {(starts[row], starts[row + 1]): bars for row in range(first, last)}
        again = ((one["label"], one) for one in found.get("duplicate_refs", ()))
        for label, definition in (*found.get("references", {}).items(), *again):
            first, last = definition["map"]
            self._reference(label, definition["href"], starts[first], starts[last])
        return widths, indented

    def _reference(self, label: str, destination: str, start: int, end: int) -> None:
        """In plain text, a line such as [注]: 説明 is a definition only if something shows it."""
        words = r"\s+".join(map(re.escape, label.split()))
        uses = list(re.finditer(rf"\[\s*{words}\s*\]", self._text, re.I))
        cited = any(self._text[use.start() - 1] == "]" for use in uses if use.start())
        located = re.search("[/.#]", destination)
        if not label.startswith("^") and (self._is_markdown or cited or located):
            self._add(start, end, "link", APART)
            self.marked = True
            for use in uses:
                self._add(*use.span(), "link", NAME)

    def _bars(self, widths: dict[tuple[int, int], int]) -> None:
        """A row with too many bars may have one for the ー of a word, which stays in reach."""
        if "|" not in self._text and "｜" not in self._text:
            return
        known = {start for start, _ in widths}
        rows = [row.span() for row in _BARRED_ROW.finditer(self._text)]
        self.marked |= any(end + 1 == start for (_, end), (start, _) in pairwise(rows))
        for (start, end), width in [
            *widths.items(),
            *((r, None) for r in rows if r[0] not in known),
        ]:
            row = self._text[start:end].rstrip("\r\n")
            bars = {bar.start() for bar in _BAR.finditer(row)}
            vowels = {bar.start() for bar in _LONG_VOWEL.finditer(row)}
            if len(bars) - len(vowels) == width or (width is None and " | " in row):
                bars -= vowels
            for at in bars:
                self._add(start + at, start + at + 1, "table", APART)


def _slug(heading: str) -> str:
    """What the anchors of all renderers have in common."""
    return re.sub(r"\]\([^()]*\)|<[^<>]*>|[\W_]", "", heading).lower()


@cache
def _compiled(source: str) -> re.Pattern[str]:
    return re.compile(source, re.M)


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark").enable("table").disable("inline")
