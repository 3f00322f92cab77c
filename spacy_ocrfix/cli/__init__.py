"""The `ocrfix` command: one subcommand a file."""

from __future__ import annotations

import io
import os
import sys
import warnings
from typing import Annotated

import typer

from .. import __version__
from ..text.errors import OcrfixError
from . import adapt, convert, correct, evaluate, explain, train
from .options import complain, warn

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in (
    correct.correct,
    explain.explain,
    evaluate.evaluate,
    convert.convert,
    train.train,
    adapt.adapt,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Correct Japanese OCR output."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    warnings.showwarning = lambda message, *_, **__: warn(str(message))
    try:
        app(prog_name="ocrfix")
    except OcrfixError as error:
        complain(str(error))
        sys.exit(1)
    except OSError as error:
        complain(f"{error.filename or 'output'}: {error.strerror}")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python reports it again as it ends
        sys.exit(1)
