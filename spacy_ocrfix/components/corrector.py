"""`ocrfix_corrector`: decides on edits, and writes them beside the text."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from ..annotations import opinion  # noqa: F401  (it registers its extension)
from ..annotations.deferred import Deferred, set_spans
from ..annotations.extensions import CORRECTOR, lattice_of, store, stored
from ..correction.compare import compare
from ..correction.compare.ruling import Ruling, Weighed
from ..correction.decision import Decision, decide, other_readings
from ..correction.explanation import Explanation, explain
from ..correction.phrasing import bunsetsu_finder
from ..correction.steps import Findings, examine
from ..text.errors import OcrfixError
from ..text.patterns import compile_pattern
from .base import Component, check_probability
from .examining import Parsing
from .scorer import truth_of, with_printed_row

MIN_CONFIDENCE = 0.4


@Language.factory(
    "ocrfix_corrector",
    assigns=[
        "doc._.ocr_corrected",
        "doc._.ocr_edits",
        "doc._.ocr_offers",
        "doc._.ocr_nbest",
        "token._.ocr_corrected",
        "doc.spans",
    ],
    default_config={
        "model": None,
        "min_confidence": MIN_CONFIDENCE,
        "nbest": 5,
        "grammar": None,
        "sentence_final": True,
        "protect": [],
        "scorer": {"@scorers": "spacy_ocrfix.CharacterScorer.v1"},
    },
    default_score_weights={
        "ocr_errors_removed": 1.0,
        "ocr_cer_before": None,
        "ocr_cer_after": None,
        "ocr_helpful": None,
        "ocr_harmful": None,
    },
)
def make_corrector(
    nlp: Language,
    name: str,
    model: str | None,
    min_confidence: float,
    nbest: int,
    grammar: str | None,
    sentence_final: bool,
    protect: list[str],
    scorer: Callable | None,
) -> "Corrector":
    corrector = Corrector(nlp, name, model, grammar, sentence_final)
    corrector.min_confidence = check_probability("min_confidence", min_confidence)
    if nbest < 1:
        raise OcrfixError(f"nbest must be at least 1, not {nbest}")
    corrector.nbest, corrector.scorer = nbest, scorer
    corrector.protect = check_patterns(protect)
    return corrector


def check_patterns(patterns: list[str]) -> list[str]:
    for pattern in patterns:
        compile_pattern(pattern, f"protect: {pattern}")
    return patterns


class Corrector(Parsing):
    min_confidence: float
    nbest: int
    scorer: Callable | None

    def annotate(self, docs: Sequence[Doc]) -> None:
        found = self.findings(docs)
        decisions = list(map(self._decide, docs, found))
        for doc, findings, decision in zip(docs, found, decisions, strict=True):
            self.set_annotations(doc, findings, decision)

    def _decide(self, doc: Doc, findings: Findings) -> Decision:
        alone = decide(findings, self.min_confidence)
        comparison = self.workspace.comparison(lattice_of(doc), findings)
        return Ruling(comparison, alone, self.min_confidence).decision() if comparison else alone

    def set_annotations(self, doc: Doc, findings: Findings, decision: Decision) -> None:
        self.publish(doc, findings.guard, CORRECTOR, decision.edits)
        store(doc, "offers", list(map(tuple, decision.offers)))
        if isinstance(decision, Weighed) or stored(doc, "origins"):  # an opinion may be withdrawn
            store(doc, "origins", getattr(decision, "origins", []))
        store(doc, "nbest", Deferred(partial(_readings, decision, self.nbest)))
        store(doc, "bunsetsu", bunsetsu := Deferred(bunsetsu_finder(findings, decision.taken)))
        set_spans(doc, "bunsetsu", bunsetsu)

    def score(self, examples: Iterable[Example], **options: Any) -> dict[str, Any]:
        return with_printed_row(super().score(examples, **options), self.workspace.nlp)

    def explain(self, doc: Doc) -> list[Explanation]:
        """Of the edits and offers on a Doc that has been through the pipeline."""
        findings = examine(lattice_of(doc), self.toolkit(), self.guard(doc), in_full=True)
        ruling = None
        if comparison := compare(lattice_of(doc), findings):
            ruling = Ruling(comparison, decide(findings, self.min_confidence), self.min_confidence)
        return explain(findings, Decision(doc._.ocr_edits, doc._.ocr_offers), ruling)

    def initialize(self, get_examples: Callable[[], Iterable[Example]], *, nlp: Any = None) -> None:
        """Adapt the model to the examples, for every component of `nlp` that shares it.

        Examples with no errors in them teach nothing, and leave the model as it is.
        """
        from ..training.adaptation import adapt_to_pairs
        from ..training.pairs import Pair

        pairs = []
        for example in get_examples():
            lattice = example.reference._.ocr_lattice
            if lattice is None or lattice.text != example.predicted.text:
                lattice = lattice_of(example.predicted)
            pairs.append(Pair(lattice, truth_of(example)))
        if all(pair.lattice.text == pair.truth for pair in pairs):
            return
        old = self.ocr_model
        self.ocr_model = adapt_to_pairs(old, pairs, lambda step: None)
        for _, component in nlp.components if nlp else ():
            if isinstance(component, Component) and component.ocr_model is old:
                component.ocr_model = self.ocr_model


def _readings(decision: Decision, count: int) -> list[tuple[float, list[Any]]]:
    readings = other_readings(decision.edits, decision.offers, count)
    return [(score, list(map(tuple, edits))) for score, edits in readings]
