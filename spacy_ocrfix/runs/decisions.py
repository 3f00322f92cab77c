"""What a reader saved from the review page, applied to the same input."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from spacy.tokens import Doc

from ..annotations.extensions import DECISIONS, set_edits
from ..lattice import code_points
from ..output.review import DECISIONS_VERSION, identity_of
from ..text.decoding import read_text
from ..text.edits import UNWRITABLE, Edit, clash
from ..text.errors import MALFORMED, OcrfixError, naming

_SAME_INPUT = "give the same input, with the same --from, --column and --each, as for the review"


class _Reviewed(NamedTuple):
    source: str
    id: str
    decided: list[Edit]  # `after` is `before` where the reader kept what was read
    checked: list[tuple[int, int]]  # lines that the reader marked as right


@dataclass
class Decisions:
    name: str
    fingerprint: str
    documents: dict[str, list[_Reviewed]]  # by the digest of their text

    def __post_init__(self) -> None:
        self._names = {one[:2] for alike in self.documents.values() for one in alike}

    @classmethod
    def of_file(cls, path: Path) -> Decisions:
        text = read_text(path)
        with naming(path):
            return cls(str(path), hashlib.sha256(text.encode()).hexdigest(), _documents(text))

    def apply(self, doc: Doc) -> bool:
        """Whether there were any for it. A document is known by its text, wherever its file is."""
        text, identity = doc._.ocr_lattice.text, identity_of(doc._.ocr_lattice)
        source, name = identity["source"], identity["id"]
        if not (alike := self.documents.get(identity["digest"])):
            if (source, name) in self._names:
                raise OcrfixError(f"its text is not what {self.name} was saved for: {_SAME_INPUT}")
            return False
        own = max(
            alike,
            key=lambda one: (one.id == name, _same_position(one.id, name), one.source == source),
        )
        claims = [edit[:2] for edit in own.decided]
        for start, end in own.checked:
            claims += (start, start), (start, end), (end, end)
        if any(text[start:end] != before for start, end, before, _, _ in own.decided) or any(
            end > len(text) for _, end in claims
        ):
            raise OcrfixError(f"{self.name} is damaged: a decision does not fit the text")
        set_edits(doc, DECISIONS, [e for e in own.decided if e.before != e.after], claims)
        return bool(claims)

    def unused(self, applied: int) -> str | None:
        """What to tell the user if a run met only this many of the documents."""
        wanted = sum(any(one[2:]) for alike in self.documents.values() for one in alike)
        if applied >= wanted:
            return None
        missing = f"{wanted - applied:,} of its {wanted:,} documents"
        return f"{self.name}: {missing} were not in the input: {_SAME_INPUT}"


def _same_position(saved: str, own: str) -> bool:
    """Whether two ids give the same place in a file, which may have been renamed."""
    return saved.partition("#")[2] == own.partition("#")[2]


def _documents(text: str) -> dict[str, list[_Reviewed]]:
    try:
        saved = json.loads(text)
        version = saved["ocrfix_decisions"]
    except (*MALFORMED, RecursionError):
        raise OcrfixError("it is not a whole file of decisions from the review page") from None
    if version != DECISIONS_VERSION:
        raise OcrfixError(
            f"it has format version {version}, and this release reads version "
            f"{DECISIONS_VERSION}: upgrade spacy_ocrfix"
        )
    documents: dict[str, list[_Reviewed]] = {}
    try:
        for one in saved["documents"]:
            documents.setdefault(one["digest"], []).append(_reviewed(one))
    except MALFORMED:
        raise OcrfixError("it is damaged: save it from the review page again") from None
    return documents


def _reviewed(saved: dict[str, Any]) -> _Reviewed:
    decided = sorted(
        Edit(one["start"], one["end"], one["before"], one["after"], 1.0)
        for one in saved["decisions"]
    )
    checked = [(start, end) for start, end in saved["checked"]]
    written = "".join(edit.before + edit.after for edit in decided)
    code_points(written)
    ranges = [*(edit[:2] for edit in decided), *checked]
    if (
        UNWRITABLE.search(written)
        or any(map(clash, decided, decided[1:]))
        or not all(type(start) is type(end) is int and 0 <= start <= end for start, end in ranges)
    ):
        raise ValueError
    return _Reviewed(str(saved["source"]), str(saved["id"]), decided, checked)
