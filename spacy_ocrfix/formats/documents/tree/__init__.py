"""Text in a tree: HTML, EPUB and Word. It is read across its runs, and changed where it stands."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from urllib.parse import unquote

from ....lattice import Aside, Lattice
from ....layout.heads import HEAD
from ....text.decoding import decode_exactly
from ....text.edits import Edit
from ....text.errors import OcrfixError, naming
from ...source import Source
from ..archive import Archive, holds, resolved
from ..flow import Flow, pieces_of, stored_edits
from ..marked_text import edit_bytes
from .html import add_html
from .tags import escaped
from .word import add_word, heading_styles

KINDS = {"epub": "e-book", "docx": "Word document", "html": "web page"}
_CONTAINER = "META-INF/container.xml"
_WORD_PARTS = ("footnotes", "endnotes", "header", "footer")
_WORD_MARGIN = re.compile(r"/(?:head|foot)er\d*\.xml$")


def recognise(kind: str, source: Source) -> bool:
    if kind == "html":
        is_root = (source.root_name or "").lower() == "html"
        declared = is_root or re.match(r"\s*<!DOCTYPE html", source.text, re.I)
        named = source.suffix in (".html", ".htm", ".xhtml", ".xht", ".shtml")
        return named or (bool(declared) and source.suffix != ".txt")
    return holds(source.content, _CONTAINER if kind == "epub" else r"word/document\d*\.xml")


def read(kind: str, source: Source) -> Iterator[Lattice]:
    for flow in _flows(kind, source):
        lattice = flow.lattice()
        if kind == "docx" and _WORD_MARGIN.search(flow.meta["part"]):
            lattice.asides = [Aside(*line.span(), HEAD) for line in re.finditer(".+", flow.text)]
        yield lattice


def write_back(kind: str, source: Source, edits: Sequence[Sequence[Edit]]) -> bytes:
    if not any(edits):
        return source.content
    flows = _flows(kind, source)
    changes = stored_edits(flows, pieces_of(flows, edits))
    if kind == "html":
        return _edited(source, changes.get("", []), is_xml=False)
    archive = Archive(source.content, KINDS[kind])
    parts = {path: replace(source, content=archive.read(path)) for path in changes}
    return archive.rewritten({path: _edited(parts[path], changes[path]) for path in parts})


def _edited(part: Source, edits: Sequence[Edit], is_xml: bool = True) -> bytes:
    text, encoding = decode_exactly(part.content, part.encoding)
    if text.isascii() and not is_xml:  # it spells Japanese by numbers, and may declare anything
        encoding = "ascii"
    return edit_bytes(part, [one._replace(after=escaped(one.after, encoding)) for one in edits])


def _flows(kind: str, source: Source) -> list[Flow]:
    """A document for each part that holds text."""
    if kind == "html":
        add_html(flow := Flow(), decode_exactly(source.content, source.encoding)[0], "")
        return [flow]
    archive = Archive(source.content, KINDS[kind])
    styles = "word/styles.xml"
    headings = heading_styles(archive.xml(styles)) if styles in archive else set()
    add = add_html if kind == "epub" else partial(add_word, headings=headings)

    def flow_of(path: str) -> Flow:
        content, flow = archive.read(path), Flow(part=path)
        with naming(path):
            text = decode_exactly(content, source.encoding)[0]
        add(flow, text, path)
        return flow

    paths, contents = _chapters(archive) if kind == "epub" else (_word_parts(archive), [])
    flows = [flow for flow in map(flow_of, dict.fromkeys(paths)) if flow.text.strip()]
    if flows:
        flows[0].copies += map(flow_of, contents)
    return flows


def _chapters(archive: Archive) -> tuple[list[str], list[str]]:
    """The paths in reading order, and those of the tables of contents, which repeat headings."""
    root = archive.xml(_CONTAINER).find(".//{*}rootfile")
    if root is None or not (path := root.get("full-path")):
        raise OcrfixError(f"{_CONTAINER} names no package")
    package, items, contents = archive.xml(path), {}, []
    for item in package.iterfind("{*}manifest/{*}item"):
        own, media = resolved(path, unquote(item.get("href", ""))), item.get("media-type", "")
        if "html" in media:
            items[item.get("id")] = own
        if "ncx" in media or "nav" in item.get("properties", "").split():
            contents.append(own)
    order = (one.get("idref") for one in package.iterfind("{*}spine/{*}itemref"))
    chapters = [items[key] for key in order if key in items]
    if (locks := "META-INF/encryption.xml") in archive:
        locked = archive.xml(locks).iter("{*}CipherReference")
        if any(unquote(one.get("URI", "")) in chapters for one in locked):
            raise OcrfixError("the e-book is encrypted (DRM), so its text cannot be read")
    return chapters, [one for one in contents if one not in chapters and one in archive]


def _word_parts(archive: Archive) -> list[str]:
    found = (path for _, kind, path in archive.related("") if kind == "officeDocument")
    main = next(found, "word/document.xml")
    related = list(archive.related(main))
    paths = [main, *(path for own in _WORD_PARTS for _, kind, path in related if kind == own)]
    for path in paths:
        archive.xml(path)  # it must be well formed
    return paths
