"""What the XML formats share: naming a place in an error, and writing corrections back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any

from lxml import etree
from rapidfuzz.distance import Levenshtein

from ..text.edits import Edit, pieces_after
from .page import Page, Slot, at_place
from .source import Source

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_VOID = {"meta", "link", "br", "img", "hr"}


def at_line(element: Any) -> AbstractContextManager[None]:
    return at_place(f"line {element.sourceline}")


def local_name(element: Any) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def write_back(source: Source, pages: Iterable[Page], edits: Sequence[Sequence[Edit]]) -> bytes:
    """The file with each page's edits in the places that the reader remembered."""
    if not any(edits):
        return source.content
    for page, page_edits in zip(list(pages), edits, strict=True):
        text = page.lattice().text
        pieces = pieces_after(text, page_edits)
        for slot in page.slots:
            _rewrite(slot, text[slot.start : slot.end], pieces[slot.start : slot.end])
    tree = source.xml.getroottree()
    if isinstance(tree.parser, etree.HTMLParser):
        return etree.tostring(tree, method="html", encoding="unicode").encode() + b"\n"
    if local_name(source.xml) == "html":  # browsers do not take <title/> as closed
        for element in source.xml.iter(etree.Element):
            if element.text is None and not len(element) and local_name(element) not in _VOID:
                element.text = ""
    declaration = _DECLARATION if source.text.lstrip().startswith("<?xml") else ""
    return (declaration + etree.tostring(tree, encoding="unicode") + "\n").encode()


def _rewrite(slot: Slot, text: str, pieces: list[str]) -> None:
    """The slot's own text may differ from the lattice's in its spaces, so the two are aligned."""
    if "".join(pieces) == text:
        return
    element, attribute = slot.element, slot.attribute
    held = (
        element.text if attribute is None else element.get(attribute) if attribute else element.tail
    )
    characters = list(held or "")
    for block in Levenshtein.editops(held or "", text).as_matching_blocks():
        characters[block.a : block.a + block.size] = pieces[block.b : block.b + block.size]
    if attribute:
        element.set(attribute, "".join(characters))
    else:
        setattr(element, "text" if attribute is None else "tail", "".join(characters))
