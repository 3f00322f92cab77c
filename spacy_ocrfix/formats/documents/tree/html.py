"""Which elements of HTML hold prose."""

from __future__ import annotations

import re
from collections.abc import Hashable

from ..flow import Flow
from .tags import CLOSE, LITERAL, OPEN, TEXT, Token, add_text, tokens, unescaped


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


_BLOCKS = _names(
    "address article aside blockquote body button caption center dd details dialog dir div dl dt "
    "fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr html legend li main "
    "menu nav ol p pre section summary table tbody td tfoot th thead tr ul navlabel doctitle"
)
_HEADINGS = _names("h1 h2 h3 h4 h5 h6")
_UNPARSED = _names("script style title textarea xmp iframe noembed")
_RUBY = _names("rt rp rtc")
_UNREAD = _names("del template select datalist svg annotation annotation-xml") | _RUBY
_VERBATIM = _names("pre listing code kbd samp var tt math sub sup")
_HOLD_BLOCKS = _names("pre listing del template svg select")  # any other ends with its block
_MISSING = "〓"  # for a character that is set as a picture


def add_html(flow: Flow, text: str, holder: Hashable) -> None:
    inside: list[str] = []  # the open elements that are not plain prose
    for token in tokens(text, _UNPARSED):
        unread = not _UNREAD.isdisjoint(inside)
        if token.kind not in (TEXT, LITERAL):
            name = token.name.lower().rpartition(":")[2]
            _follow(inside, name, token)
            if name in _BLOCKS:
                flow.end_block()
                if name in _HEADINGS and token.kind == OPEN:
                    flow.mark_heading()
            elif name == "img" and token.kind == OPEN and not unread:
                _add_picture(flow, token)
            elif name == "br" and not unread:
                flow.end_line()
            elif name == "ruby" and token.kind == OPEN:
                flow.start_base()
        elif inside[-2:] == ["ruby", "rt"] and _UNREAD.isdisjoint(inside[:-1]):
            flow.add_reading(unescaped(text, token))
        elif unread:
            continue
        elif "pre" in inside or "listing" in inside:
            flow.add_verbatim(unescaped(text, token))
        elif token.kind == LITERAL or not _VERBATIM.isdisjoint(inside):
            flow.add_verbatim(re.sub(r"\s*\n\s*", " ", unescaped(text, token).strip("\r\n")))
        elif "ruby" not in inside or text[token.start : token.end].strip():
            add_text(flow, text, token, holder, collapse=True, ruby="ruby" in inside)
    flow.end_block()


def _follow(inside: list[str], name: str, token: Token) -> None:
    """End tags may be left out, or stray."""
    if name in _BLOCKS:
        inside[:] = [one for one in inside if one in _HOLD_BLOCKS]
    while token.kind == OPEN and name in ("rb", *_RUBY) and inside and inside[-1] in _RUBY:
        inside.pop()
    if token.kind == CLOSE and name in inside:
        del inside[len(inside) - 1 - inside[::-1].index(name) :]
    elif token.kind == OPEN and (name == "ruby" or name in _UNREAD or name in _VERBATIM):
        inside.append(name)


def _add_picture(flow: Flow, token: Token) -> None:
    """E-books set rare characters as pictures. Any other picture parts the text."""
    spelled = token.get("alt")
    if len(spelled) == 1 and not spelled.isascii():
        flow.add_verbatim(spelled)
    elif "gaiji" in token.get("class") + token.get("src"):
        flow.add_verbatim(_MISSING)
    else:
        flow.end_line()
