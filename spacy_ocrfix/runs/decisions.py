"""What a reader saved from the review page, applied to the same input."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from spacy.tokens import Doc

from ..annotations.extensions import DECISIONS, set_edits
from ..formats import format_of, has_pages, image, read_source
from ..formats.compression import unpacked_name
from ..formats.source import Source
from ..lattice import Lattice, code_points
from ..layout.released import in_released_order
from ..output.review import DECISIONS_VERSION, identity_of
from ..text.decoding import read_text
from ..text.edits import UNWRITABLE, Edit, clash
from ..text.errors import MALFORMED, OcrfixError, naming
from .carrying import carried
from .pages import released_texts

_SAME_INPUT = "give the same input, with the same --from, --column and --each, as for the review"
_ORDERS_OF_A_FILE = 8
_EXCEL_ENDS = "_x000D_\n", "_x000D_"


class _Reviewed(NamedTuple):
    source: str
    id: str
    decided: list[Edit]  # `after` is `before` where the reader kept what was read
    checked: list[tuple[int, int]]  # lines that the reader marked as right
    digest: str
    text: str | None  # this and the digest of its file are saved only for pages, and not always
    file: str | None

    @property
    def page(self) -> str:
        """Its number in its file, as its id gives it."""
        is_first = self.id == unpacked_name(Path(_base_name(self.source))).stem
        return "1" if is_first else self.id.rpartition("#")[2]


class Place(NamedTuple):
    """Where a document stands."""

    source: Source
    number: int  # from 1
    cache_megabytes: float  # for reading it again


@dataclass
class Decisions:
    name: str
    fingerprint: str
    documents: dict[str, list[_Reviewed]]  # by the digest of their text
    inputs: Collection[str] = ()  # the names of those of the run's files that were reviewed

    def __post_init__(self) -> None:
        self._by_page: dict[str, list[_Reviewed]] = {}
        for one in chain.from_iterable(self.documents.values()):
            self._by_page.setdefault(one.page, []).append(one)
        self._reordered: tuple[str, list[list[str]]] = "", []  # the last file's digest and pages
        self._names = {one[:2] for alike in self.documents.values() for one in alike}
        reviewed = {_base_name(source) for source, _ in self._names}
        self.inputs = reviewed.intersection(map(_base_name, self.inputs))

    @classmethod
    def of_file(cls, path: Path, inputs: Collection[str] = ()) -> Decisions:
        text = read_text(path)
        with naming(path):
            digest = hashlib.sha256(text.encode()).hexdigest()
            return cls(str(path), digest, _documents(text), inputs)

    def apply(self, doc: Doc, place: Place, report: Callable[[str], None]) -> bool:
        """Whether there were any for it. A document is known by its text, wherever its file is."""
        text, identity = doc._.ocr_lattice.text, identity_of(doc._.ocr_lattice)
        source, name = identity["source"], identity["id"]
        alike = self.documents.get(identity["digest"], [])
        is_in_place = any(_same_position(one.id, name) for one in alike)
        if not is_in_place and (found := self._read_otherwise(place) or self._escaped(text)):
            own, old = found
            self._check_fit(own, old)
            decided, checked, lost = carried(old, own.decided, own.checked, text)
            for one in lost:
                report(
                    f"{source}: page {place.number} is read otherwise than at the review, "
                    f"and {one} has no sure place in it: review that page again"
                )
        elif alike:
            own = max(
                alike,
                key=lambda one: (
                    one.id == name,
                    _same_position(one.id, name),
                    one.source == source,
                ),
            )
            self._check_fit(own, text)
            decided, checked = own.decided, own.checked
        else:
            if (source, name) in self._names:
                self._refuse(place, report)
            return False
        claims = [edit[:2] for edit in decided]
        for start, end in checked:
            claims += (start, start), (start, end), (end, end)
        set_edits(doc, DECISIONS, [e for e in decided if e.before != e.after], claims)
        return bool(own.decided or own.checked)

    def _check_fit(self, own: _Reviewed, text: str) -> None:
        ends = [edit.end for edit in own.decided] + [end for _, end in own.checked]
        if max(ends, default=0) > len(text) or any(
            text[start:end] != before for start, end, before, _, _ in own.decided
        ):
            raise OcrfixError(f"{self.name} is damaged: a decision does not fit the text")

    def _refuse(self, place: Place, report: Callable[[str], None]) -> None:
        """One page of a scan does not cost the others."""
        cause = f"text is not what {self.name} was saved for: {_SAME_INPUT}"
        source = place.source
        if not (_is_paged(source) and image.recognise(source) and image.page_count(source) > 1):
            raise OcrfixError(f"its {cause}")
        report(f"{source.name}: page {place.number}'s {cause}")

    def _read_otherwise(self, place: Place) -> tuple[_Reviewed, str] | None:
        """What was saved for this very page, and the text that the reader then saw.

        Likeness is no proof, since two copies of a form differ in little. The proof is the digest
        of the file, or else a reading of the page that has the digest of the text.
        """
        source, name = place.source, _base_name(place.source.name)
        if not (saved := self._by_page.get(str(place.number))) or not _is_paged(source):
            return None
        saved = sorted(saved, key=lambda one: (one.source != source.name, one.source))
        for one in saved:
            if one.text is not None and one.file == source.digest:
                return one, one.text
        # Reading is dear, so it is tried only for a file that has this name, or may have had it.
        saved = [
            one
            for one in saved
            if one.text is None
            and (
                _base_name(one.source) == name
                or not {name, _base_name(one.source)} & {*self.inputs}
            )
        ]
        for old in self._as_released(place) if saved else ():
            for one in saved:
                if one.digest == _digest_of(old):
                    return one, old
        return None

    def _as_released(self, place: Place) -> Iterator[str]:
        source = place.source
        if image.recognise(source):
            yield from released_texts(*place)
            return
        if self._reordered[0] != source.digest:  # an engine's file, whose lines we put in order
            readings = []
            for rank in range(_ORDERS_OF_A_FILE):
                with in_released_order(rank):
                    readings.append([one.text for one in read_source(replace(source, warnings=[]))])
            self._reordered = source.digest, readings
        for texts in self._reordered[1]:
            yield from texts[place.number - 1 : place.number]

    def _escaped(self, text: str) -> tuple[_Reviewed, str] | None:
        """Version 1 of the reading showed how Excel spells the line ends of a cell."""
        for old in (text.replace("\n", end) for end in _EXCEL_ENDS if "\n" in text):
            if saved := self.documents.get(_digest_of(old)):
                return saved[0], old
        return None

    def unused(self, applied: int) -> str | None:
        """What to tell the user if a run met only this many of the documents."""
        wanted = sum(
            bool(one.decided or one.checked) for alike in self.documents.values() for one in alike
        )
        if applied >= wanted:
            return None
        missing = f"{wanted - applied:,} of its {wanted:,} documents"
        return f"{self.name}: {missing} were not in the input: {_SAME_INPUT}"


def _is_paged(source: Source) -> bool:
    return source.batch is None and source.each != "line" and has_pages(format_of(source))


def _base_name(name: str) -> str:
    """The review may have been on another system."""
    return PureWindowsPath(name).name


def _digest_of(text: str) -> str:
    return identity_of(Lattice.from_text(text, meta={"source": "", "id": ""}))["digest"]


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
    text, digest = saved.get("text"), saved["digest"]
    if text is not None and _digest_of(text) != digest:
        raise ValueError
    names = str(saved["source"]), str(saved["id"])
    return _Reviewed(*names, decided, checked, digest, text, saved.get("file"))
