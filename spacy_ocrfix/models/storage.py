"""Named arrays in one file that is mapped, not read, and refused when damaged.

The file is an 8-byte mark, the header's length (uint32), the CRC-32 of all that follows (uint32),
a JSON header, and the arrays, each at a multiple of 64 bytes.
"""

from __future__ import annotations

import json
import mmap
import os
import struct
import tempfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..text.errors import OcrfixError

# Windows can neither delete nor replace a mapped file, so there only the shipped ones are mapped.
MAPPING_LOCKS = os.name == "nt"
_PACKAGE = Path(__file__).resolve().parents[1]
_MARK = b"OCRFIX\r\n"
_PREFIX = struct.Struct("<8sII")
_ALIGNMENT = 64
_REMEDY = "reinstall spacy_ocrfix, or rebuild a model of your own with `ocrfix train`"


def save_arrays(
    path: Path,
    kind: str,
    version: int,
    arrays: Mapping[str, np.ndarray],
    meta: Mapping[str, Any] | None = None,
) -> None:
    """Write the file whole or not at all; processes that have the old one mapped keep it."""
    table, body = {}, bytearray()
    for name, array in arrays.items():
        body += bytes(-len(body) % _ALIGNMENT)
        table[name] = [array.dtype.str, array.shape, len(body)]
        body += array.tobytes()
    fields = {"kind": kind, "version": version, "meta": meta or {}, "arrays": table}
    header = json.dumps(fields, ensure_ascii=False).encode()
    header += b" " * (-(_PREFIX.size + len(header)) % _ALIGNMENT)
    prefix = _PREFIX.pack(_MARK, len(header), zlib.crc32(body, zlib.crc32(header)))
    write_whole(path, prefix + header + body)


def write_whole(path: Path, content: bytes) -> None:
    """Replace `path` in one step."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(content)
        os.replace(draft, path)


def read_prefix(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_PREFIX.size)
    except OSError as error:
        raise OcrfixError(f"{path}: {error.strerror}: {_REMEDY}") from None


def load_arrays(
    path: Path, kind: str, version: int
) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    """The read-only arrays, and the metadata with the file's version, which may be an older one."""
    try:
        with path.open("rb") as file:
            held = MAPPING_LOCKS and not path.resolve().is_relative_to(_PACKAGE)
            mapped = file.read() if held else mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        mark, length, checksum = _PREFIX.unpack_from(mapped)
    except OSError as error:
        raise OcrfixError(f"{path}: {error.strerror}: {_REMEDY}") from None
    except (ValueError, struct.error):
        raise OcrfixError(f"{path}: the file is cut short: {_REMEDY}") from None
    if mark != _MARK or zlib.crc32(memoryview(mapped)[_PREFIX.size :]) != checksum:
        raise OcrfixError(f"{path}: the file is damaged: {_REMEDY}")
    body = _PREFIX.size + length
    try:
        header = json.loads(mapped[_PREFIX.size : body])
    except ValueError:
        raise OcrfixError(f"{path}: the file is damaged: {_REMEDY}") from None
    if header["kind"] != kind or header["version"] > version:
        raise OcrfixError(
            f"{path}: it holds {header['kind']} version {header['version']}, and this release "
            f"reads {kind} version {version}: upgrade spacy_ocrfix"
        )
    arrays = {
        name: np.frombuffer(mapped, dtype, int(np.prod(shape)), body + offset).reshape(shape)
        for name, (dtype, shape, offset) in header["arrays"].items()
    }
    return arrays, header["meta"] | {"version": header["version"]}
