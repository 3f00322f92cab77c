"""Finds what is not prose: Markdown, LaTeX, HTML, Aozora notation, paths, URLs and subtitles."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple
from urllib.parse import unquote

from ...text import aozora
from ...text.characters import JAPANESE

# How the prose around a span is read: straight on, as two paragraphs, or with a name in between.
THROUGH, APART, NAME = "", "\n", "A"


class Protected(NamedTuple):
    start: int
    end: int
    kind: str
    reading: str  # one of the three above, or another character to stand for it


_WORD = "[-\\w.~%+@=]"  # of a path
_KANJI_WORD = "[々ァ-ヶー一-鿿]"
_BRACES = r"\{(?:[^{}\n]|\{(?:[^{}\n]|\{[^{}\n]*\})*\})*\}"
_TIME = r"(?:\d+:)?\d\d:\d\d[,.]\d{1,3}"
_UNTIL_BLANK_LINE = r"(?:[^\n]|\n(?![ \t]*\n))"
_INLINE_TAGS = "a|b|c|i|s|u|em|strong|span|font|mark|small|big|ins|del|ruby|rb|lang|v"
_EXTENSIONS = "txt|md|csv|tsv|json|xml|html?|pdf|docx?|xlsx?|pptx?|png|jpe?g|gif|svg|zip|py|js|exe"
_TEXT_COMMANDS = "(?:sub)*section|chapter|paragraph|title|caption|footnote|emph|text(?:bf|it|gt)"
_BLOCK_MARK = r"(?:>|(?:[-*+]|\d{1,9}[.)])[ \t]+(?:\[[ xX]\][ \t])?)"
_FRONT_MATTER = (
    r"\A---[ \t]*\n(?:[ \t]*(?:#.*)?\n)*[\"']?[\w-][^\n:]*:.*\n(?:.*\n)*?(?:---|\.\.\.)[ \t]*$"
    r"|\A\+\+\+[ \t]*\n(?:.*\n)*?\+\+\+[ \t]*$"
    r'|\A\{[ \t]*\n\s*".*\n(?:.*\n)*?\}[ \t]*$'
)
_TITLE = "|".join(
    rf"{opens}(?:\\.|(?![{closes}\\]){_UNTIL_BLANK_LINE}){{0,1000}}[{closes}]"
    for opens, closes in ('""', "''", (r"\(", ")"))
)
_DESTINATION = (
    rf"\]\(\s*(?:<[^<>\n]*>|(?:\\.|[^\s()\\]|\([^\s()]*\))+)(?:\s+(?:{_TITLE}))?\s*\)"
    r"|\]\((?:[^()\n]|\([^()\n]*\))*\)"
)
# A quoted value may hold >. A tag that is not so well formed ends at the first.
_ATTRIBUTES = (
    r"""(?:(?:\s+[\w:@.-]+(?:\s*=\s*(?:"[^"]{0,2000}"|'[^']{0,2000}'|[^\s"'<>]+))?)+\s*/?>"""
    r"|(?:\s[^<>]*)?/?>)"
)
STARTS_BLOCK = re.compile(rf"[ \t]*(?:{_BLOCK_MARK}|#{{1,6}}(?:\s|$))")


class _Pattern(NamedTuple):
    """If it has groups named with m, they are the markup, and what is between them is prose."""

    kind: str
    reading: str
    clue: str  # text that every match holds, which is much faster to look for
    source: str
    tells: bool = False  # whether a match shows that the document is marked up


# Where matches overlap, the earlier pattern wins.
_PATTERNS = [
    _Pattern("code", APART, "", _FRONT_MATTER, True),
    _Pattern("note", APART, "【テキスト中", aozora.LEGEND),
    _Pattern("subtitle", APART, "WEBVTT", rf"\AWEBVTT(?:(?!.*-->){_UNTIL_BLANK_LINE})*", True),
    _Pattern("subtitle", APART, "WEBVTT", rf"(?<=\n\n)(?:NOTE|STYLE|REGION)\b{_UNTIL_BLANK_LINE}*"),
    _Pattern(
        "subtitle",
        APART,
        "-->",
        rf"(?:(?:(?<=\n\n)|\A).+\n|^[ \t]*\d+[ \t]*\n)?^[ \t]*{_TIME}[ \t]*-->[ \t]*{_TIME}.*",
        True,
    ),
    _Pattern("html", APART, "<!", r"<!--(?:(?!<!--)[\s\S])*?-->|<!DOCTYPE[^<>]*>", True),
    _Pattern("code", APART, "</", r"<(pre|script|style)\b(?:(?!<\1)[\s\S])*?</\1>", True),
    _Pattern("code", NAME, "</", r"<(code|kbd|samp|var|tt|math)\b(?:(?!<\1).)*?</\1>", True),
    _Pattern(
        "html", THROUGH, "</", r"<(rt|rp|sup|sub)\b[^<>]*>[^<>\n]*(?:</\1>|(?=</ruby>|<r))", True
    ),
    _Pattern("note", THROUGH, "［＃", f"(?<!※){aozora.NOTE}"),
    _Pattern("note", NAME, "※［＃", aozora.MISSING_CHARACTER),
    _Pattern("note", NAME, "〔", aozora.ACCENTED),
    _Pattern("code", NAME, "`", rf"(?<![`\\])(`+)(?!`){_UNTIL_BLANK_LINE}{{1,500}}?(?<!`)\1(?!`)"),
    _Pattern("math", APART, "$$", r"\$\$[^$]{1,4000}\$\$", True),
    _Pattern(
        "math", APART, "\\begin", r"\\begin\{(?!document)(\w+\*?)\}[\s\S]{0,4000}?\\end\{\1\}"
    ),
    _Pattern("math", NAME, "$", r"(?<!\\)\$(?:[^\s$](?:[^$\n]*[^\s$])?\$(?!\d)| [^$\nぁ-ん]* \$)"),
    _Pattern("math", NAME, "\\(", rf"\\\((?:[^\n{JAPANESE}]|{_BRACES}){{1,500}}?\\\)"),
    _Pattern("math", APART, "\\[", rf"\\\[(?:[^{JAPANESE}]|{_BRACES}){{1,2000}}?\\\]"),
    _Pattern("link", NAME, "[[", r"!?\[\[[^\[\]\n]{1,200}\]\](?!\()"),
    _Pattern("link", THROUGH, "[^", r"\[\^[^\]\s]{1,40}\]:?", True),
    _Pattern(
        "link",
        THROUGH,
        "](",
        rf"(?P<m1>!?\[)(?:[^\[\]]|\[[^\[\]\n]*\]){{0,500}}(?P<m2>{_DESTINATION})",
        True,
    ),
    _Pattern("link", THROUGH, "![", rf"(?P<m1>!\[)[^\[\]]{{0,500}}(?P<m2>{_DESTINATION})"),
    _Pattern("url", NAME, "<", r"<[A-Za-z][\w+.-]*[:@][^\s<>]+>"),
    _Pattern(
        "html", THROUGH, "<", rf"</?(?:{_INLINE_TAGS})(?:\.[^<>]*>|{_ATTRIBUTES})|<{_TIME}>", True
    ),
    _Pattern("html", APART, "<", rf"</?[A-Za-z][A-Za-z0-9:-]*{_ATTRIBUTES}"),
    _Pattern("html", NAME, "&", r"&(?:[A-Za-z]{2,30}\d{0,2}|#\d{1,7}|#[xX][\da-fA-F]{1,6});"),
    _Pattern(
        "url",
        NAME,
        "",
        r"(?:(?<![A-Za-z])[a-z]{2,10}://|www\.(?=\w+\.))"
        rf"(?:[!#-&(-;=?-\[\]-_a-z~]|(?<=[/=#]){_KANJI_WORD}\w*)+(?<![*_.,)])",
    ),
    _Pattern("email", NAME, "@", r"(?a)(?<![\w.+-])[\w.+-]+@[\w-]+(?:\.[\w-]+)+"),
    _Pattern("path", NAME, "\\", rf"(?:[A-Za-z]:\\|\\\\(?=\w))(?:{_WORD}+\\)*{_WORD}*"),
    _Pattern("path", NAME, ":¥", rf"[A-Za-z]:¥(?:{_WORD}+¥)*{_WORD}*"),
    _Pattern(
        "path",
        NAME,
        "/",
        rf"(?<![A-Za-z0-9/])(?:(?:~|\.\.?)/|/[a-z]{{2,}}/|[a-z]{{2,}}/(?={_WORD}+(?:/|\.[a-z])))"
        rf"(?:{_WORD}{{1,40}}/)*(?:{_WORD}{{1,40}}?\.[a-z0-9]+|(?:[-A-Za-z0-9_.]|{_KANJI_WORD})*)",
    ),
    _Pattern("math", THROUGH, "\\", rf"(?P<m1>\\(?:{_TEXT_COMMANDS})\*?\{{)[^{{}}]*(?P<m2>\}})"),
    _Pattern("math", NAME, "\\", rf"\\[A-Za-z]{{2,}}\*?(?:\[[^\]\n]*\]|[_^]?{_BRACES})*"),
    _Pattern("subtitle", THROUGH, "{\\", r"\{\\[^{}\n]*\}"),
    _Pattern("math", NAME, "{", rf"[A-Za-zΑ-ω]{{1,20}}(?:[_^]{_BRACES})+"),
    _Pattern("math", THROUGH, "{", rf"[_^]{_BRACES}"),
    _Pattern("math", THROUGH, "^", r"\^[!-\]_-~）]{1,20}\^"),
    _Pattern(
        "heading", APART, "#", r"^(?P<m1> {0,3}#{1,6}[ \t]+).*?(?P<m2>(?: #+|\{#[^{}]*\})?$)", True
    ),
    _Pattern(
        "table", APART, "-", r"^[ \t]*[|+]?(?: *:?[-=]+:? *[|+])+(?: *:?[-=]+:?)?[ \t]*$", True
    ),
    _Pattern("rule", APART, "", r"^[ \t]*(?:([-*_])(?: +\1){2,}|--+|==+)[ \t]*$"),
    _Pattern("list", APART, "\\", r"^ *\d+\\[.)]", True),
    _Pattern("list", APART, "", rf"^[ \t]*(?:{_BLOCK_MARK}[ \t]*)+(?:#{{1,6}} )?"),
    _Pattern(
        "emphasis",
        THROUGH,
        "",
        rf"(?P<m1>\*\*\*?|___?|~~)(?=[^\s*_~]){_UNTIL_BLANK_LINE}{{1,500}}?(?P<m2>(?P=m1))",
        True,
    ),
    _Pattern("emphasis", THROUGH, "*", r"(?P<m1>\*)[^\s*](?:[^*\n]*[^\s*])?(?P<m2>\*)"),
    _Pattern("emphasis", THROUGH, "_", r"(?<!\w)(?P<m1>_)[^\s_](?:[^_\n]*[^\s_])?(?P<m2>_)(?!\w)"),
    _Pattern("table", APART, "", r"[│┃┌-╋═-╬](?:[─━│┃┌-╋═-╬])*"),
    _Pattern("rule", APART, "", r"([^\w\s○〇×□]|[_ー])(?: ?\1){3,}"),
    _Pattern("rule", "…", "", r"\.\.\.|・・・|………|⋯+|‥+|．．．|･･･"),
    _Pattern("rule", "ー", "ーーー", "ーーー"),
    _Pattern("rule", NAME, "", r"([^\w\s「」『』()（）!?！？]|_)\1\1+"),
]
# These come after the bars of tables.
_RUBY = [
    _Pattern("ruby", THROUGH, "《", aozora.BARRED_RUBY),
    _Pattern("ruby", THROUGH, "《", aozora.RUBY),
    # The language models know the repeat marks in their own characters.
    _Pattern("repeat", "〴", "／″＼", "／″(?=＼)"),
    _Pattern("repeat", "〳", "／＼", "／(?=＼)"),
    _Pattern("repeat", "〵", "＼", "(?:(?<=／)|(?<=／″))＼"),
]
# In a document that is marked up, these are markup wherever they stand.
_ONLY_IF_MARKED = [
    _Pattern("emphasis", THROUGH, "", r"\\(?=[!-/:-@\[-`{-~]|$)|[*`]+|(?<!\w)_+|_+(?!\w)|~~"),
    _Pattern("link", THROUGH, "][", r"(?P<m1>!?\[)[^\[\]\n]*(?P<m2>\]\[[^\[\]\n]*\])"),
]
_ANY_CLUE = re.compile(r"[!-/:-@\[-`{-~｜│┃┌-╬⋯‥《＃＼]|([^\w\s]|ー) ?\1 ?\1")
_FILE_NAME = re.compile(rf"\.(?:{_EXTENSIONS})(?![A-Za-z])")
_STEM = re.compile(rf"(?:[-A-Za-z0-9_]|{_KANJI_WORD})+\Z")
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
        for pattern in _PATTERNS:
            if pattern.clue != "`" or self._backticks_are_code():
                self._match(pattern)
        self._bars(widths)
        for pattern in _RUBY:
            self._match(pattern)
        self.named += (Protected(*span, "note", THROUGH) for span in aozora.annotated(text))
        for ending in _FILE_NAME.finditer(text):
            if stem := _STEM.search(text, max(ending.start() - 40, 0), ending.start()):
                self._add(stem.start(), ending.end(), "path", NAME)
        for pattern in _ONLY_IF_MARKED if self.marked else ():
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

    def _match(self, pattern: _Pattern) -> None:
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
