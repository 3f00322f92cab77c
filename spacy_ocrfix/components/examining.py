"""The bases of the components that draw on the general corrector's findings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from spacy.language import Language
from spacy.tokens import Doc

from ..annotations.extensions import lattice_of
from ..correction.steps import Findings, batches
from ..correction.toolkit import Toolkit
from ..layout.asides import with_asides
from ..text.errors import naming
from .base import Component
from .workspace import Setup

_TOKENS = 4000  # in a batch


class Examining(Component):
    def setup(self) -> Setup:
        """One with no grammar of its own goes along with the first that has one."""
        for _, other in self.workspace.nlp.pipeline:
            if isinstance(other, Parsing) and other.ocr_model is self.ocr_model:
                other.toolkit()  # a bad grammar is named by its own component
                return other.setup()
        return Setup(self.ocr_model)

    def findings(self, docs: Sequence[Doc]) -> list[Findings]:
        lattices = [with_asides(lattice_of(doc)) for doc in docs]
        return self.workspace.findings(lattices, self.patterns(), self.setup())

    def annotate(self, docs: Sequence[Doc]) -> None:
        """Doing so twice does no harm."""
        raise NotImplementedError

    def __call__(self, doc: Doc) -> Doc:
        self.annotate([doc])
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        """Short Docs are examined together. Batches go by tokens, so that long ones come singly."""
        for docs in batches(stream, lambda doc: max(len(doc), _TOKENS // batch_size), _TOKENS):
            done: Iterable[Doc] = super().pipe(docs)
            with suppress(Exception):  # one at a time, the error handler gets the Doc at fault
                self.annotate(docs)
                done = docs
            yield from done


class Parsing(Examining):
    def __init__(
        self, nlp: Language, name: str, model: str | None, grammar: str | None, sentence_final: bool
    ) -> None:
        super().__init__(nlp, name, model)
        self.grammar, self.sentence_final = grammar, sentence_final

    def paths(self) -> list[str]:
        return [self.grammar] if self.grammar else []

    def prepare(self) -> None:
        self.toolkit().widener(self.ocr_model.language)

    def setup(self) -> Setup:
        text = self.text_at(self.grammar) if self.grammar else None
        return Setup(self.ocr_model, text, self.sentence_final)

    def toolkit(self) -> Toolkit:
        setup = self.setup()
        if not self.grammar:
            return self.workspace.toolkit(setup)
        with naming(self.grammar):
            return self.workspace.toolkit(setup)

    def findings(self, docs: Sequence[Doc]) -> list[Findings]:
        self.toolkit()
        return super().findings(docs)
