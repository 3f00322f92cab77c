"""What the components for closed languages share: a sure match outranks the general corrector."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from spacy.tokens import Doc

from ..annotations.deferred import set_spans
from ..annotations.extensions import store, stored
from ..text.errors import OcrfixError
from .base import Component

_SCOPES = ("text", "field")


def check_scope(scope: str) -> str:
    if scope not in _SCOPES:
        raise OcrfixError(f"scope must be {' or '.join(_SCOPES)}, not {scope}")
    return scope


def set_matches(
    component: Component,
    doc: Doc,
    source: str,
    name: str,
    matches: Sequence[Any],
    label: str,
    claims: Sequence[tuple[int, int]],
) -> None:
    """Each match has a `record` and `edits`. A span's label is the record's kind, or `label`."""
    records = [match.record for match in matches]
    store(doc, name, records)
    ranges = [(one["start"], one["end"], one.get("kind", label)) for one in records]
    set_spans(doc, f"ocr_{name}", [one for one in ranges if one[0] < one[1]])
    if matches or stored(doc, "edits") is None:
        edits = [edit for match in matches for edit in match.edits]
        component.publish(doc, component.guard(doc), source, edits, claims)
