"""Walks a converter's JSON as its row of the table says, and gathers each page's text."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ....text.errors import OcrfixError
from ...source import MAX_NESTING
from ..flow import Flow
from ..tree.html import add_html
from .tools import Tool

_TYPES = ("type", "label", "category", "block_type")
_HEADINGS = ("title", "section_header", "Title", "Section-header")


@dataclass(eq=False)
class Holder:
    """A string in the JSON."""

    parent: Any
    key: str | int
    is_html: bool


def flows_of(tool: Tool, values: Sequence[Any]) -> list[Flow]:
    """A list of lists is a list of pages."""
    flows = []
    for value in values:
        paged = isinstance(value, list) and all(isinstance(one, list) for one in value)
        for root in value if paged else [value]:
            flows += _Walk(tool, root).flows()
    return flows


class _Walk:
    def __init__(self, tool: Tool, root: Any) -> None:
        self._tool, self._root = tool, root
        self._keys, self._copies = tool.keys.split(), tool.copies.split()
        self._verbatim = tool.verbatim.split()
        self._pages: dict[Any, Flow] = {}
        self._page = self._new_page()
        self._seen: set[int] = set()
        self._depth = 0

    def _new_page(self) -> Flow:
        return Flow(markup="markdown") if self._tool.markdown else Flow()

    def flows(self) -> list[Flow]:
        self._member({"": self._root}, "", "", {}, None, False)
        return list(self._pages.values()) or [self._page]

    def _member(
        self, parent: Any, key: Any, name: str, owner: Any, copy: Flow | None, verbatim: bool
    ) -> None:
        """`parent[key]`, which stands under the key `name` of the object `owner`."""
        value, self._depth = parent[key], self._depth + 1
        if self._depth > MAX_NESTING:
            raise OcrfixError(f"nested more than {MAX_NESTING} deep")
        if isinstance(value, str):
            self._string(parent, key, name, copy or self._page, verbatim)
        elif isinstance(value, dict):
            self._object(self._referred(value), owner, copy, verbatim)
        elif isinstance(value, list):
            for index, item in enumerate(value):
                inline = name == "spans" or _is_span(item)
                if name == "lines" or owner.get("label") == "inline":
                    (copy or self._page).end_line()
                elif not inline:
                    (copy or self._page).end_block()
                self._member(value, index, name, owner, copy, verbatim)
        self._depth -= 1

    def _referred(self, item: dict[str, Any]) -> Any:
        if not (pointer := item.get("$ref") or item.get("cref")):
            return item
        target = self._root
        try:
            for step in pointer.split("/")[1:]:
                target = target[int(step) if isinstance(target, list) else step]
        except (LookupError, ValueError):
            raise OcrfixError(f"the reference {pointer[:40]} leads nowhere") from None
        return target

    def _object(self, item: dict[str, Any], owner: Any, copy: Flow | None, verbatim: bool) -> None:
        if id(item) in self._seen:
            return
        self._seen.add(id(item))
        if copy is None and (page := self._tool.page_of(item)) is not None:
            if page not in self._pages:  # the first page takes what came before it
                self._pages[page] = self._new_page() if self._pages else self._page
            self._page = self._pages[page]
        if copy is None and self._tool.is_copy(item, owner):
            copy = self._copy("")
        verbatim = verbatim or any(item.get(key) in self._verbatim for key in _TYPES)
        if item.get("text_level") or any(item.get(key) in _HEADINGS for key in _TYPES):
            (copy or self._page).mark_heading()
        keys = [key for key in self._keys if item.get(key)]
        for key in keys:
            if key != keys[0]:
                (copy or self._page).end_block()
            own = key in self._verbatim or (verbatim and key != "captions")
            self._member(item, key, key, item, copy, own)
        for key in filter(item.get, self._copies):
            self._member(item, key, key, item, copy or self._copy(key), verbatim)

    def _copy(self, key: str) -> Flow:
        """One for each kind on a page, so that a line which stands twice is met in order."""
        found = next((one for one in self._page.copies if one.meta["key"] == key), None)
        if found is None:
            self._page.copies.append(found := Flow(key=key))
        found.end_block()
        return found

    def _string(self, parent: Any, key: Any, name: str, flow: Flow, verbatim: bool) -> None:
        text = parent[key]
        is_html = name == "html" or (
            name != "markdown" and text.lstrip().lower().startswith(("<table", "<html"))
        )
        if is_html and verbatim:
            add_html(shown := Flow(), text, None)
            flow.add_verbatim(shown.text)
        elif is_html:
            add_html(flow, text, Holder(parent, key, True))
        elif verbatim:
            flow.add_verbatim(text)
        else:
            flow.add_stored(text, Holder(parent, key, False))


def _is_span(item: Any) -> bool:
    """A piece of a line, which has no place of its own on the page."""
    return (
        isinstance(item, dict)
        and item.get("type") in ("text", "equation_inline", "code_inline", "hyperlink", "phonetic")
        and isinstance(item.get("content"), str)
        and not item.keys() & {"bbox", "index", "page_idx", "top_left_x"}
    )
