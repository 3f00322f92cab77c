"""`--to epub`: a reflowing EPUB 3, with a file for each chapter."""

from __future__ import annotations

import hashlib
import io
import re
import uuid
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from html import escape
from itertools import groupby
from pathlib import Path

from spacy.tokens import Doc

from ..formats import format_of
from ..formats.compression import unpacked_name
from ..formats.source import Source
from ..layout.heads import HEAD
from ..layout.numerals import numbered
from ..layout.paragraphs import is_chapter_title
from ..text.errors import OcrfixError
from .inline_ruby import ANNOTATION, from_aozora
from .reflow import Paragraph, Reflow, run_together

_LONGEST_FILE = 60_000  # characters; reading devices are slow on more
_MOST_HEADINGS = 3  # in a row; more are the book's own table of contents
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")
_MARKDOWN_HEADING = re.compile(r" {0,3}#{1,6}[ \t]+")
# In vertical text, a short number stands upright in one square, and so does !?.
_UPRIGHT = re.compile(r"(?<![!-~])(?<![!-~] )([0-9]{1,3}|[!?]{1,2}|[A-Z])(?! ?[!-~])")
_XML = '<?xml version="1.0" encoding="utf-8"?>\n'
_CONTAINER = f"""{_XML}<container version="1.0"
  xmlns="urn:oasis:names:tc:opendocument:xmlns:container">
<rootfiles><rootfile full-path="book/package.opf"
  media-type="application/oebps-package+xml"/></rootfiles>
</container>
"""
_PAGE = f"""{_XML}<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops"
  xml:lang="ja" lang="ja">
<head><title>{{title}}</title><link rel="stylesheet" type="text/css" href="style.css"/></head>
<body>
{{body}}
</body>
</html>
"""
# The date is fixed, so that the same input gives the same bytes.
_PACKAGE = f"""{_XML}<package xmlns="http://www.idpf.org/2007/opf" version="3.0"
  unique-identifier="id" xml:lang="ja">
<metadata xmlns:dc="http://purl.org/dc/elements/1.1/">
<dc:identifier id="id">{{identifier}}</dc:identifier>
<dc:title>{{title}}</dc:title>
<dc:language>ja</dc:language>
<meta property="dcterms:modified">1980-01-01T00:00:00Z</meta>
<meta name="primary-writing-mode" content="{{mode}}"/>
</metadata>
<manifest>
<item id="contents" href="contents.xhtml" media-type="application/xhtml+xml" properties="nav"/>
<item id="style" href="style.css" media-type="text/css"/>
{{items}}
</manifest>
<spine page-progression-direction="{{direction}}">
{{spine}}
</spine>
</package>
"""
_VERTICAL = """html {
  -epub-writing-mode: vertical-rl; -webkit-writing-mode: vertical-rl; writing-mode: vertical-rl;
}
.upright {
  -epub-text-combine: horizontal; -webkit-text-combine: horizontal; text-combine-upright: all;
}
"""
_STYLE = """body { font-family: serif; line-height: 1.8; text-align: justify; line-break: strict; }
p { margin: 0; }
h1 { font-size: 1.3em; }
.note { font-size: 0.7em; }
nav ol { list-style: none; }
"""


