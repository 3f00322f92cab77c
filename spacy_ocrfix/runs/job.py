"""The work on one file or batch, in a form that can be sent to any worker."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import load_model_from_config
from thinc.api import Config

from .. import __version__
from ..components.base import Component
from ..formats import format_of, has_pages, read_source
from ..formats.batches import halves_of, lattices_of, placed
from ..formats.faults import cause_of
from ..formats.source import Source
from ..output import WRITERS, merged
from ..pipeline import MAX_LENGTH, make_doc
from ..text.errors import OcrfixError
from .decisions import Decisions
from .summary import Summary

_MOST_LEXEMES = 150_000
_pipelines: dict[str, Language] = {}  # of this process, by fingerprint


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

    @classmethod
    def of(
        cls, nlp: Language, writer: str, with_state: bool, decisions: Decisions | None = None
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
        return cls(digest.hexdigest(), writer, config, state, decisions)

    def _pipeline(self) -> Language:
        if self.fingerprint not in _pipelines:
            nlp = load_model_from_config(Config().from_str(self.config), auto_fill=True)
            for name, state in self.state.items():
                component: Any = nlp.get_pipe(name)
                component.from_bytes(state, exclude=["vocab"])
            nlp.max_length = MAX_LENGTH
            _pipelines.clear()
            _pipelines[self.fingerprint] = nlp
        return _pipelines[self.fingerprint]

    def run(self, source: Source) -> Outcome:
        """A batch that fails is halved until its bad records stand alone."""
        outcome = self._attempt(source)
        if outcome.error is None or source.batch is None:
            return outcome
        if not (halves := halves_of(source)):
            summary = Summary(errors=[placed(source, outcome.error)], bad_records=1)
            return Outcome(WRITERS[self.writer].for_bad_record(source), summary)
        outcomes, summary = list(map(self.run, halves)), Summary()
        for half in outcomes:
            summary.add(half.summary)
            summary.warnings += [
                one for one in half.summary.warnings if one not in summary.warnings
            ]
        return Outcome(merged(self.writer, [half.part for half in outcomes]), summary)

    def _attempt(self, source: Source) -> Outcome:
        nlp, summary = self._pipeline(), Summary()
        components = [one for _, one in nlp.pipeline if isinstance(one, Component)]

        source.counts = summary.left_out

        def docs() -> Iterator[Doc]:
            lattices = lattices_of(source) if source.batch else read_source(source)
            for doc in nlp.pipe(make_doc(nlp, lattice) for lattice in lattices):
                if self.decisions:
                    summary.decided += self.decisions.apply(doc)
                summary.count(doc)
                _warn_of_list(components, source, doc._.ocr_lattice.text)
                yield doc

        try:
            # Garbled text has no end of new words, and spaCy would keep them all.
            with nlp.memory_zone() if len(nlp.vocab) > _MOST_LEXEMES else nullcontext():
                part = WRITERS[self.writer].part(source, docs())
            summary.warnings = [f"warning: {message}" for message in source.warnings]
            return Outcome(part, summary)
        except (ValueError, MemoryError) as error:
            cause = "out of memory" if isinstance(error, MemoryError) else cause_of(error)
            cause = " ".join(cause.split())
            named = isinstance(error, OcrfixError) and cause.startswith(source.name)
            return Outcome(b"", Summary(), cause if named else f"{source.name}: {cause}")


def _warn_of_list(components: list[Component], source: Source, text: str) -> None:
    if any(one.takes_list_for_one(text) for one in components) and (
        (name := format_of(source)) == "text" or has_pages(name)
    ):
        source.warn(
            "it looks like a list, but was read as one address or name: "
            "add --each line to correct every line"
        )
