"""`ocrfix_detector`: says where the text was misread, and changes nothing."""

from collections.abc import Sequence

from spacy.language import Language
from spacy.tokens import Doc

from ..annotations.deferred import Deferred, set_spans
from ..annotations.extensions import closed_edits, lattice_of, store
from ..correction.compare.revision import revised
from ..correction.suspicion import Suspicions, suspect
from ..text.errors import OcrfixError
from .base import check_probability
from .examining import Parsing

_METHODS = ("combined", "atsumi")


@Language.factory(
    "ocrfix_detector",
    assigns=["doc._.ocr_suspicion", "token._.ocr_suspicion", "doc._.ocr_shortlist", "doc.spans"],
    default_config={
        "model": None,
        "method": "combined",
        "shortlist_threshold": 0.1,
        "grammar": None,
        "sentence_final": True,
    },
)
def make_detector(
    nlp: Language,
    name: str,
    model: str | None,
    method: str,
    shortlist_threshold: float,
    grammar: str | None,
    sentence_final: bool,
) -> "Detector":
    if method not in _METHODS:
        raise OcrfixError(f"method must be {' or '.join(_METHODS)}, not {method}")
    detector = Detector(nlp, name, model, grammar, sentence_final)
    detector.method = method
    detector.shortlist_threshold = check_probability("shortlist_threshold", shortlist_threshold)
    return detector


class Detector(Parsing):
    method: str
    shortlist_threshold: float

    def annotate(self, docs: Sequence[Doc]) -> None:
        found = self.findings(docs)
        suspicions = suspect(found, self.method == "atsumi", self.shortlist_threshold)
        for doc, findings, own in zip(docs, found, suspicions, strict=True):
            if comparison := self.workspace.comparison(lattice_of(doc), findings):
                own = revised(own, comparison, self.shortlist_threshold, self.method == "atsumi")
            self.mark_protected(doc, findings.guard)
            self.set_annotations(doc, own)

    def set_annotations(self, doc: Doc, found: Suspicions) -> None:
        for start, end, _, _, confidence in closed_edits(doc):
            found.scores[start:end] = found.scores[start:end].clip(confidence)
        store(doc, "suspicion", found.scores.astype("<f4").tobytes())
        store(doc, "shortlist", Deferred(found.shortlists))
        store(doc, "flags", found.flags)
        set_spans(doc, "ocr_flags", found.flags)
