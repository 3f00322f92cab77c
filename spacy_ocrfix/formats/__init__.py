"""The choice of a format. The readers are in `engines/` and `documents/`."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from importlib.metadata import entry_points
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from ..lattice import Lattice
from ..lattice.cutting import others_within
from ..layout.asides import in_sequence
from ..layout.page import Page
from ..text.errors import MALFORMED, OcrfixError
from . import image
from .compression import unpacked_name
from .documents import converters, docbin, jsonl, marked_text, plain, table, tree, xlsx
from .engines import (
    abbyy,
    alto,
    apple,
    azure,
    document_ai,
    google,
    hocr,
    mokuro,
    ndl,
    ndlocr,
    paddle,
    pagexml,
    tesseract_tsv,
    yomitoku,
)
from .faults import cause_of
from .source import MAX_LINE_CHARACTERS, Source
from .unread import unread_sample

TRUTH_SUFFIX = ".gt.txt"
_LONG_LINE = re.compile(f"^[^\n]{{{MAX_LINE_CHARACTERS + 1}}}", re.M)


class Format(NamedTuple):
    recognise: Callable[[Source], bool]
    read: Callable[[Source], Iterable[Lattice | Page]]
    from_engine: bool = False  # all the text that such a file holds should come out


def _one_of(family: Any, name: str, from_engine: bool = False) -> Format:
    """Of a module that reads several formats."""
    return Format(partial(family.recognise, name), partial(family.read, name), from_engine)


def _is_table(source: Source) -> bool:
    """`--column` is a sign of one, unless it names a key of JSON."""
    return table.recognise(source) and (source.suffix in (".csv", ".tsv") or source.json is None)


def _is_text(source: Source) -> bool:
    if source.root_name and (source.text.lstrip().startswith("<?xml") or "ml" in source.suffix):
        source.xml  # noqa: B018  (a file that is cut short should be called that)
        raise OcrfixError(f"<{source.root_name}> is the root of no OCR format that is known")
    if source.json is not None:
        raise OcrfixError(
            'JSON of no known OCR format: a record of ours has "lines" or "text", '
            "and --column names another key"
        )
    return True


# Those that need no decoding come first, and plain text last.
_BUILT_IN = {
    "image": Format(image.recognise, image.read),
    "pdf-text": Format(lambda source: False, image.read_layers),
    "docbin": Format(docbin.recognise, docbin.read),
    "xlsx": Format(xlsx.recognise, xlsx.read),
    "epub": _one_of(tree, "epub"),
    "docx": _one_of(tree, "docx"),
    **{kind: _one_of(marked_text, kind) for kind in marked_text.SUFFIXES},
    "hocr": Format(hocr.recognise, hocr.read, True),
    "alto": Format(alto.recognise, alto.pages, True),
    "page": Format(pagexml.recognise, pagexml.pages, True),
    "abbyy": Format(abbyy.recognise, abbyy.pages, True),
    "ndlocr": Format(ndlocr.recognise, ndlocr.pages, True),
    "html": _one_of(tree, "html"),
    "tesseract-tsv": Format(tesseract_tsv.recognise, tesseract_tsv.pages, True),
    "csv": Format(_is_table, table.read),
    **{name: _one_of(converters, name, True) for name in converters.TOOLS},
    "apple-vision": Format(apple.recognise, apple.pages, True),
    "ndlocr-json": Format(ndlocr.recognise_json, ndlocr.json_pages, True),
    "ndl": Format(ndl.recognise, ndl.pages, True),
    "google": Format(google.recognise, google.pages, True),
    "document-ai": Format(document_ai.recognise, document_ai.pages, True),
    "azure": Format(azure.recognise, azure.pages, True),
    "yomitoku": Format(yomitoku.recognise, yomitoku.pages, True),
    "mokuro": Format(mokuro.recognise, mokuro.pages, True),
    **dict.fromkeys(
        ("paddleocr", "rapidocr", "easyocr"), Format(paddle.recognise, paddle.pages, True)
    ),
    "jsonl": Format(jsonl.recognise, jsonl.read),
    "text": Format(_is_text, plain.read),
}
_registered: dict[str, Format] = {}


def register_reader(
    name: str,
    recognise: Callable[[bytes], bool],
    read: Callable[[bytes], Iterable[Lattice]],
) -> None:
    """Add a format. Both functions get the file's bytes. Yours are tried before the built-in."""
    _registered[name] = Format(
        lambda source: recognise(source.content), lambda source: read(source.content)
    )


