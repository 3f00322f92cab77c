"""`ocrfix_lexicon`: matches a user's word list, and the document's own confident words."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from ..annotations.extensions import lattice_of
from ..chartag.lexicon import Term, TermReader, confident_words
from ..chartag.wordlist import read_terms
from ..lattice import Lattice
from ..models.bundle import Model
from ..text.errors import OcrfixError, naming
from .base import check_probability
from .closed import check_scope, set_matches
from .examining import Examining


@Language.factory(
    "ocrfix_lexicon",
    assigns=["doc.spans", "span._.ocr_term", "doc._.ocr_edits"],
    default_config={
        "model": None,
        "path": None,
        "scope": "text",
        "personal": True,
        "min_confidence": 0.6,
    },
)
def make_lexicon(
    nlp: Language,
    name: str,
    model: str | None,
    path: str | None,
    scope: str,
    personal: bool,
    min_confidence: float,
) -> "LexiconMatcher":
    matcher = LexiconMatcher(nlp, name, model)
    matcher.path, matcher.scope, matcher.personal = path, check_scope(scope), personal
    matcher.min_confidence = check_probability("min_confidence", min_confidence)
    return matcher


@lru_cache(maxsize=2)
def _reader(text: str, is_table: bool, model: Model, scope: str) -> TermReader:
    return TermReader(read_terms(text, is_table), model, scope)


class LexiconMatcher(Examining):
    path: str | None
    scope: str
    personal: bool
    min_confidence: float

    def paths(self) -> list[str]:
        return [self.path] if self.path else []

    def prepare(self) -> None:
        if self.path or self.scope == "field":
            self._listed()

    def _listed(self) -> TermReader:
        if not self.path:
            raise OcrfixError("names are matched against a word list: give one with --lexicon")
        model, text = self.ocr_model, self.text_at(self.path)
        is_table = self.path.lower().removesuffix(".xz").endswith((".csv", ".tsv"))
        with naming(self.path):
            return _reader(text, is_table, model, self.scope)

    def takes_list_for_one(self, text: str) -> bool:
        return self.scope == "field" and "\n" in text.strip()

    def annotate(self, docs: Sequence[Doc]) -> None:
        found = self.findings(docs) if self.scope == "text" else [None] * len(docs)
        for doc, findings in zip(docs, found, strict=True):
            if findings:
                terms = self._in_text(lattice_of(doc), findings.change_chances())
            else:
                terms = self._listed().in_field(lattice_of(doc), self.min_confidence)
            claims = [(term.record["start"], term.record["end"]) for term in terms]
            set_matches(self, doc, "lexicon", "terms", terms, "TERM", claims)

    def _in_text(self, lattice: Lattice, doubt: np.ndarray) -> list[Term]:
        terms = self._listed().in_text(lattice, doubt, self.min_confidence) if self.path else []
        if self.personal and (words := confident_words(lattice.text, doubt)):
            taken = {at for term in terms for at in range(term.record["start"], term.record["end"])}
            own = TermReader(words, self.ocr_model, "personal")
            for term in own.in_text(lattice, doubt, self.min_confidence):
                if term.edits and taken.isdisjoint(range(term.record["start"], term.record["end"])):
                    terms.append(term)
        return sorted(terms, key=lambda term: term.record["start"])
