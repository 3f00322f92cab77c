"""Puts corrections into JSON, and leaves its spacing, numbers and escapes as they are."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from rapidfuzz.distance import Levenshtein

from ....text.decoding import decode_exactly
from ....text.edits import Edit, apply_edits, pieces_after
from ....text.errors import OcrfixError
from ...source import Source, parse_json
from ..marked_text import edit_bytes
from ..tree.tags import escaped
from .reading import Holder
from .tools import Tool

_TOKEN = re.compile(r'("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[-+.\w]+')
_CHARACTER = re.compile(r"(?i:\\ud[89ab]..\\ud[c-f]..)|\\u....|\\?.", re.S)


def stored_values(source: Source) -> list[Any]:
    """The file's values, with every character as it is stored."""
    text, values, at = decode_exactly(source.content, source.encoding)[0], [], 0
    while start := re.compile(r"\S").search(text, at):
        value, at = parse_json(text, start.start())
        values.append(value)
    return values


def edit_values(tool: Tool, edits: dict[Holder, list[Edit]]) -> None:
    """In the parsed values, where the offsets that count in a string follow it."""
    changes = []
    for holder, own in edits.items():
        if holder.is_html:
            own = [edit._replace(after=escaped(edit.after)) for edit in own]
        old = holder.parent[holder.key]
        changes.append((holder.parent, holder.key, new := apply_edits(old, own)))
        counting = tool.offsets(holder.parent, holder.key) if isinstance(holder.key, str) else ()
        moved: list[int] = []
        for values, keys, quote in counting:
            moved = moved or [0, *accumulate(map(len, pieces_after(old, own)))]
            if quote and old.startswith(values[quote], start := int(values[keys[0]])):
                end = start + len(values[quote])
                changes.append((values, quote, new[moved[start] : moved[end]]))
            for key in keys:
                at = min(int(values[key]), len(old))
                if shift := moved[at] - at:
                    changes.append((values, key, type(values[key])(int(values[key]) + shift)))
    for parent, key, value in changes:
        parent[key] = value


def respelled(source: Source, values: Sequence[Any]) -> bytes:
    """The file's bytes, changed only where `values` differ from what it holds."""
    text, encoding = decode_exactly(source.content, source.encoding)
    stored = [token for token in _TOKEN.finditer(text) if not token[2]]
    old, new = (list(_leaves(own)) for own in (stored_values(source), values))
    if len(stored) != len(old):
        raise OcrfixError("an object has the same key twice, so it cannot be written back")
    encoding, edits = "ascii" if text.isascii() else encoding, list[Edit]()
    for token, before, after in zip(stored, old, new, strict=True):
        if before == after:
            continue
        if not isinstance(after, str):
            edits.append(Edit(*token.span(), token[0], str(after), 1))
            continue
        at = [one.start() for one in _CHARACTER.finditer(text, token.start() + 1, token.end())]
        for kind, start, end, first, last in Levenshtein.opcodes(before, after).as_list():
            if kind != "equal":
                edits.append(Edit(at[start], at[end], "", _spelled(after[first:last], encoding), 1))
    return edit_bytes(source, edits)


def _spelled(text: str, encoding: str) -> str:
    fits = text.encode(encoding, "ignore").decode(encoding) == text
    return json.dumps(text, ensure_ascii=not fits)[1:-1]


def _leaves(value: Any) -> Iterator[Any]:
    pending = [value]
    while pending:
        value = pending.pop()
        if isinstance(value, dict | list):
            pending += reversed(value.values() if isinstance(value, dict) else value)
        else:
            yield value
