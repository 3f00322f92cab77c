"""Makes pipelines, and Docs from OCR files."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import load_config, load_model_from_config

from . import components  # noqa: F401  (they register themselves)
from .annotations.extensions import store
from .formats.batches import read_file
from .formats.walk import input_files
from .lattice import Lattice
from .text.errors import OcrfixError
from .tokenizer import FugashiTokenizer

CONFIGS = {path.stem: path for path in sorted(Path(__file__).with_name("configs").glob("*.cfg"))}
MAX_LENGTH = 2**30  # spaCy's own limit guards its parser's memory; ours grows in proportion


def load(
    name: str | os.PathLike[str] = "default", *, config: Mapping[str, Any] | None = None
) -> Language:
    """A shipped config by name, a config file, or a saved or installed pipeline.

    `config` overrides settings, nested or by dotted name, as in `spacy.load`.
    """
    path = CONFIGS.get(name, Path(name)) if isinstance(name, str) else Path(name)
    overrides = _dotted(config or {})
    try:
        if path.is_file():
            nlp = load_model_from_config(load_config(path, overrides), auto_fill=True)
        elif (path / "config.cfg").exists():
            nlp = spacy.load(path, config=overrides)
        elif isinstance(name, str) and name.isidentifier() and spacy.util.is_package(name):
            nlp = spacy.load(name, config=overrides)
        else:
            raise OcrfixError(
                f"it is no config file, no pipeline, and none of {', '.join(CONFIGS)}"
            )
    except (ValueError, OSError, KeyError, ImportError) as error:
        raise OcrfixError(f"{name}: {' '.join(str(error).split())[:400]}") from error
    nlp.max_length = MAX_LENGTH
    return nlp


def _dotted(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Down to a component's own settings, whose values may be tables."""
    flat = {}
    for key, value in settings.items():
        deep = (prefix + key).count(".") >= 2
        nested = isinstance(value, Mapping) and not deep
        flat.update(_dotted(value, f"{prefix}{key}.") if nested else {prefix + key: value})
    return flat


def read(
    path: str | os.PathLike[str],
    nlp: Language,
    *,
    format: str | None = None,
    encoding: str | None = None,
    column: str | Sequence[str] | None = None,
    each: str = "file",
) -> Iterator[Doc]:
    """A Doc for each page, record or row of a file, or of all files below a folder.

    `each` is what one document of plain text is: a "line", a "page" or the "file".
    The Docs carry their lattices and have not been through the pipeline: give them to `nlp.pipe`.
    """
    for file, _ in input_files([Path(path)]):
        for lattice in read_file(file, format=format, encoding=encoding, column=column, each=each):
            yield make_doc(nlp, lattice)


def make_doc(nlp: Language, lattice: Lattice) -> Doc:
    """A Doc that carries the lattice."""
    doc = nlp.make_doc(lattice.text)
    if isinstance(nlp.tokenizer, FugashiTokenizer):  # it keeps the text, which is slow to check
        store(doc, "lattice", lattice)
    else:
        doc._.ocr_lattice = lattice
    return doc
