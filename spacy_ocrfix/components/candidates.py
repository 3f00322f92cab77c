"""`ocrfix_candidates`: puts the widened lattice on the Doc."""

from collections.abc import Sequence

from spacy.language import Language
from spacy.tokens import Doc

from ..annotations.extensions import lattice_of
from .examining import Examining


@Language.factory(
    "ocrfix_candidates", assigns=["doc._.ocr_lattice"], default_config={"model": None}
)
def make_candidates(nlp: Language, name: str, model: str | None) -> "Candidates":
    return Candidates(nlp, name, model)


class Candidates(Examining):
    def annotate(self, docs: Sequence[Doc]) -> None:
        for doc, findings in zip(docs, self.findings(docs), strict=True):
            lattice_of(doc).proposal_rows = findings.proposals()
