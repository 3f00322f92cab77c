"""`ocrfix adapt`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from ..formats import check_format, read_lattices
from ..formats.walk import input_files
from ..lattice import Lattice
from ..pipeline import load
from ..runs import assembly
from ..text.errors import OcrfixError
from . import options


def adapt(
    corpus: Annotated[list[Path], typer.Argument(help="OCR files or folders. No true text.")],
    output: options.PipelineFolder,
    config: options.Config = "default",
    format: options.Format = None,
    encoding: options.Encoding = None,
    column: options.Column = None,
) -> None:
    """Learn a corpus's own words and confusions from what is read with confidence."""
    from ..training.adaptation import adapt_to_corpus

    check_format(format)
    options.check_free(output)
    files, failed = [file for file, _ in input_files(corpus, output)], []

    def lattices() -> Iterator[Lattice]:
        for file in files:
            try:
                yield from read_lattices(file, format, encoding, column)
            except OcrfixError as error:
                failed.append(file)
                options.complain(str(error))

    nlp = load(config)
    model = adapt_to_corpus(assembly.model_of(nlp, config), lattices(), options.say)
    options.save_pipeline(nlp, model, output)
    raise typer.Exit(int(bool(failed)))
