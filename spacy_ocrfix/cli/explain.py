"""`ocrfix explain`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from ..components.corrector import Corrector
from ..correction.explanation import Explanation
from ..formats import read_lattices
from ..lattice import Lattice
from ..pipeline import make_doc
from ..runs import assembly
from ..text.errors import OcrfixError
from . import options

_CONTEXT = 12


def explain(
    text: Annotated[str | None, typer.Argument(help="The text as it was read.")] = None,
    file: Annotated[Path | None, typer.Option(help="An OCR file, in place of the text.")] = None,
    config: options.Config = "default",
    lexicon: options.Lexicon = None,
    min_confidence: options.MinConfidence = None,
    protect: options.Protect = None,
    rules: options.Rules = None,
) -> None:
    """Show why each edit was made or offered."""
    if (text is None) == (file is None):
        raise OcrfixError("give a text, or an OCR file with --file")
    nlp = assembly.pipeline(config, lexicon, min_confidence, protect, rules)
    corrector = next((one for _, one in nlp.pipeline if isinstance(one, Corrector)), None)
    if corrector is None:
        raise OcrfixError(f"{config} has no ocrfix_corrector, so there is nothing to explain")
    for lattice in read_lattices(file) if file else [Lattice.from_text(text or "")]:
        explanations = corrector.explain(nlp(make_doc(nlp, lattice)))
        lines = [line for one in explanations for line in _lines(one, lattice.text)]
        for line in lines or ["No edit was made or offered."]:
            print(re.sub("[\x00-\x1f\x7f-\x9f]", " ", line))


def _lines(explanation: Explanation, text: str) -> Iterator[str]:
    start, end, before, after, confidence = explanation.edit
    left, right = text[max(start - _CONTEXT, 0) : start], text[end : end + _CONTEXT]
    yield f"{left}[{before}→{after}]{right}"
    verdict = (
        f"  {'made' if explanation.made else 'offered'} at {start}: confidence {confidence:.2f}"
    )
    if explanation.harm is None:
        yield f"{verdict}, from a rule or a closed list"
        return
    yield f"{verdict}, risk of harm {explanation.harm:.2f}"
    named = ((one or "(nothing)", chance) for one, chance in explanation.candidates)
    listed = (f"{'(any other)' if one == '〓' != before else one} {p:.2f}" for one, p in named)
    yield f"  candidates: {', '.join(listed)}"
    for side, bunsetsu in zip(("read", "edited"), explanation.parses, strict=True):
        yield f"  parse as {side}: {' / '.join(bunsetsu)}"
    yield "  evidence: " + ", ".join(f"{name} {share:+.1f}" for name, share in explanation.reasons)
