"""Where a Doc keeps our values, so that spaCy carries them wherever it carries `user_data`.

They are one dict of plain values, under a key like that of a token's extension. `Span.as_doc` and
`Doc.from_docs` copy such a value whole and move its key, which tells where its text now begins.
"""

from __future__ import annotations

import warnings
from typing import Any

from spacy.tokens import Doc

from ..text.errors import OcrfixError
from .deferred import resolved
from .excerpt import Excerpt, joined

FORMAT_VERSION = 2  # version 1 had a key of `user_data` for each value
_PREFIX = "ocrfix."
_VERSION_KEY = "ocrfix.version"
_KEY = ("._.", "ocrfix.anchor", 0, None)

# `Doc.from_docs` leaves the version behind, which loses nothing.
warnings.filterwarnings("ignore", rf"\[W102\].*'{_VERSION_KEY}:")


def store(doc: Doc, name: str, value: Any) -> None:
    """Keep a value that msgpack can hold, or a deferred one. Lists may come back as tuples."""
    values = _values(doc) or {"length": _length(doc)}
    values[name] = value
    _keep(doc, values)


def stored(doc: Doc, name: str, default: Any = None) -> Any:
    return resolved(_values(doc).get(name, default))


def is_ours(key: Any) -> bool:
    """Whether a key of `user_data` is."""
    return key[:2] == _KEY[:2] if isinstance(key, tuple) else str(key).startswith(_PREFIX)


def _keep(doc: Doc, values: dict[str, Any]) -> None:
    data: dict[Any, Any] = doc.user_data
    data[_VERSION_KEY], data[_KEY] = FORMAT_VERSION, values


def _length(doc: Doc) -> int:
    last = doc[-1] if len(doc) else None
    return 0 if last is None else last.idx + len(last) + len(last.whitespace_)


def _values(doc: Doc) -> dict[str, Any]:
    data: dict[Any, Any] = doc.user_data
    version = data.get(_VERSION_KEY)
    if version not in (None, 1, FORMAT_VERSION):
        raise OcrfixError(
            f"the Doc's annotations have format version {version}, and this release reads "
            f"versions up to {FORMAT_VERSION}: upgrade spacy_ocrfix"
        )
    values = data.get(_KEY)
    if version == FORMAT_VERSION and values and values["length"] == _length(doc):
        return values
    found = {key: data.pop(key) for key in list(data) if is_ours(key)}
    if version == 1:
        parts = _from_version_1(found, doc.text)
    else:
        parts = [(key[2], part) for key, part in found.items() if isinstance(part, dict)]
    if not parts:
        return {}
    _keep(doc, values := _fitted(sorted(parts, key=lambda part: part[0]), doc))
    return values


def _from_version_1(found: dict[Any, Any], text: str) -> list[tuple[int, dict[str, Any]]]:
    values = {key.removeprefix(_PREFIX): found[key] for key in found if isinstance(key, str)}
    del values["version"]
    anchors = [(key[2], found[key]) for key in found if isinstance(key, tuple)]
    whole = values["lattice"].text if values.get("lattice") is not None else text
    start, length = anchors[0] if anchors else (-whole.find(text), len(whole))
    if not anchors and whole != text and whole.count(text) != 1:
        return [(0, {"length": len(text), "lost": True})]
    return [(start, values | {"length": length})]


def _fitted(parts: list[tuple[int, dict[str, Any]]], doc: Doc) -> dict[str, Any]:
    """What speaks of the Doc's own text. Each part comes with the offset where its text begins."""
    text, inside, done = doc.text, [], 0
    lost = {"length": len(text), "lost": True}
    for at, part in parts:
        start, end = max(at, 0), min(at + part["length"], len(text))
        if start >= end and text:
            continue
        lattice = part.get("lattice")
        if start < done or (
            lattice is not None and lattice.text[start - at : end - at] != text[start:end]
        ):
            return lost  # Docs made from spans were joined, which hides where each was cut
        if end - start != part["length"]:
            whole = {name: resolved(value) for name, value in part.items()}
            part = Excerpt(start - at, end - at).of(whole) | {"length": end - start}
            part |= {"lost": True} if whole.get("lost") else {}
        inside.append((start, part))
        done = end
    if len(inside) == 1 and inside[0][1]["length"] == len(text):
        return inside[0][1]
    values = joined([(at, {n: resolved(v) for n, v in part.items()}) for at, part in inside], text)
    # Span groups outlive the values: one of the Docs may have come without them.
    fewer = len(values.get("edits", ())) < len(doc.spans.get("ocr_corrections", ()))
    if fewer or any(part.get("lost") for _, part in inside):
        return lost
    return values | {"length": len(text)}
