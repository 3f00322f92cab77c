"""Opens an input, and unpacks gzip, xz and Zstandard as it is read."""

from __future__ import annotations

import gzip
import io
import lzma
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from ..text.errors import OcrfixError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_SUFFIXES = (".gz", ".xz", ".zst")
_OPENERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": zstd.open,
    b"\x50\x2a\x4d\x18": zstd.open,  # pzstd begins with a frame to skip
}
_DAMAGE = (EOFError, gzip.BadGzipFile, zlib.error, lzma.LZMAError, zstd.ZstdError)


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


@contextmanager
def open_input(path: Path) -> Iterator[tuple[Input, Input]]:
    """Its content, and the file as it is stored. `-` is standard input. Errors name the file."""
    try:
        with ExitStack() as stack:
            file = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
            content = stored = Input(file)
            for mark, opener in _OPENERS.items():
                if stored.head(len(mark)) == mark:
                    content = Input(stack.enter_context(opener(io.BufferedReader(stored))))
                    break
            yield content, stored
    except _DAMAGE:
        raise OcrfixError(f"{path}: the compressed file is damaged or cut short") from None
    except OSError as error:
        raise OcrfixError(f"{path}: {error.strerror}") from None
