"""Cuts HTML or XML into tags and text, and forgives what a browser does.

Parsers that build a tree forget the offsets, without which nothing is written back byte for byte.
"""

from __future__ import annotations

import html
import re
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from ....text.characters import compose_voicing
from ..flow import Flow, Run

OPEN, CLOSE, TEXT, LITERAL = range(4)
_MARKUP = re.compile(
    r"<!--(?:-?>|.*?(?:--!?>|\Z))|<!\[CDATA\[(?P<literal>.*?)\]\]>"
    r"|<!DOCTYPE[^>\[]*\[.*?\]\s*>|<(?:[!?]|/(?![A-Za-z]))[^>]*>"
    r"|<(?P<closes>/?)(?P<name>[A-Za-z][^\s/>]*)"
    r"""(?P<rest>(?:=\s*"[^"]*"|=\s*'[^']*'|[^>])*)(?:>|\Z)""",
    re.S | re.I,
)
_ENTITY = r"(?P<entity>&(?:#\d{1,8}|#[xX][\da-fA-F]{1,8}|[A-Za-z][A-Za-z\d]{1,31});?)"
_IN_TEXT = re.compile(_ENTITY), re.compile(f"{_ENTITY}|[ \t\r\n\f]+")


class Token(NamedTuple):
    kind: int
    start: int
    end: int
    name: str = ""
    attributes: str = ""  # as they are written

    def get(self, name: str) -> str:
        """An attribute's value, whatever its prefix."""
        pattern = rf"""[\s:]{name}\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"']*))"""
        found = re.search(pattern, self.attributes, re.I)
        return "".join(found.groups("")) if found else ""


def tokens(text: str, unparsed: frozenset[str] = frozenset()) -> Iterator[Token]:
    """An empty element opens and closes. What the `unparsed` elements hold is passed over."""
    at = 0
    while found := _MARKUP.search(text, at):
        if at < found.start():
            yield Token(TEXT, at, found.start())
        at, name = found.end(), found["name"]
        if found["literal"]:
            yield Token(LITERAL, *found.span("literal"))
        elif name:
            empty = found["rest"].endswith("/")
            if not found["closes"]:
                yield Token(OPEN, *found.span(), name, found["rest"])
            if found["closes"] or empty:
                yield Token(CLOSE, *found.span(), name)
            elif name.lower() in unparsed:
                end = re.compile(rf"</{name}\b", re.I).search(text, at)
                # A title that is never closed would hide the whole page.
                at = end.start() if end else at if name.lower() == "title" else len(text)
    if at < len(text):
        yield Token(TEXT, at, len(text))


def add_text(
    flow: Flow, text: str, token: Token, holder: Hashable, *, collapse: bool, ruby: bool
) -> None:
    """`collapse` is for white space that only lays out the source."""
    at = token.start
    for found in _IN_TEXT[collapse].finditer(text, token.start, token.end):
        meaning = html.unescape(found[0])
        if found["entity"] and meaning == found[0]:
            continue
        flow.add_stored(text[at : found.start()], holder, at, ruby)
        at = found.end()
        if collapse and not meaning.strip(" \t\r\n\f"):
            flow.add_space(holder, *found.span(), "\n" in meaning or "\r" in meaning)
        else:
            flow.add(Run(compose_voicing(meaning), holder, *found.span(), ruby))
    flow.add_stored(text[at : token.end], holder, at, ruby)


def unescaped(text: str, token: Token) -> str:
    held = text[token.start : token.end]
    return held if token.kind == LITERAL else html.unescape(held)


def escaped(text: str, encoding: str = "utf-8") -> str:
    """What the encoding cannot hold is spelled by its number."""
    return html.escape(text, quote=False).encode(encoding, "xmlcharrefreplace").decode(encoding)
