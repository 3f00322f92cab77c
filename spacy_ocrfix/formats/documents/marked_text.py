"""Markdown and subtitles: text whose markup the corrector protects, and whose bytes are kept."""

from __future__ import annotations

import codecs
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from ...lattice import Lattice
from ...text.characters import compose_voicing
from ...text.decoding import decode_exactly
from ...text.edits import Edit, apply_edits
from ...text.errors import OcrfixError
from ..source import Source

SUFFIXES = {"markdown": (".md", ".markdown"), "srt": (".srt",), "vtt": (".vtt",)}
_SHORTENED = re.compile("\r\n|.[\u3099\u309a]")  # by decoding
_MARKS = {
    "utf-8-sig": [(codecs.BOM_UTF8, "utf-8")],
    "utf-16": [(codecs.BOM_UTF16_BE, "utf-16-be"), (codecs.BOM_UTF16_LE, "utf-16-le")],
    "utf-32": [(codecs.BOM_UTF32_BE, "utf-32-be"), (codecs.BOM_UTF32_LE, "utf-32-le")],
}


def recognise(kind: str, source: Source) -> bool:
    return source.suffix in SUFFIXES[kind]


def read(kind: str, source: Source) -> Iterator[Lattice]:
    yield Lattice.from_text(source.text, meta={"markup": kind})


def write_back(source: Source, edits: Sequence[Edit]) -> bytes:
    """The file's own bytes, with the edits made in its own encoding."""
    text = decode_exactly(source.content, source.encoding)[0]
    return edit_bytes(source, list(_in_undecoded_text(text, edits)))


def edit_bytes(source: Source, edits: Sequence[Edit]) -> bytes:
    """As `write_back`, for edits whose offsets count the characters exactly as they are stored."""
    (text, encoding), done = decode_exactly(source.content, source.encoding), 0
    if marks := _MARKS.get(codecs.lookup(encoding).name):
        found = (one for one in marks if source.content.startswith(one[0]))
        mark, encoding = next(found, (b"", marks[-1][1]))
        done = len(mark)
    try:
        if codecs.lookup(encoding).name.startswith("iso2022"):  # bytes depend on those before them
            return apply_edits(text, edits).encode(encoding) if edits else source.content
        # Some characters have two codes, so what is not edited is copied and not encoded again.
        pieces, at = [source.content[:done]], 0
        for start, end, _, after, _ in edits:
            kept = len(text[at:start].encode(encoding))
            pieces += source.content[done : done + kept], after.encode(encoding)
            done, at = done + kept + len(text[start:end].encode(encoding)), end
    except UnicodeEncodeError as error:
        raise OcrfixError(
            f"{source.name}: {encoding} cannot hold the corrected character "
            f"{error.object[error.start]}: save the file as UTF-8, or use --to text"
        ) from None
    return b"".join(pieces) + source.content[done:]


def _in_undecoded_text(text: str, edits: Sequence[Edit]) -> Iterator[Edit]:
    pairs = (
        pair.start()
        for pair in _SHORTENED.finditer(text)
        if pair[0] == "\r\n" or len(compose_voicing(pair[0])) == 1
    )
    shortened = [start - number for number, start in enumerate(pairs)]
    for edit in edits:
        start, end = (at + bisect_left(shortened, at) for at in edit[:2])
        yield edit._replace(start=start, end=end)
