"""`--to text`: the corrected text, as it stands or reflowed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from spacy.tokens import Doc

from ..formats import format_of
from ..formats.source import Source
from .inline_ruby import to_aozora
from .reflow import Paragraph, Reflow, run_together


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    reflow = Reflow(source, source.ruby or "keep")
    if source.book:
        paragraphs = run_together(one for doc in docs for one in reflow.paragraphs(doc))
        text = text_of(paragraphs, reflow)
        return (text + "\n" * bool(text)).encode()
    texts = (prose_of(doc, reflow)[0] for doc in docs)
    if source.each == "page" and format_of(source) == "text":
        pages = "\f".join(texts) + "\f" * source.text.rstrip("\n").endswith("\f")
        texts = (text for text in [pages] if text)
    return b"".join((text if text.endswith("\n") else text + "\n").encode() for text in texts)


def left_blank(source: Source) -> bytes:
    """In place of a bad line, so that the output still lines up with the input."""
    return b"\n" if source.format == "text" else b""


def prose_of(doc: Doc, reflow: Reflow) -> tuple[str, bool]:
    """One document's text, and whether it goes on with the last paragraph of the one before."""
    if not (reflow.source.book or reflow.source.join_lines or reflow.ruby != "keep"):
        return doc._.ocr_corrected, False
    paragraphs = list(run_together(reflow.paragraphs(doc)))
    return text_of(paragraphs, reflow), bool(paragraphs and paragraphs[0].continues)


def text_of(paragraphs: Iterable[Paragraph], reflow: Reflow) -> str:
    text = "".join(one.lead + "\n".join([one.text, *one.notes]) for one in paragraphs)
    text = to_aozora(text) if reflow.ruby == "aozora" else text
    return text.lstrip("\n") if reflow.source.book else text
