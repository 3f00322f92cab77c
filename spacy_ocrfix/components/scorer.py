"""Scores by character, since spaCy's token alignment cannot follow a change of text."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from spacy.language import Language
from spacy.training import Example
from spacy.util import registry

from ..text.measures import Tally

_AS_SPANS = "spans_ocr_corrections_per_type"


@registry.scorers("spacy_ocrfix.CharacterScorer.v1")
def make_scorer() -> Callable[..., dict[str, Any]]:
    return score_characters


def with_printed_row(scores: dict[str, Any], nlp: Language) -> dict[str, Any]:
    """`spacy evaluate` prints only keys that it knows, so ours borrow its table of spans."""
    taken = any("spans_sc_f" in nlp.get_pipe_meta(name).scores for name in nlp.pipe_names)
    if taken or _AS_SPANS not in scores:
        return scores
    return scores | {"spans_sc_per_type": scores[_AS_SPANS]}


def truth_of(example: Example) -> str:
    """spaCy's corpus reader gives both Docs one text, so the truth may be an extension."""
    truth = example.reference._.ocr_truth
    return example.reference.text if truth is None else truth


def score_characters(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    tally = Tally()
    for example in examples:
        doc = example.predicted
        tally.add(truth_of(example), doc._.ocr_original, doc._.ocr_corrected)
    precision, recall = tally.helpful / max(tally.edits, 1), max(tally.errors_removed or 0, 0)
    both = 2 * precision * recall / (precision + recall or 1)
    return {
        _AS_SPANS: {"ocr_corrections": {"p": precision, "r": recall, "f": both}},
        "ocr_errors_removed": tally.errors_removed,
        "ocr_cer_before": tally.before / max(tally.characters, 1),
        "ocr_cer_after": tally.after / max(tally.characters, 1),
        "ocr_helpful": precision,
        "ocr_harmful": tally.harmful / max(tally.edits, 1),
    }
