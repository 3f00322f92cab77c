"""Opens an input, and unpacks gzip, xz and Zstandard as it is read."""

from __future__ import annotations

import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from ..text.errors import OcrfixError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_SUFFIXES = (".gz", ".xz", ".zst")
_CHUNK, _LONGEST_MARK = 2**16, 6
_WINDOW = zstd.DecompressionParameter.window_log_max  # `zstd --long` goes past the default
_DECODERS: dict[bytes, Callable[[], Any]] = {
    rb"\x1f\x8b": lambda: zlib.decompressobj(16 + zlib.MAX_WBITS),
    rb"\xfd7zXZ": lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ),
    # A frame, or one to skip, with which pzstd begins.
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": lambda: zstd.ZstdDecompressor(
        options={_WINDOW: _WINDOW.bounds()[1]}
    ),
}
_DAMAGED = "the compressed file is damaged or cut short"


def unpacked_name(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in _SUFFIXES else path


class Input(io.RawIOBase):
    """A stream whose start can be looked at before it is read, though it be a pipe."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._ahead, self._count = stream, b"", 0

    def head(self, size: int) -> bytes:
        while len(self._ahead) < size and (more := self._stream.read(size - len(self._ahead))):
            self._ahead += more
        return self._ahead[:size]

    def put_back(self, content: bytes) -> None:
        self._ahead, self._count = content + self._ahead, self._count - len(content)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        taken = self._ahead[: len(buffer)] or self._stream.read(len(buffer))
        self._ahead = self._ahead[len(taken) :]
        buffer[: len(taken)] = taken
        self._count += len(taken)
        return len(taken)

    def position(self) -> int:
        return self._count


class _Unpacked:
    """Every stream of a file. Python's own readers stop in silence at padding or a damaged one."""

    def __init__(self, stored: Input, name: str) -> None:
        self._stored, self._name, self._decoder = stored, name, _decoder_for(stored)

    def read(self, size: int) -> bytes:
        while size and self._decoder:
            decoder = self._decoder
            held = getattr(decoder, "unconsumed_tail", b"")  # zlib alone hands it back
            hungry = getattr(decoder, "needs_input", not held)
            packed = self._stored.read(_CHUNK) if hungry else held
            try:
                content = decoder.decompress(packed, size)
            except (zlib.error, lzma.LZMAError, zstd.ZstdError) as error:
                raise OcrfixError(f"{self._name}: {_cause_of(error)}") from None
            if decoder.eof:
                self._stored.put_back(decoder.unused_data)
                self._decoder = self._next_decoder()
            elif hungry and not packed and not content:
                raise OcrfixError(f"{self._name}: {_DAMAGED}: it ends inside a stream")
            if content:
                return content
        return b""

    def _next_decoder(self) -> Any:
        while chunk := self._stored.read(_CHUNK):
            if rest := chunk.lstrip(b"\0"):
                self._stored.put_back(rest)
                if decoder := _decoder_for(self._stored):
                    return decoder
                raise OcrfixError(
                    f"{self._name}: {_DAMAGED}: what follows byte {self._stored.position():,} "
                    "is no compressed stream"
                )
        return None


def _decoder_for(stored: Input) -> Any:
    head = stored.head(_LONGEST_MARK)
    return next((make() for mark, make in _DECODERS.items() if re.match(mark, head)), None)


def _cause_of(error: Exception) -> str:
    said = str(error).rpartition(": ")[2].lower()
    if "dictionary" in said:
        return "it was compressed with a dictionary: unpack it first, with zstd -d -D"
    if "memory" in said:
        return "its window is too large to be unpacked here: unpack it first"
    return f"{_DAMAGED}: {said}"


@contextmanager
def open_input(path: Path) -> Iterator[tuple[Input, Input]]:
    """Its content, and the file as it is stored. `-` is standard input. Errors name the file."""
    try:
        with nullcontext(sys.stdin.buffer) if str(path) == "-" else path.open("rb") as file:
            stored = Input(file)
            yield Input(_Unpacked(stored, str(path))) if _decoder_for(stored) else stored, stored
    except OSError as error:
        raise OcrfixError(f"{path}: {error.strerror}") from None
