"""Which elements of a Word document hold prose."""

from __future__ import annotations

import re
from collections.abc import Container, Hashable
from typing import Any

from ..flow import Flow
from .tags import CLOSE, OPEN, TEXT, Token, add_text, tokens, unescaped

_NAMESPACE = re.compile(
    r"""xmlns:?([\w.-]*)\s*=\s*["'][^"']*/wordprocessingml/(?:2006/)?main["']"""
)
_UNREAD = {"del", "moveFrom", "rt"}
_SIGNS = {"tab": "\t", "ptab": "\t", "noBreakHyphen": "-", "sym": "〓"}
_CODE_STYLE = re.compile(r"code|verbatim|preformatted|\AHTML\d*\Z", re.I)
_HEADING_STYLE = re.compile(r"heading \d|title", re.I)
_HIDDEN, _VERBATIM = "hidden", "verbatim"


def heading_styles(styles: Any) -> set[str]:
    """A style's id is in the language of the Word that wrote it, but its name is in English."""

    def attribute(element: Any, name: str) -> str:
        return next((value for key, value in element.items() if key.endswith("}" + name)), "")

    names = styles.iterfind("{*}style/{*}name")
    own = (one for one in names if _HEADING_STYLE.fullmatch(attribute(one, "val")))
    return {attribute(one.getparent(), "styleId") for one in own}


def add_word(flow: Flow, text: str, holder: Hashable, headings: Container[str]) -> None:
    """The text must be well formed. `headings` are the ids of their styles."""
    own = {f"{prefix}:" if prefix else "" for prefix in _NAMESPACE.findall(text)}
    names: list[str] = []  # of the open elements; those of other namespaces keep a colon
    marks: dict[int, str] = {}  # by depth
    flows, fields, reading = [flow], 0, ""
    for token in tokens(text):
        prefix, colon, name = token.name.rpartition(":")
        name = name if prefix + colon in own else f":{name}"
        if token.kind == OPEN:
            names.append(name)
            if name == ":Fallback":  # a text box once more, for older programs
                flows.append(Flow())
                flow.copies.append(flows[-1])
            elif name == "fldChar":
                fields = max(fields + {"begin": 1, "end": -1}.get(token.get("fldCharType"), 0), 0)
            elif names[-3:] == ["p", "pPr", "pStyle"] and token.get("val") in headings:
                flows[-1].mark_heading()
            elif mark := _mark(names, token):
                marks[mark[0]] = mark[1]
        if token.kind == TEXT and "rt" in names and names[-1] == "t":
            reading += unescaped(text, token)  # it stands before its base
        elif name == "ruby" and token.kind == OPEN:
            flows[-1].start_base()
        elif name == "ruby":
            flows[-1].add_reading("" if _HIDDEN in marks.values() else reading)
            reading = ""
        elif _HIDDEN in marks.values() or not names:
            pass
        elif token.kind in (OPEN, CLOSE):
            if name == "p":
                flows[-1].end_block()
            elif token.kind == OPEN and names[-2:-1] == ["r"] and name in ("br", "cr"):
                flows[-1].end_line()
            elif token.kind == OPEN and names[-2:-1] == ["r"] and name in _SIGNS:
                flows[-1].add_verbatim(_SIGNS[name])
        elif names[-1] == "t" and token.kind == TEXT and not fields and not marks:
            add_text(flows[-1], text, token, holder, collapse=False, ruby="rubyBase" in names)
        elif names[-1] in ("t", ":t"):  # the second is a formula's
            flows[-1].add_verbatim(unescaped(text, token))
        if token.kind == CLOSE:
            marks.pop(len(names) - 1, None)
            if names.pop() == ":Fallback":
                flows.pop()


def _mark(names: list[str], token: Token) -> tuple[int, str] | None:
    """The depth of an element whose text is no prose, as the last one opened shows."""
    name, depth = names[-1], len(names) - 1
    owner = names[-3] if depth > 1 else ""  # of the properties among which it stands
    if name in _UNREAD:
        return depth, _HIDDEN
    if name == "fldSimple":
        return depth, _VERBATIM
    if (name, owner) == ("vanish", "r") and token.get("val") not in ("0", "false", "off"):
        return depth - 2, _HIDDEN
    is_code = (name, owner) in (("rStyle", "r"), ("pStyle", "p")) and _CODE_STYLE.search(
        token.get("val")
    )
    # Word fills these controls in by itself.
    if is_code or (owner == "sdt" and name in ("dataBinding", "showingPlcHdr")):
        return depth - 2, _VERBATIM
    return None
