"""What the XML formats share: naming a place in an error, and writing corrections back."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from typing import Any

from lxml import etree
from rapidfuzz.distance import Levenshtein

from ..layout.page import Page, Slot
from ..text.characters import compose_voicing
from ..text.decoding import declared_encodings, decode_exactly
from ..text.edits import Edit, pieces_after
from .faults import at_place
from .source import Source

# Told of each element whose text changed: the text it held, and what each character became.
Settle = Callable[[Any, str, Sequence[str]], None]
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_VOID = {"meta", "link", "br", "img", "hr"}


def at_line(element: Any) -> AbstractContextManager[None]:
    return at_place(f"line {element.sourceline}")


def local_name(element: Any) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def remove(element: Any) -> None:
    element.getparent().remove(element)


def write_back(
    source: Source,
    pages: Iterable[Page],
    edits: Sequence[Sequence[Edit]],
    settle: Settle | None = None,
) -> bytes:
    """The file with each page's edits in the places that the reader remembered."""
    if not any(edits) and _declares_its_encoding(source):
        return source.content
    for page, page_edits in zip(list(pages), edits, strict=True):
        text = page.lattice().text
        pieces = _off_spaces(text, pieces_after(text, page_edits))
        for slot in page.slots:
            _rewrite(slot, text[slot.start : slot.end], pieces[slot.start : slot.end], settle)
    for meta in source.xml.iter("{*}meta"):
        if meta.get("charset"):
            meta.set("charset", "utf-8")
        elif meta.get("http-equiv", "").lower() == "content-type":
            meta.set(
                "content", re.sub(r"(?i)(charset=)[\w-]+", r"\1utf-8", meta.get("content", ""))
            )
    tree = source.xml.getroottree()
    if isinstance(tree.parser, etree.HTMLParser):
        return etree.tostring(tree, method="html", encoding="unicode").encode() + b"\n"
    if local_name(source.xml) == "html":  # browsers do not take <title/> as closed
        for element in source.xml.iter(etree.Element):
            if element.text is None and not len(element) and local_name(element) not in _VOID:
                element.text = ""
    declaration = _DECLARATION if source.text.lstrip().startswith("<?xml") else ""
    return (declaration + etree.tostring(tree, encoding="unicode") + "\n").encode()


def _declares_its_encoding(source: Source) -> bool:
    text, encoding = decode_exactly(source.content, source.encoding)
    marked = encoding in ("utf-8-sig", "utf-16", "utf-32")
    with suppress(LookupError, UnicodeError):
        return all(
            source.content.decode(name).removeprefix("\ufeff") == text
            for name in declared_encodings(text) or [encoding if marked else "utf-8"]
        )
    return False


def _off_spaces(text: str, pieces: list[str]) -> list[str]:
    """A space between words stands in no element, so what replaces it joins the word before."""
    for space in re.finditer(r"(?<=\S) ", text):
        if letters := pieces[space.start()].strip():
            pieces[space.start() - 1] += letters
            pieces[space.start()] = pieces[space.start()].replace(letters, "")
    return pieces


def aligned_pieces(held: str, text: str, pieces: Sequence[str]) -> list[str]:
    """What each character of `held` becomes. It is a copy of `text`, perhaps spaced otherwise."""
    result = list(held)
    for block in Levenshtein.editops(held, text).as_matching_blocks():
        result[block.a : block.a + block.size] = pieces[block.b : block.b + block.size]
    return result


def _rewrite(slot: Slot, text: str, pieces: list[str], settle: Settle | None) -> None:
    if "".join(pieces) == text:
        return
    element, attribute = slot.element, slot.attribute
    place = "text" if attribute is None else "tail"
    held = compose_voicing((element.get(attribute) if attribute else getattr(element, place)) or "")
    own = aligned_pieces(held, text, pieces)
    if held and attribute:
        element.set(attribute, "".join(own))
    elif held:
        setattr(element, place, "".join(own))
    if settle:
        settle(element, held, own)
