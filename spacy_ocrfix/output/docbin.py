"""`--to docbin`: spaCy's DocBin, which is a compressed msgpack map with a column for each field."""

from __future__ import annotations

import struct
import tempfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from typing import IO, Any

import srsly
from spacy.tokens import Doc, DocBin

from ..formats.source import Source
from ..text.errors import OcrfixError

_SETTINGS = ("version", "attrs")  # the same in every part
_MOST_IN_COLUMN = 2**32 - 1  # bytes or items
_MOST_REMEMBERED = 200_000  # strings; one that is listed twice does no harm
_CHUNK = 2**20
_SMALL_MAP = 0x80  # msgpack's mark, to which the size is added
_BYTES, _ARRAY = 0xC6, 0xDD  # and those that come before a size of 32 bits


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    return DocBin(store_user_data=True, docs=docs).to_bytes()


def join(parts: Iterable[bytes]) -> Iterator[bytes]:
    """`DocBin.merge` would hold them all in memory. Here each column waits in a file."""
    empty = _fields(DocBin(store_user_data=True).to_bytes())
    with ExitStack() as stack:
        names = [name for name in empty if name not in _SETTINGS]
        columns = {name: stack.enter_context(tempfile.TemporaryFile()) for name in names}
        sizes, compressor = _fill(columns, parts), zlib.compressobj()
        yield from map(compressor.compress, _packed(empty, columns, sizes))
        yield compressor.flush()


def _fields(packed: bytes) -> dict[str, Any]:
    return srsly.msgpack_loads(zlib.decompress(packed))


def _fill(columns: Mapping[str, IO[bytes]], parts: Iterable[bytes]) -> Counter[str]:
    sizes, listed = Counter[str](), set[str]()
    for fields in map(_fields, parts):
        fields["strings"] = [one for one in fields["strings"] if one not in listed]
        if len(listed) < _MOST_REMEMBERED:
            listed.update(fields["strings"])
        for name, file in columns.items():
            values = fields[name]
            file.write(values if type(values) is bytes else _items(values))
            sizes[name] += len(values)
            if sizes[name] > _MOST_IN_COLUMN:
                raise OcrfixError(
                    f"one DocBin cannot hold so many {name}: split the input, or use --to jsonl"
                )
    return sizes


def _items(values: list[Any]) -> bytes:
    """Packed, without the list's header. srsly is slow to set up for each one alone."""
    header = len(srsly.msgpack_dumps([None] * len(values))) - len(values)
    return srsly.msgpack_dumps(values)[header:]


def _packed(
    empty: dict[str, Any], columns: Mapping[str, IO[bytes]], sizes: Counter[str]
) -> Iterator[bytes]:
    yield bytes([_SMALL_MAP + len(empty)])
    for name, value in empty.items():
        yield srsly.msgpack_dumps(name)
        if name in _SETTINGS:
            yield srsly.msgpack_dumps(value)
        else:
            yield struct.pack(">BI", _BYTES if type(value) is bytes else _ARRAY, sizes[name])
            columns[name].seek(0)
            yield from iter(partial(columns[name].read, _CHUNK), b"")
