"""`ocrfix_candidates`: puts the widened lattice on the Doc."""

from spacy.language import Language
from spacy.tokens import Doc

from ..extensions import lattice_of
from .examining import Examining


@Language.factory(
    "ocrfix_candidates", assigns=["doc._.ocr_lattice"], default_config={"model": None}
)
def make_candidates(nlp: Language, name: str, model: str | None) -> "Candidates":
    return Candidates(nlp, name, model)


class Candidates(Examining):
    def __call__(self, doc: Doc) -> Doc:
        lattice_of(doc).proposal_rows = self.findings(doc).proposals()
        return doc
