"""The zip archive that a workbook, a Word document or an EPUB is."""

from __future__ import annotations

import copy
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from ...text.decoding import decode_exactly
from ...text.errors import OcrfixError, naming
from ..source import MAX_FILE_BYTES, parse_xml

_NAMED_IN_UTF8 = 0x800


class Archive:
    def __init__(self, content: bytes, kind: str) -> None:
        """`kind` is what errors call it."""
        self._content, self._kind = content, kind
        with _unpacking(kind):
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        if sum(entry.file_size for entry in self._zip.infolist()) > MAX_FILE_BYTES:
            raise OcrfixError(f"it unpacks to more than the limit of {MAX_FILE_BYTES >> 20:,} MiB")
        self._entries = {_name(entry): entry for entry in self._zip.infolist()}

    def __contains__(self, path: str) -> bool:
        return path in self._entries

    def read(self, path: str) -> bytes:
        if path not in self:
            raise OcrfixError(f"its part {path} is missing")
        with _unpacking(self._kind):
            return self._zip.read(self._entries[path])

    def xml(self, path: str) -> Any:
        """With every character as it is stored."""
        content = self.read(path)
        with naming(path):
            return parse_xml(decode_exactly(content)[0])

    def related(self, path: str) -> Iterator[tuple[str, str, str]]:
        """The id, kind and path of each part that a part of an Office file refers to."""
        folder, name = posixpath.split(path)
        links = posixpath.join(folder, "_rels", f"{name}.rels")
        for link in self.xml(links).iter("{*}Relationship") if links in self else ():
            kind = link.get("Type", "").rpartition("/")[2]
            yield link.get("Id"), kind, resolved(path, link.get("Target", ""))

    def rewritten(self, parts: Mapping[str, bytes]) -> bytes:
        """With these parts replaced. Every entry keeps its place, date and compression."""
        if not parts:
            return self._content
        with zipfile.ZipFile(written := io.BytesIO(), "w") as result:
            result.comment = self._zip.comment
            for path, entry in self._entries.items():
                own = copy.copy(entry)
                own.filename = path
                result.writestr(own, parts[path] if path in parts else self.read(path))
        return written.getvalue()


def holds(content: bytes, path: str) -> bool:
    """Whether it is an archive, perhaps cut short, with a part whose path fits this pattern."""
    if not content.startswith(b"PK\3\4"):
        return False
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return bool(re.search(path.encode(), content))
    return any(re.fullmatch(path, name) for name in names)


def resolved(base: str, link: str) -> str:
    """The path in the archive to which a link in the part `base` leads."""
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(base), link)).lstrip("/")


def _name(entry: zipfile.ZipInfo) -> str:
    """Some programs write names in UTF-8 and do not say so."""
    if not entry.flag_bits & _NAMED_IN_UTF8:
        with suppress(UnicodeError):
            return entry.filename.encode("cp437").decode()
    return entry.filename


@contextmanager
def _unpacking(kind: str) -> Iterator[None]:
    try:
        yield
    except RuntimeError:
        raise OcrfixError(f"the {kind} has a password, or an unknown kind of compression") from None
    except (OSError, EOFError, ValueError, zipfile.BadZipFile, zlib.error):
        raise OcrfixError(f"the {kind} is damaged or cut short") from None
