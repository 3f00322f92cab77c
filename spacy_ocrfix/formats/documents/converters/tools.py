"""Where each converter keeps the text in its JSON."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

_DOTS_CATEGORIES = re.compile(
    "Caption|Footnote|Formula|List-item|Page-(?:foot|head)er|Picture|Section-header|Table|Text|Title"
)


class Offsets(NamedTuple):
    """Values of `holder` that count characters in a string."""

    holder: Any
    keys: tuple[Any, ...]
    quote: str | None = None  # the key of the words that stand at the first offset


class Tool(NamedTuple):
    is_own: Callable[[Any], bool]  # of a file's first value
    keys: str  # that hold text or lead to it, in reading order
    page_of: Callable[[dict[str, Any]], Any]  # None for an object that names no page
    copies: str = ""  # keys under which the text stands once more
    verbatim: str = ""  # keys and types of formulas and code
    markdown: bool = False
    is_copy: Callable[[dict[str, Any], dict[str, Any]], bool] = lambda item, parent: False
    offsets: Callable[[Any, Any], Iterator[Offsets]] = lambda item, key: iter(())


def _first(value: Any, *path: str) -> dict[str, Any]:
    """The object at a path, by way of the first item of each list."""
    for key in (*path, None):
        while isinstance(value, list):
            value = next(filter(None, value), None)
        value = value if isinstance(value, dict) else {}
        value = value.get(key) if key else value
    return value


def _is_mineru(value: Any) -> bool:
    first = _first(value)
    if isinstance(value, list):
        return "type" in first and ("page_idx" in first or isinstance(first.get("content"), dict))
    return "pdf_info" in first or {"page_idx", "blocks"} <= _first(value, "pages").keys()


def _is_marker(value: Any) -> bool:
    first = _first(value, "blocks") or _first(value)  # its chunks, or its tree
    return "block_type" in first and bool(first.keys() & {"html", "children"})


def _is_mistral(value: Any) -> bool:
    result = _first(value, "response", "body") or _first(value)  # a batch's, or a single one
    return "markdown" in _first(result, "pages") or {"pages", "usage_info"} <= result.keys()


def _docling_spans(item: Any, key: Any) -> Iterator[Offsets]:
    """They count in `orig` where that is longer, as it is by a list item's marker."""
    places = item.get("prov") or [] if key in ("text", "orig") else []
    places = places if isinstance(places, list) else [places]
    spans = [one["charspan"] for one in places if one.get("charspan")]
    in_orig = "orig" in item and any(int(span[1]) > len(item["text"]) for span in spans)
    if in_orig == (key == "orig"):
        yield from (Offsets(span, (0, 1)) for span in spans)


def _mistral_words(item: Any, key: Any) -> Iterator[Offsets]:
    scores = item.get("confidence_scores") if key == "markdown" else key == "content" and item
    for word in (scores or {}).get("word_confidence_scores") or ():
        yield Offsets(word, ("start_index",), "text")


TOOLS = {
    "docling": Tool(
        lambda value: _first(value).get("schema_name") == "DoclingDocument",
        "body furniture text captions data table_cells graph cells children footnotes "
        "texts tables key_value_items form_items",
        lambda item: _first(item, "prov").get("page_no"),
        copies="orig grid",
        verbatim="code formula",
        is_copy=lambda item, parent: "ref" in item and "text" in item,  # a cell that holds items
        offsets=_docling_spans,
    ),
    "mineru": Tool(
        _is_mineru,
        "pdf_info pages para_blocks discarded_blocks blocks lines spans table_caption code_caption "
        "algorithm_caption text content title_content paragraph_content list_items item_content "
        "table_body html code_body code_content algorithm_content math_content image_caption "
        "chart_caption table_footnote image_footnote chart_footnote code_footnote "
        "page_header_content page_footer_content page_number_content page_aside_text_content "
        "page_footnote_content",
        lambda item: item.get("page_idx"),
        copies="preproc_blocks",
        verbatim="equation inline_equation interline_equation equation_inline math_content "
        "code_inline code_body code_content algorithm_body algorithm_content",
        markdown=True,
    ),
    "marker": Tool(
        _is_marker,
        "html title children blocks",
        lambda item: next(iter(re.findall(r"^/page/(\d+)", str(item.get("id")))), None),
        copies="metadata table_of_contents",
        verbatim="Code Equation",
        is_copy=lambda item, parent: (
            item.get("block_type") == "TableCell" and bool(re.search("<t[dh]", parent["html"]))
        ),
    ),
    "mistral": Tool(
        _is_mistral,
        "response body pages header markdown tables content footer",
        lambda item: item.get("index") if "markdown" in item else None,
        copies="blocks",
        markdown=True,
        offsets=_mistral_words,
    ),
    "dots-ocr": Tool(
        lambda value: (
            isinstance(value, list)
            and "bbox" in _first(value)
            and bool(_DOTS_CATEGORIES.fullmatch(str(_first(value).get("category"))))
        ),
        "text",
        lambda item: None,
        verbatim="Formula",
        markdown=True,
    ),
}
# It has a reader of its own, which keeps the boxes.
MOKURO = Tool(
    lambda value: False, "pages blocks lines", lambda item: id(item) if "blocks" in item else None
)
