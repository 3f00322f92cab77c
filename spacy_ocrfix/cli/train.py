"""`ocrfix train`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ..errors import OcrfixError
from ..pipeline import load
from . import options

_ANEW = "Building a model anew"


def train(
    output: options.PipelineFolder,
    pages: Annotated[
        list[Path] | None,
        typer.Option(
            "--pages", "--pairs", help="OCR files with NAME.gt.txt beside them, or pairs."
        ),
    ] = None,
    text: Annotated[Path | None, typer.Option(help="Plain text of your field, to mix in.")] = None,
    config: options.Config = "default",
    corpus: Annotated[
        Path | None,
        typer.Option(
            help="Build every part anew from this text and --pages.", rich_help_panel=_ANEW
        ),
    ] = None,
    weight: Annotated[
        list[str] | None, typer.Option(help="NAME=NUMBER for a corpus file.", rich_help_panel=_ANEW)
    ] = None,
    confusions: Annotated[
        Path | None,
        typer.Option(help="More pages, for the error model alone.", rich_help_panel=_ANEW),
    ] = None,
    font: Annotated[
        list[Path] | None, typer.Option(help="A font to learn glyphs from.", rich_help_panel=_ANEW)
    ] = None,
    effort: Annotated[
        float, typer.Option(min=0.01, help="Scales the training steps.", rich_help_panel=_ANEW)
    ] = 1.0,
) -> None:
    """Adapt the model to your engine (--pages) or your field (--text), or build one (--corpus)."""
    from ..training import adaptation, glyphs, recipe
    from ..training.corpus import read_corpus
    from ..training.pairs import read_pairs

    if not pages and (corpus or not text):
        raise OcrfixError("give --pages or --text to adapt, or --pages and --corpus to build anew")
    if not corpus and (weight or confusions or font):
        raise OcrfixError("--weight, --confusions and --font go with --corpus")
    options.check_free(output)
    nlp = load(config)
    pairs = [pair for path in pages or () for pair in read_pairs(path)]
    field = read_corpus(text, {}, hold_out=False) if text else None
    if corpus:
        more = read_pairs(confusions) if confusions else []
        fonts = font or glyphs.installed_fonts()
        texts = read_corpus(corpus, dict(map(_weight, weight or ())), hold_out=True)
        model = recipe.build_model(texts, pairs, more, fonts, effort, options.say)
    else:
        model = options.model_of(nlp, config)
        model = adaptation.adapt_to_pairs(model, pairs, options.say) if pairs else model
    if field:  # last, since the text may hold the pairs' own, which would mislead the judge
        model = adaptation.adapt_to_text(model, field.parts, options.say)
    options.save_pipeline(nlp, model, output)


def _weight(setting: str) -> tuple[str, float]:
    name, _, number = setting.partition("=")
    if not number.replace(".", "", 1).isdecimal() or not float(number):
        raise OcrfixError(f"--weight {setting}: write NAME=NUMBER, with a number above 0")
    return name, float(number)
