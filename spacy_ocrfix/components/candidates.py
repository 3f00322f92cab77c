"""`ocrfix_candidates`: puts the widened lattice on the Doc."""

from __future__ import annotations

from spacy.language import Language
from spacy.tokens import Doc

from ..extensions import lattice_of
from ..search.judge import searcher_for
from .base import Component


@Language.factory(
    "ocrfix_candidates", assigns=["doc._.ocr_lattice"], default_config={"model": None}
)
def make_candidates(nlp: Language, name: str, model: str | None) -> Candidates:
    return Candidates(name, model=model)


class Candidates(Component):
    def __init__(self, name: str, *, model: str | None) -> None:
        super().__init__(name, model)

    def __call__(self, doc: Doc) -> Doc:
        lattice = lattice_of(doc)
        lattice.proposal_rows = searcher_for(self.ocr_model).proposals(lattice)
        return doc
