"""`--to pdf`: the scan as it is, with the corrected text lying invisibly on it."""

from __future__ import annotations

from collections.abc import Iterator
from importlib.util import find_spec

from spacy.tokens import Doc

from ..formats import image
from ..formats.source import Source
from ..pdf import pages as pdf
from ..pdf.placing import Layer, runs_of
from ..pdf.reading import hidden_lines
from ..text.errors import OcrfixError


def check_installed() -> None:
    if not all(map(find_spec, ("pikepdf", "img2pdf", "fontTools"))):
        raise OcrfixError("--to pdf needs the extra: pip install 'spacy_ocrfix[pdf]'")


def check(source: Source) -> None:
    """All that can be known before a page is read."""
    check_installed()
    from ..pdf.writing import check_writable

    if not image.recognise(source):
        raise OcrfixError("--to pdf takes a scan: a PDF, TIFF, PNG or JPEG file")
    if pdf.recognise(source.content):
        check_writable(source.content)
    else:
        image.page_count(source)


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    check(source)
    from ..pdf.wrapping import wrapped
    from ..pdf.writing import with_layers

    content = source.content
    content = content if pdf.recognise(content) else wrapped(content, source.warn)
    layers = {}
    for number, doc in enumerate(docs, 1):
        lattice, edits = doc._.ocr_lattice, doc._.ocr_edits
        lines, meta = hidden_lines(lattice), lattice.meta
        if any(lattice.text.count("\n", 0, edit.start) not in lines for edit in edits):
            source.warn(f"page {number}: text that can be seen is not corrected in a PDF")
        if runs := runs_of(lattice, edits, lines):
            turns = meta.get("turned", 0) // 90
            layer = Layer(runs, meta["page_size"], turns)
            if meta.get("read_as") == "layer":
                layer = layer._replace(read_from="layer")
            elif meta.get("visible_lines"):
                layer = layer._replace(read_from="pictures")
            layers[number] = layer
    return with_layers(content, layers, source.warn)
