"""`ocrfix explain`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from ..components.corrector import Corrector
from ..correction.explanation import Explanation, meaning
from ..formats import read_source
from ..formats.faults import blamed_on
from ..formats.source import Source
from ..lattice import Lattice
from ..pipeline import make_doc
from ..runs import assembly, pages
from ..runs.feeding import Feeder
from ..runs.inputs import Input
from ..runs.partners import with_partners
from ..text.errors import OcrfixError
from . import options

_CONTEXT = 12
_FILE_NAME = re.compile(r"[^\n]+\.[A-Za-z]{2,6}")


def explain(
    text: Annotated[str | None, typer.Argument(help="The text as it was read, or a file.")] = None,
    file: Annotated[Path | None, typer.Option(help="An OCR file, in place of the text.")] = None,
    config: options.Config = "default",
    lexicon: options.Lexicon = None,
    min_confidence: options.MinConfidence = None,
    protect: options.Protect = None,
    rules: options.Rules = None,
    format: options.Format = None,
    encoding: options.Encoding = None,
    column: options.Column = None,
    others: options.Others = None,
    others_format: options.OthersFormat = None,
    opinion: options.Opinion = None,
    cache_mb: options.CacheMegabytes = options.CACHE_MEGABYTES,
    no_cache: options.NoCache = False,
) -> None:
    """Show why each edit was made or offered."""
    if (text is None) == (file is None):
        raise OcrfixError("give a text, or an OCR file with --file")
    file = file or _file_named(text or "")
    if file and file.is_dir():
        raise OcrfixError(f"{file} is a folder: explain takes one file")
    named = file or Path("text")
    (input,) = options.accompany([Input(named, Path(named.name))], others, others_format, opinion)
    nlp = assembly.pipeline(config, lexicon, min_confidence, protect, rules)
    corrector = next((one for _, one in nlp.pipeline if isinstance(one, Corrector)), None)
    if corrector is None:
        raise OcrfixError(f"{config} has no ocrfix_corrector, so there is nothing to explain")
    if file:
        source = Source.of_file(file, format, encoding, column)
        lattices = read_source(source)
    else:
        source = Source(named.name, b"")
        lattices = iter([Lattice.from_text(text or "", meta={"id": "the text"})])
    source.partners = Feeder({"column": column}).whole_partners(input)
    pages.give_readers(source, (), 0 if no_cache else cache_mb)
    for lattice in _with_evidence(source, lattices):
        explanations = corrector.explain(nlp(make_doc(nlp, lattice)))
        lines = [line for one in explanations for line in _lines(one, lattice.text)]
        for line in lines or ["No edit was made or offered."]:
            print(re.sub("[\x00-\x1f\x7f-\x9f]", " ", line))


def _file_named(text: str) -> Path | None:
    """Nobody wants a file's name corrected."""
    if text == "-" or os.path.exists(text):
        options.say(f"Explaining the content of {'standard input' if text == '-' else text}.")
        return Path(text)
    if _FILE_NAME.fullmatch(text):
        options.warn(f"there is no file {text}, so that name itself is taken for the text")
    return None


def _with_evidence(source: Source, lattices: Iterator[Lattice]) -> Iterator[Lattice]:
    with blamed_on(source.name):
        yield from with_partners(source, lattices, options.warn)
    for message in source.warnings:
        options.warn(message)


def _lines(explanation: Explanation, text: str) -> Iterator[str]:
    start, end, before, after, confidence = explanation.edit
    left, right = text[max(start - _CONTEXT, 0) : start], text[end : end + _CONTEXT]
    yield f"{left}[{before}→{after}]{right}"
    verdict = (
        f"  {'made' if explanation.made else 'offered'} at {start}: confidence {confidence:.2f}"
    )
    if explanation.origins:
        verdict += f", as in {' and '.join(explanation.origins)}"
    if explanation.harm is None:
        yield f"{verdict}, from a rule or a closed list"
        return
    yield f"{verdict}, risk of harm {explanation.harm:.2f}"
    named = ((one or "(nothing)", chance) for one, chance in explanation.candidates)
    listed = (f"{'(any other)' if one == '〓' != before else one} {p:.2f}" for one, p in named)
    if explanation.candidates:
        yield f"  candidates: {', '.join(listed)}"
    for name, _, own in explanation.said:
        yield f"  {name} has: {own or '(nothing)'}"
    for side, bunsetsu in zip(("read", "edited"), explanation.parses, strict=True):
        yield f"  parse as {side}: {' / '.join(bunsetsu)}"
    yield "  evidence: " + ", ".join(f"{name} {share:+.1f}" for name, share in explanation.reasons)
    yield from (
        f"    {name}: {meaning(name) or 'not described'}" for name, _ in explanation.reasons
    )
