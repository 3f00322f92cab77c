"""`ocrfix convert`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer
from spacy.tokens import DocBin

from ..formats.documents.jsonl import to_record
from ..models.storage import write_whole
from ..output.records import line_of
from ..pipeline import load, make_doc
from ..text.errors import OcrfixError
from ..training.pairs import read_pairs


def convert(
    pages: Annotated[Path, typer.Argument(help="OCR files with NAME.gt.txt beside them.")],
    output: Annotated[Path, typer.Option("-o", "--output", help="A .spacy or .jsonl file.")],
) -> None:
    """Gather pairs of OCR output and true text into one file, for training or `spacy evaluate`."""
    if output.suffix not in (".spacy", ".jsonl"):
        raise OcrfixError(f"{output}: pairs go to a .spacy or a .jsonl file")
    if pages.resolve() in (output.resolve(), *output.resolve().parents):
        raise OcrfixError(f"{output} is among the inputs: choose another place with -o")
    pairs = read_pairs(pages)
    if output.suffix == ".jsonl":
        content = b"".join(line_of(to_record(p.lattice) | {"truth": p.truth}) for p in pairs)
    else:
        nlp, docs = load("detect"), DocBin(store_user_data=True)
        for pair in pairs:
            doc = make_doc(nlp, pair.lattice)
            doc._.ocr_truth = pair.truth
            docs.add(doc)
        content = docs.to_bytes()
    write_whole(output, content)
