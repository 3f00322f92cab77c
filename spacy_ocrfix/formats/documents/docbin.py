"""spaCy's DocBin. A Doc that carries a lattice gives that, and any other its text."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterator

from ...lattice import Lattice
from ...text.errors import OcrfixError
from ..source import MAX_FILE_BYTES, Source


def recognise(source: Source) -> bool:
    try:
        start = zlib.decompressobj().decompress(source.content[:4096], 16)
    except zlib.error:
        return False
    return bool(re.match(b".\xa7version", start, re.S))


def read(source: Source) -> Iterator[Lattice]:
    from spacy.tokens import DocBin
    from spacy.vocab import Vocab

    from ...annotations.extensions import lattice_of

    inflater, size, rest = zlib.decompressobj(), 0, source.content
    try:
        while rest and not inflater.eof:
            size += len(inflater.decompress(rest, 2**26))
            rest = inflater.unconsumed_tail
            if size > MAX_FILE_BYTES:
                raise OcrfixError(
                    f"it unpacks to more than the limit of {MAX_FILE_BYTES >> 20:,} MiB"
                )
    except zlib.error:
        raise OcrfixError("the DocBin is damaged") from None
    if not inflater.eof:
        raise OcrfixError("the DocBin is cut short")
    for doc in DocBin(store_user_data=True).from_bytes(source.content).get_docs(Vocab()):
        lattice = lattice_of(doc)
        if doc._.ocr_truth is not None:
            lattice.meta["truth"] = doc._.ocr_truth
        yield lattice
