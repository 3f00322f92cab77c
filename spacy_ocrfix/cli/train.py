"""`ocrfix train`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from ..pipeline import load
from ..runs import assembly
from ..text.errors import OcrfixError
from . import options


def _anew(help: str, **settings: Any) -> Any:
    return typer.Option(help=help, rich_help_panel="Building a model anew", **settings)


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
        _anew("Build every part anew from this text and --pages."),
    ] = None,
    weight: Annotated[list[str] | None, _anew("NAME=NUMBER for a corpus file.")] = None,
    confusions: Annotated[
        Path | None,
        _anew("More pages, for the error model alone."),
    ] = None,
    font: Annotated[list[Path] | None, _anew("A font to learn glyphs from.")] = None,
    prewar: Annotated[str | None, _anew("The name of the corpus file in old spelling.")] = None,
    group: Annotated[
        list[str] | None, _anew("NAME,NAME: corpus files that are left out together for the judge.")
    ] = None,
    words: Annotated[list[Path] | None, _anew("A word list: .tsv with costs, or EDICT.")] = None,
    kanji_pairs: Annotated[Path | None, _anew("A .tsv of kanji pairs' log probabilities.")] = None,
    addresses: Annotated[
        Path | None, _anew("Scanned addresses, to fit the address costs to.")
    ] = None,
    names: Annotated[list[Path] | None, _anew("Misread names, to fit the name costs to.")] = None,
    scans: Annotated[Path | None, _anew("Real pages, to which the model is tuned last.")] = None,
    start: Annotated[
        Path | None,
        _anew("Model files: keep its cloze model, counts and costs, and go on from its networks."),
    ] = None,
    work: Annotated[
        Path | None, _anew("A folder for the stages' results. By default, OUTPUT.stages.")
    ] = None,
    effort: Annotated[float, _anew("Scales the training steps.", min=0.01)] = 1.0,
) -> None:
    """Adapt the model to your engine (--pages) or your field (--text), or build one (--corpus)."""
    from ..training import adaptation, recipe
    from ..training.errors import glyphs
    from ..training.language.corpus import read_corpus
    from ..training.pairs import read_pairs
    from ..training.stages import Work

    if not pages and (corpus or not text):
        raise OcrfixError("give --pages or --text to adapt, or --pages and --corpus to build anew")
    lists = weight, font, group, words, names
    if not corpus and any([*lists, confusions, prewar, kanji_pairs, addresses, scans, start, work]):
        raise OcrfixError("the options for building a model anew go with --corpus")
    options.check_free(output)
    nlp = load(config)
    field = read_corpus(text, {}, hold_out=False) if text else None
    if corpus:
        sources = recipe.Sources(
            corpus,
            pages or (),
            font or glyphs.installed_fonts(),
            dict(map(_weight, weight or ())),
            [confusions] if confusions else (),
            prewar,
            [one.split(",") for one in group or ()],
            words or (),
            kanji_pairs,
            addresses,
            names or (),
            scans,
            start,
        )
        folder = work or output.resolve().with_name(f"{output.resolve().name}.stages")
        model = recipe.build_model(sources, effort, Work(folder, options.say))
    else:
        pairs = [pair for path in pages or () for pair in read_pairs(path)]
        model = assembly.model_of(nlp, config)
        model = adaptation.adapt_to_pairs(model, pairs, options.say) if pairs else model
    if field:  # last, since the text may hold the pairs' own, which would mislead the judge
        model = adaptation.adapt_to_text(model, field.parts, options.say)
    options.save_pipeline(nlp, model, output)


def _weight(setting: str) -> tuple[str, float]:
    name, _, number = setting.partition("=")
    if not number.replace(".", "", 1).isdecimal() or not float(number):
        raise OcrfixError(f"--weight {setting}: write NAME=NUMBER, with a number above 0")
    return name, float(number)
