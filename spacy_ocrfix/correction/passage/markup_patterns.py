"""What markup looks like, and how the prose around each kind is read."""

from __future__ import annotations

import re
from typing import NamedTuple

from ...text import aozora
from ...text.characters import JAPANESE

# How the prose around a span is read: straight on, as two paragraphs, or with a name in between.
THROUGH, APART, NAME = "", "\n", "A"


_WORD = "[-\\w.~%+@=]"  # of a path
KANJI_WORD = "[々ァ-ヶー一-鿿]"
_BRACES = r"\{(?:[^{}\n]|\{(?:[^{}\n]|\{[^{}\n]*\})*\})*\}"
_TIME = r"(?:\d+:)?\d\d:\d\d[,.]\d{1,3}"
_UNTIL_BLANK_LINE = r"(?:[^\n]|\n(?![ \t]*\n))"
_INLINE_TAGS = "a|b|c|i|s|u|em|strong|span|font|mark|small|big|ins|del|ruby|rb|lang|v"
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


class Pattern(NamedTuple):
    """If it has groups named with m, they are the markup, and what is between them is prose."""

    kind: str
    reading: str
    clue: str  # text that every match holds, which is much faster to look for
    source: str
    tells: bool = False  # whether a match shows that the document is marked up


# Where matches overlap, the earlier pattern wins.
PATTERNS = [
    Pattern("code", APART, "", _FRONT_MATTER, True),
    Pattern("note", APART, "【テキスト中", aozora.LEGEND),
    Pattern("subtitle", APART, "WEBVTT", rf"\AWEBVTT(?:(?!.*-->){_UNTIL_BLANK_LINE})*", True),
    Pattern("subtitle", APART, "WEBVTT", rf"(?<=\n\n)(?:NOTE|STYLE|REGION)\b{_UNTIL_BLANK_LINE}*"),
    Pattern(
        "subtitle",
        APART,
        "-->",
        rf"(?:(?:(?<=\n\n)|\A).+\n|^[ \t]*\d+[ \t]*\n)?^[ \t]*{_TIME}[ \t]*-->[ \t]*{_TIME}.*",
        True,
    ),
    Pattern("html", APART, "<!", r"<!--(?:(?!<!--)[\s\S])*?-->|<!DOCTYPE[^<>]*>", True),
    Pattern("code", APART, "</", r"<(pre|script|style)\b(?:(?!<\1)[\s\S])*?</\1>", True),
    Pattern("code", NAME, "</", r"<(code|kbd|samp|var|tt|math)\b(?:(?!<\1).)*?</\1>", True),
    Pattern(
        "html", THROUGH, "</", r"<(rt|rp|sup|sub)\b[^<>]*>[^<>\n]*(?:</\1>|(?=</ruby>|<r))", True
    ),
    Pattern("note", THROUGH, "［＃", f"(?<!※){aozora.NOTE}"),
    Pattern("note", NAME, "※［＃", aozora.MISSING_CHARACTER),
    Pattern("note", NAME, "〔", aozora.ACCENTED),
    Pattern("code", NAME, "`", rf"(?<![`\\])(`+)(?!`){_UNTIL_BLANK_LINE}{{1,500}}?(?<!`)\1(?!`)"),
    Pattern("math", APART, "$$", r"\$\$[^$]{1,4000}\$\$", True),
    Pattern("math", APART, "\\begin", r"\\begin\{(?!document)(\w+\*?)\}[\s\S]{0,4000}?\\end\{\1\}"),
    Pattern("math", NAME, "$", r"(?<!\\)\$(?:[^\s$](?:[^$\n]*[^\s$])?\$(?!\d)| [^$\nぁ-ん]* \$)"),
    Pattern("math", NAME, "\\(", rf"\\\((?:[^\n{JAPANESE}]|{_BRACES}){{1,500}}?\\\)"),
    Pattern("math", APART, "\\[", rf"\\\[(?:[^{JAPANESE}]|{_BRACES}){{1,2000}}?\\\]"),
    Pattern("code", NAME, "{", r"\{\{[^{}\n]{1,500}\}\}|\{%[^{}\n]{1,500}%\}"),  # of a template
    Pattern("link", NAME, "[[", r"!?\[\[[^\[\]\n]{1,200}\]\](?!\()"),
    Pattern("link", THROUGH, "[^", r"\[\^[^\]\s]{1,40}\]:?", True),
    Pattern(
        "link",
        THROUGH,
        "](",
        rf"(?P<m1>!?\[)(?:[^\[\]]|\[[^\[\]\n]*\]){{0,500}}(?P<m2>{_DESTINATION})",
        True,
    ),
    Pattern("link", THROUGH, "![", rf"(?P<m1>!\[)[^\[\]]{{0,500}}(?P<m2>{_DESTINATION})"),
    Pattern("url", NAME, "<", r"<[A-Za-z][\w+.-]*[:@][^\s<>]+>"),
    Pattern(
        "html", THROUGH, "<", rf"</?(?:{_INLINE_TAGS})(?:\.[^<>]*>|{_ATTRIBUTES})|<{_TIME}>", True
    ),
    Pattern("html", APART, "<", rf"</?[A-Za-z][A-Za-z0-9:-]*{_ATTRIBUTES}"),
    Pattern("html", NAME, "&", r"&(?:[A-Za-z]{2,30}\d{0,2}|#\d{1,7}|#[xX][\da-fA-F]{1,6});"),
    Pattern(
        "url",
        NAME,
        "",
        r"(?:(?<![A-Za-z])[a-z]{2,10}://|www\.(?=\w+\.))"
        rf"(?:[!#-&(-;=?-\[\]-_a-z~]|(?<=[/=#]){KANJI_WORD}\w*)+(?<![*_.,)])",
    ),
    Pattern("email", NAME, "@", r"(?a)(?<![\w.+-])[\w.+-]+@[\w-]+(?:\.[\w-]+)+"),
    Pattern("path", NAME, "\\", rf"(?:[A-Za-z]:\\|\\\\(?=\w))(?:{_WORD}+\\)*{_WORD}*"),
    Pattern("path", NAME, ":¥", rf"[A-Za-z]:¥(?:{_WORD}+¥)*{_WORD}*"),
    Pattern(
        "path",
        NAME,
        "/",
        rf"(?<![A-Za-z0-9/])(?:(?:~|\.\.?)/|/[a-z]{{2,}}/|[a-z]{{2,}}/(?={_WORD}+(?:/|\.[a-z])))"
        rf"(?:{_WORD}{{1,40}}/)*(?:{_WORD}{{1,40}}?\.[a-z0-9]+|(?:[-A-Za-z0-9_.]|{KANJI_WORD})*)",
    ),
    Pattern("math", THROUGH, "\\", rf"(?P<m1>\\(?:{_TEXT_COMMANDS})\*?\{{)[^{{}}]*(?P<m2>\}})"),
    Pattern("math", NAME, "\\", rf"\\[A-Za-z]{{2,}}\*?(?:\[[^\]\n]*\]|[_^]?{_BRACES})*"),
    Pattern("subtitle", THROUGH, "{\\", r"\{\\[^{}\n]*\}"),
    Pattern("math", NAME, "{", rf"[A-Za-zΑ-ω]{{1,20}}(?:[_^]{_BRACES})+"),
    Pattern("math", THROUGH, "{", rf"[_^]{_BRACES}"),
    Pattern("math", THROUGH, "^", r"\^[!-\]_-~）]{1,20}\^"),
    Pattern(
        "heading", APART, "#", r"^(?P<m1> {0,3}#{1,6}[ \t]+).*?(?P<m2>(?: #+|\{#[^{}]*\})?$)", True
    ),
    Pattern(
        "table", APART, "-", r"^[ \t]*[|+]?(?: *:?[-=]+:? *[|+])+(?: *:?[-=]+:?)?[ \t]*$", True
    ),
    Pattern("rule", APART, "", r"^[ \t]*(?:([-*_])(?: +\1){2,}|--+|==+)[ \t]*$"),
    Pattern("list", APART, "\\", r"^ *\d+\\[.)]", True),
    Pattern("list", APART, "", rf"^[ \t]*(?:{_BLOCK_MARK}[ \t]*)+(?:#{{1,6}} )?"),
    Pattern(
        "emphasis",
        THROUGH,
        "",
        rf"(?P<m1>\*\*\*?|___?|~~)(?=[^\s*_~]){_UNTIL_BLANK_LINE}{{1,500}}?(?P<m2>(?P=m1))",
        True,
    ),
    Pattern("emphasis", THROUGH, "*", r"(?P<m1>\*)[^\s*](?:[^*\n]*[^\s*])?(?P<m2>\*)"),
    Pattern("emphasis", THROUGH, "_", r"(?<!\w)(?P<m1>_)[^\s_](?:[^_\n]*[^\s_])?(?P<m2>_)(?!\w)"),
    Pattern("table", APART, "", r"[│┃┌-╋═-╬](?:[─━│┃┌-╋═-╬])*"),
    Pattern("rule", APART, "", r"([^\w\s○〇×□]|[_ー])(?: ?\1){3,}"),
    Pattern("rule", "…", "", r"\.\.\.|・・・|………|⋯+|‥+|．．．|･･･"),
    Pattern("rule", "ー", "ーーー", "ーーー"),
    Pattern("rule", NAME, "", r"([^\w\s「」『』()（）!?！？]|_)\1\1+"),
]
# These come after the bars of tables.
RUBY = [
    Pattern("ruby", THROUGH, "《", aozora.BARRED_RUBY),
    Pattern("ruby", THROUGH, "《", aozora.RUBY),
    # The language models know the repeat marks in their own characters.
    Pattern("repeat", "〴", "／″＼", "／″(?=＼)"),
    Pattern("repeat", "〳", "／＼", "／(?=＼)"),
    Pattern("repeat", "〵", "＼", "(?:(?<=／)|(?<=／″))＼"),
    Pattern("repeat", "〵", "\\", r'(?<=[ぁ-ヶ一-鿿])/["″]?\\'),  # typed at half width
]
# In a document that is marked up, these are markup wherever they stand.
ONLY_IF_MARKED = [
    Pattern("emphasis", THROUGH, "", r"\\(?=[!-/:-@\[-`{-~]|$)|[*`]+|(?<!\w)_+|_+(?!\w)|~~"),
    Pattern("link", THROUGH, "][", r"(?P<m1>!?\[)[^\[\]\n]*(?P<m2>\]\[[^\[\]\n]*\])"),
]
