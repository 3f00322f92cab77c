"""Options that several commands have, their messages, and saving a pipeline."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer
from spacy.language import Language

from ..components.base import Component
from ..models.bundle import Model
from ..pipeline import CONFIGS
from ..text.errors import OcrfixError

Config = Annotated[
    str, typer.Option(help=f"One of {', '.join(CONFIGS)}; a config file; or a pipeline's folder.")
]
Lexicon = Annotated[
    Path | None, typer.Option(help="A word list: a term a line, or CSV with a count.")
]
Rules = Annotated[
    Path | None,
    typer.Option(help="Your own replacements: CSV of wrong and right, where /…/ is a pattern."),
]
MinConfidence = Annotated[
    float | None, typer.Option(min=0, max=1, help="Make only edits that are this sure.")
]
Protect = Annotated[
    list[str] | None,
    typer.Option(metavar="REGEX", help="Never edit what this matches. It can be repeated."),
]
Format = Annotated[
    str | None, typer.Option("--from", help="The input's format, if not as it looks.")
]
Encoding = Annotated[str | None, typer.Option(help="The input's encoding, if not as it looks.")]
Column = Annotated[
    list[str] | None,
    typer.Option(help="A column of CSV or xlsx, by name or number. It can be repeated."),
]
PipelineFolder = Annotated[
    Path, typer.Option("-o", "--output", help="The pipeline folder to write.")
]


def printable(message: str) -> str:
    """Names and text come from users' files, and must not drive the terminal."""
    return re.sub("[\x00-\x1f\x7f-\x9f]", "\ufffd", message)


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def complain(message: str) -> None:
    say(f"ocrfix: {message}")


def warn(message: str) -> None:
    complain(f"warning: {message}")


def check_free(folder: Path) -> None:
    """Before training, not after it. Only an earlier pipeline is replaced."""
    if not folder.exists() or folder.is_dir() and not any(folder.iterdir()):
        return
    own = {"config.cfg", "meta.json", "tokenizer", "vocab"}
    trained = any(folder.glob("ocrfix_model_*"))
    if not trained or any(p.name not in own and p.name[:7] != "ocrfix_" for p in folder.iterdir()):
        raise OcrfixError(f"{folder}: it exists, and holds more than a pipeline of ours")


def save_pipeline(nlp: Language, model: Model, folder: Path) -> None:
    """With this model in all of its components; whole, or not at all."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".ocrfix-") as scratch:
        for _, component in nlp.components:
            if isinstance(component, Component):
                component.ocr_model = model
                model = component.ocr_model
        nlp.to_disk(draft := Path(scratch, "new"))
        if folder.exists():
            os.replace(folder, Path(scratch, "old"))
        os.replace(draft, folder)
    say(f"Saved. Use it with: ocrfix correct --config {folder}")
