"""Options that several commands have, their messages, and saving a pipeline."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Annotated, Any

import typer
from spacy.language import Language

from ..components.base import Component
from ..formats import check_format
from ..models.bundle import Model
from ..pipeline import CONFIGS
from ..runs.inputs import Input, accompanied
from ..text.errors import OcrfixError

INPUT, CORRECTING, EVIDENCE, RUNNING = "Input", "Correcting", "More evidence", "Running"
CACHE_MEGABYTES = 500


def _option(kind: str, help: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=help, rich_help_panel=kind, **settings)


Config = Annotated[
    str, _option(CORRECTING, f"One of {', '.join(CONFIGS)}; a config file; or a pipeline's folder.")
]
Lexicon = Annotated[
    Path | None, _option(CORRECTING, "A word list: a term a line, or CSV with a count.")
]
Rules = Annotated[
    Path | None,
    _option(CORRECTING, "Your own replacements: CSV of wrong and right, where /…/ is a pattern."),
]
MinConfidence = Annotated[
    float | None, _option(CORRECTING, "Make only edits that are this sure.", min=0, max=1)
]
Protect = Annotated[
    list[str] | None,
    _option(CORRECTING, "Never edit what this matches. It can be repeated.", metavar="REGEX"),
]
Format = Annotated[str | None, _option(INPUT, "The input's format, if not as it looks.", "--from")]
Encoding = Annotated[str | None, _option(INPUT, "The input's encoding, if not as it looks.")]
Column = Annotated[
    list[str] | None,
    _option(
        INPUT,
        "A column of CSV or xlsx, by name or number, or a key of JSON Lines. It can be repeated.",
    ),
]
Others = Annotated[
    list[Path] | None,
    _option(
        EVIDENCE,
        "Another engine's reading of the same pages, or their scan. "
        "A folder pairs by the files' stems. It can be repeated.",
        "--with",
        metavar="OTHER",
    ),
]
OthersFormat = Annotated[
    str | None,
    _option(EVIDENCE, "The format of --with, if not as it looks, such as pdf-text.", "--with-from"),
]
Opinion = Annotated[
    Path | None,
    _option(EVIDENCE, "A language model's correction of the same text. It pairs as --with does."),
]
CacheMegabytes = Annotated[
    float,
    _option(
        RUNNING,
        "Keep up to so many megabytes of what was read from scans.",
        min=0,
        envvar="OCRFIX_CACHE_MB",
    ),
]
NoCache = Annotated[
    bool, _option(RUNNING, "Neither use nor keep readings of scans, or answers.", "--no-cache")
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


def accompany(
    inputs: list[Input], others: Others, format: OthersFormat, opinion: Opinion
) -> list[Input]:
    check_format(format)
    if format and not others:
        raise OcrfixError("--with-from names the format of --with, which is not given")
    for other in others or ():
        inputs = accompanied(inputs, other, warn, format=format)
    inputs = accompanied(inputs, opinion, warn, is_opinion=True) if opinion else inputs
    if any(list(map(str, one.all_files)).count("-") > 1 for one in inputs):
        raise OcrfixError("standard input can be read only once: name a file for the other")
    return inputs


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