@dataclass
class _Traits:
    """What all the pages together say of the book."""

    pages: int = 0
    verticality: int = 0
    heads: Counter[str] = field(default_factory=Counter)

    def note(self, doc: Doc) -> None:
        lattice = doc._.ocr_lattice
        self.pages += 1 + lattice.text.rstrip().count("\f")
        lines = zip(lattice.text.split("\n"), lattice.layouts, strict=False)
        self.verticality += sum(len(line) * (2 * one.vertical - 1) for line, one in lines)
        heads = (lattice.text[start:end] for start, end, kind in lattice.asides if kind == HEAD)
        self.heads.update(numbered(head).words for head in heads)

    def title(self, source: Source) -> str:
        """The running head that goes through the whole book, or else the input's name."""
        for head, count in self.heads.most_common():
            if count > 0.35 * self.pages and head and not is_chapter_title(head):
                return head
        path = Path(source.name)
        return path.resolve().name if source.leaves else unpacked_name(path).stem.strip("- ")


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    if not source.leaves and format_of(source) in ("html", "epub", "docx"):
        source.warn("the EPUB has only its text and ruby: --to same keeps pictures and styles")
    reflow, traits = Reflow(source, "drop" if source.ruby == "drop" else "aozora"), _Traits()

    def paragraphs() -> Iterator[Paragraph]:
        for doc in docs:
            yield from reflow.paragraphs(doc)
            traits.note(doc)

    chapters = list(_chapters(run_together(paragraphs())))
    if not chapters:
        raise OcrfixError("it has no text to make a book of")
    title, vertical = _plain(traits.title(source)).strip() or "無題", traits.verticality > 0
    files, entries = {}, []
    for number, (heading, own) in enumerate(chapters, 1):
        body = "\n".join(_element(one, vertical) for one in own)
        files[f"text-{number}.xhtml"] = _PAGE.format(title=heading or title, body=body)
        if heading or number == 1:
            entries.append(f'<li><a href="text-{number}.xhtml">{heading or title}</a></li>')
    digest = hashlib.sha256("".join(files.values()).encode()).hexdigest()
    kind = 'media-type="application/xhtml+xml"'
    files["package.opf"] = _PACKAGE.format(
        identifier=uuid.uuid5(uuid.NAMESPACE_OID, digest).urn,
        title=title,
        mode="vertical-rl" if vertical else "horizontal-lr",
        direction="rtl" if vertical else "ltr",
        items="\n".join(f'<item id="{name}" href="{name}" {kind}/>' for name in files),
        spine="\n".join(f'<itemref idref="{name}"/>' for name in files),
    )
    contents = "\n".join(['<nav epub:type="toc"><h1>目次</h1><ol>', *entries, "</ol></nav>"])
    files["contents.xhtml"] = _PAGE.format(title="目次", body=contents)
    files["style.css"] = _VERTICAL * vertical + _STYLE
    return _packed(files)


def _chapters(paragraphs: Iterable[Paragraph]) -> Iterator[tuple[str, list[Paragraph]]]:
    """Each file's heading, escaped, and its paragraphs. A long chapter takes several files."""
    heading, own, size = "", list[Paragraph](), 0
    for are_headings, group in groupby(map(_without_marks, paragraphs), lambda one: one.is_heading):
        run = list(group)
        if are_headings and len(run) > _MOST_HEADINGS:
            for one in run[:-1]:
                one.is_heading = False
            own += run[:-1]
            run = run[-1:]
        for one in run:
            if own and (are_headings and one is run[0] or size > _LONGEST_FILE):
                yield heading, own
                heading, own, size = "", [], 0
            if are_headings:
                words = ANNOTATION.sub(r"\1", from_aozora(one.text))
                heading = f"{heading}\u3000{_plain(words)}".strip()
            own.append(one)
            size += sum(map(len, one.lines))
    if own:
        yield heading, own


def _without_marks(paragraph: Paragraph) -> Paragraph:
    if paragraph.lines and (mark := _MARKDOWN_HEADING.match(paragraph.lines[0])):
        paragraph.lines[0], paragraph.is_heading = paragraph.lines[0][mark.end() :], True
    return paragraph


def _element(paragraph: Paragraph, vertical: bool) -> str:
    def inline(text: str) -> str:
        pieces = _UPRIGHT.split(text) if vertical else [text]
        upright = '<span class="upright">{}</span>'.format
        return "".join(upright(one) if n % 2 else _plain(one) for n, one in enumerate(pieces))

    pieces = ANNOTATION.split(from_aozora(paragraph.text))
    content = inline(pieces[0])
    for base, reading, rest in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        content += f"<ruby>{inline(base)}<rt>{_plain(reading)}</rt></ruby>{inline(rest)}"
    elements = [f"<h1>{content}</h1>" if paragraph.is_heading else f"<p>{content}</p>"]
    elements += (f'<p class="note">{inline(note)}</p>' for note in paragraph.notes)
    blank = paragraph.lead == "\n\n" and not paragraph.is_heading
    return "\n".join(["<p><br/></p>"] * blank + elements)


def _plain(text: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", text), quote=False)


def _packed(files: dict[str, str]) -> bytes:
    content = io.BytesIO()
    entries = {"META-INF/container.xml": _CONTAINER} | {f"book/{n}": t for n, t in files.items()}
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo("mimetype"), "application/epub+zip")
        for name, text in entries.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()
