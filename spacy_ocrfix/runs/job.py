"""The tasks of a run, in a form that can be sent to any worker."""

from __future__ import annotations

import hashlib
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import load_model_from_config
from thinc.api import Config

from .. import __version__
from ..components.base import Component
from ..components.consult import Consultant, consultation_of
from ..consult.adviser import Adviser
from ..formats import format_of, has_pages, image
from ..formats.batches import by_halves, lattices_of
from ..formats.faults import blamed_on
from ..formats.source import Source
from ..output import WRITERS, merged, same, searchable
from ..pipeline import MAX_LENGTH, make_doc
from ..text.errors import OcrfixError
from . import pages
from .decisions import Decisions, Place
from .partners import with_partners
from .summary import Summary

_MOST_LEXEMES = 150_000
_CHECKS = {"pdf": searchable.check, "same": same.check}
_pipelines: dict[str, Language] = {}  # of this process, by fingerprint
_one_at_a_time = threading.RLock()  # Dask may use threads, which a pipeline does not allow


class Outcome(NamedTuple):
    part: bytes
    summary: Summary
    error: str | None = None  # which costs the whole file


@dataclass
class Job:
    """A pipeline and a writer. It carries the state, so that workers need no files."""

    fingerprint: str
    writer: str
    config: str = field(repr=False)
    state: dict[str, bytes] = field(repr=False)
    decisions: Decisions | None = field(default=None, repr=False)
    cache_megabytes: float = 0
    adviser: Adviser | None = field(default=None, repr=False)  # which no config or state holds

    @classmethod
    def of(
        cls,
        nlp: Language,
        writer: str,
        with_state: bool,
        decisions: Decisions | None = None,
        cache_megabytes: float = 0,
    ) -> Job:
        config, digest = nlp.config.to_str(), hashlib.sha256()
        parts = [__version__, writer, config, *nlp.pipe_names]
        parts += [
            part for _, c in nlp.pipeline if isinstance(c, Component) for part in c.fingerprint()
        ]
        parts += [decisions.fingerprint] if decisions else []
        for part in parts:
            digest.update(part.encode() + b"\0")
        _pipelines[digest.hexdigest()] = nlp
        savers = [(name, getattr(c, "to_bytes", None)) for name, c in nlp.pipeline if with_state]
        state = {name: save(exclude=["vocab"]) for name, save in savers if save}
        adviser = next((one.adviser for one in _consultants(nlp)), None)
        return cls(digest.hexdigest(), writer, config, state, decisions, cache_megabytes, adviser)

    def _pipeline(self) -> Language:
        if self.fingerprint not in _pipelines:
            nlp = load_model_from_config(Config().from_str(self.config), auto_fill=True)
            for name, state in self.state.items():
                component: Any = nlp.get_pipe(name)
                component.from_bytes(state, exclude=["vocab"])
            nlp.max_length = MAX_LENGTH
            _pipelines.clear()
            _pipelines[self.fingerprint] = nlp
        for consultant in _consultants(_pipelines[self.fingerprint]):
            consultant.adviser, consultant.warns = self.adviser, False
        return _pipelines[self.fingerprint]

    def check(self, source: Source) -> None:
        """Raises what the writer would, before any picture is read."""
        with _task(source):
            if check := _CHECKS.get(self.writer):
                check(source)

    def count_pages(self, scan: Source) -> int:
        with _task(scan):
            return image.page_count(scan)

    def read_page(self, scan: Source, number: int) -> bytes:
        with _task(scan), blamed_on(f"page {number}"):
            return pages.packed_page(scan, self.cache_megabytes, number)

    def run(self, source: Source, read: Sequence[Sequence[bytes]] = ()) -> Outcome:
        """`read` has the pages of each of the source's scans, if they have been read already."""
        try:
            with _task(source):
                if pages.give_readers(source, read, self.cache_megabytes) and not read:
                    self.check(source)
                outcomes = list(by_halves(source, self._attempt, self._for_bad_record))
                if len(outcomes) == 1:
                    return outcomes[0]
                summary = Summary()
                for outcome in outcomes:
                    summary.add(outcome.summary)
                    summary.take_warnings(outcome.summary)
                return Outcome(merged(self.writer, [one.part for one in outcomes]), summary)
        except OcrfixError as error:
            return Outcome(b"", Summary(), str(error))

    def _for_bad_record(self, record: Source, error: str) -> Outcome:
        summary = Summary(errors=[error], bad_records=1)
        return Outcome(WRITERS[self.writer].for_bad_record(record), summary)

    def _attempt(self, source: Source) -> Outcome:
        nlp, summary = self._pipeline(), Summary()
        components = [one for _, one in nlp.pipeline if isinstance(one, Component)]
        source.counts = summary.left_out

        def docs() -> Iterator[Doc]:
            lattices = with_partners(source, lattices_of(source), summary.report)
            leaves, counts = {leaf.name: leaf for leaf in source.leaves}, Counter[str]()
            for doc in nlp.pipe(make_doc(nlp, lattice) for lattice in lattices):
                if self.decisions:
                    file = leaves.get(str(doc._.ocr_lattice.meta["source"]), source)
                    counts[file.name] += 1
                    place = Place(file, counts[file.name], self.cache_megabytes)
                    summary.decided += self.decisions.apply(doc, place, summary.report)
                summary.count(doc)
                if self.adviser:
                    _note_consultation(doc, source, summary)
                _warn_of_list(components, source, doc._.ocr_lattice.text)
                yield doc

        # Garbled text has no end of new words, and spaCy would keep them all.
        zone = nlp.memory_zone() if len(nlp.vocab) > _MOST_LEXEMES else nullcontext()
        with blamed_on(source.name), zone:
            part = WRITERS[self.writer].part(source, docs())
        summary.warnings = [f"warning: {message}" for message in source.warnings]
        return Outcome(part, summary)


@contextmanager
def _task(source: Source) -> Iterator[None]:
    with _one_at_a_time, blamed_on(source.name):
        yield


def _consultants(nlp: Language) -> list[Consultant]:
    return [one for _, one in nlp.pipeline if isinstance(one, Consultant)]


def _note_consultation(doc: Doc, source: Source, summary: Summary) -> None:
    usage, problems = consultation_of(doc)
    summary.consulted += usage
    for problem in problems:
        source.warn(f"some advice is missing, and our own corrections stand there: {problem}")


def _warn_of_list(components: list[Component], source: Source, text: str) -> None:
    if any(one.takes_list_for_one(text) for one in components) and (
        (name := format_of(source)) == "text" or has_pages(name)
    ):
        source.warn(
            "it looks like a list, but was read as one address or name: "
            "add --each line to correct every line"
        )