@cache
def _load_plugins() -> None:
    for point in entry_points(group="spacy_ocrfix.readers"):
        reader = point.load()
        register_reader(point.name, reader.recognise, reader.read)


def formats() -> dict[str, Format]:
    _load_plugins()
    return {**_registered, **{k: v for k, v in _BUILT_IN.items() if k not in _registered}}


def check_format(name: str | None) -> None:
    if name is not None and name not in formats():
        raise OcrfixError(f"there is no format named {name}: choose from {', '.join(formats())}")


def format_of(source: Source) -> str:
    """The format that was asked for, or else the one that the content shows."""
    check_format(source.format)
    return source.format or next(name for name, one in formats().items() if one.recognise(source))


def has_pages(name: str) -> bool:
    """Whether the format's documents are the pages of one work. Records and rows are not."""
    return formats()[name].from_engine or name in ("image", "pdf-text")


def read_source(source: Source) -> Iterator[Lattice]:
    """A lattice for each page, record or row. Errors name the source."""
    lattices = chain.from_iterable(map(_read_file, source.leaves or [source]))
    yield from in_sequence(lattices) if source.leaves or _is_one_work(source) else lattices


def _is_one_work(source: Source) -> bool:
    """Whether its documents are pages that follow each other. In a book, lattice records are."""
    with suppress(*MALFORMED):  # reading it will name the cause
        name = format_of(source)
        is_book = source.book and name in ("jsonl", "docbin")
        paged = has_pages(name) or is_book or (name, source.each) == ("text", "page")
        return paged and source.each != "line"
    return False


def _read_file(source: Source) -> Iterator[Lattice]:
    try:
        name = format_of(source)
        if not source.content and name != "text":
            return
        engine_file, empty = formats()[name].from_engine, name != "text"
        empty &= source.batch is None or source.batch.is_whole_file
        stem = unpacked_name(Path(source.name)).stem
        texts: list[str] = []
        plain.check_unit(source.each)
        if source.each != "file" and name != "text" and not has_pages(name):
            source.warn(f"--each {source.each} does not apply to {name}, which was read as usual")
        read = source.reader or formats()[name].read
        for number, item in enumerate(read(source), source.first_number):
            lattice = item.lattice() if isinstance(item, Page) else item
            if len(lattice.text) > MAX_LINE_CHARACTERS and (
                long := _LONG_LINE.search(lattice.text)
            ):
                line = lattice.text.count("\n", 0, long.start()) + 1
                raise OcrfixError(f"line {line}: longer than {MAX_LINE_CHARACTERS:,} characters")
            lattice.meta.setdefault("id", stem if number == 1 else f"{stem}#{number}")
            lattice.meta.setdefault("source", source.name)
            empty = empty and not lattice.text.strip()
            if engine_file:
                texts += lattice.text, lattice.candidate_text
            if has_pages(name) and source.each == "line":
                yield from _each_line(lattice)
            elif source.content:
                yield lattice
        if engine_file and (sample := unread_sample(source.text, texts)):
            source.warn(f"much of its text was not read as {name}, such as {sample}")
        elif empty and not source.warnings:
            source.warn(f"no text was found in it, read as {name}")
    except MALFORMED as error:
        raise OcrfixError(f"{source.name}: {cause_of(error)}") from None


def _each_line(page: Lattice) -> Iterator[Lattice]:
    start = 0
    for number, line in enumerate(page.lines(), 1):
        meta = page.meta | {"id": f"{page.meta['id']}:{number}"}
        own = Lattice.from_lines([line], engine=page.engine, meta=meta)
        own.others = tuple(others_within(page, start, start + len(own.text)))
        start += len(own.text) + 1
        yield own


def read_lattices(
    path: Path,
    format: str | None = None,
    encoding: str | None = None,
    column: str | Sequence[str] | None = None,
    each: str = "file",
) -> Iterator[Lattice]:
    source = Source.of_file(path, format, encoding, column, each=each)
    yield from read_source(source)
    for message in source.warnings:
        warnings.warn(message, stacklevel=2)
