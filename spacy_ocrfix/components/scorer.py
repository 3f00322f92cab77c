"""Scores by character, since spaCy's token alignment cannot follow a change of text."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from spacy.training import Example
from spacy.util import registry

from ..measures import Tally


@registry.scorers("spacy_ocrfix.CharacterScorer.v1")
def make_scorer() -> Callable[..., dict[str, Any]]:
    return score_characters


def truth_of(example: Example) -> str:
    """spaCy's corpus reader gives both Docs one text, so the truth may be an extension."""
    truth = example.reference._.ocr_truth
    return example.reference.text if truth is None else truth


def score_characters(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    tally = Tally()
    for example in examples:
        doc = example.predicted
        tally.add(truth_of(example), doc._.ocr_original, doc._.ocr_corrected)
    return {
        "ocr_errors_removed": tally.errors_removed,
        "ocr_cer_before": tally.before / max(tally.characters, 1),
        "ocr_cer_after": tally.after / max(tally.characters, 1),
        "ocr_helpful": tally.helpful / max(tally.edits, 1),
        "ocr_harmful": tally.harmful / max(tally.edits, 1),
    }
