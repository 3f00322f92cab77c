"""Results that were dear to get, kept on disk for the user alone."""

from __future__ import annotations

import hashlib
import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

FORMAT_VERSION = 1
_CHECK_BYTES = 32


def cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("OCRFIX_CACHE") or Path(home, "spacy_ocrfix"))


@dataclass(frozen=True)
class Cache:
    """A file for each key, replaced in one step, so that any number of processes can share it.

    It never raises: what is missing, damaged or out of reach is only worked out again.
    """

    name: str
    megabytes: float  # the least recently used go first; with 0, nothing is read or written

    def get(self, key: bytes) -> bytes | None:
        with suppress(OSError):
            path = self._path_of(key)
            if self.megabytes and _is_private(path.parent):
                stored = path.read_bytes()
                if stored[:_CHECK_BYTES] == _check_of(key, value := stored[_CHECK_BYTES:]):
                    with suppress(OSError):
                        os.utime(path)
                    return value
        return None

    def put(self, key: bytes, value: bytes) -> None:
        if not self.megabytes:
            return
        with suppress(OSError):
            path = self._path_of(key)
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not _is_private(path.parent):
                path.parent.chmod(0o700)
            if _is_private(path.parent):
                handle, draft = tempfile.mkstemp(dir=path.parent)
                with open(handle, "wb") as file:
                    file.write(_check_of(key, value) + value)
                os.replace(draft, path)
                self._trim(path.parent)

    def _path_of(self, key: bytes) -> Path:
        return cache_folder() / self.name / f"{FORMAT_VERSION}-{hashlib.sha256(key).hexdigest()}"

    def _trim(self, folder: Path) -> None:
        """Drafts that a killed run left, and other versions' files, age out with the rest."""
        files = []
        for entry in os.scandir(folder):
            with suppress(OSError):  # another run was quicker
                files.append((entry.stat().st_mtime_ns, entry.stat().st_size, entry.path))
        excess = sum(size for _, size, _ in files) - self.megabytes * 1e6
        for _, size, path in sorted(files) if excess > 0 else ():
            with suppress(OSError):
                os.unlink(path)
            if (excess := excess - size) <= 0:
                break


def _check_of(key: bytes, value: bytes) -> bytes:
    return hashlib.sha256(hashlib.sha256(key).digest() + value).digest()


def _is_private(folder: Path) -> bool:
    """Whoever else can enter it could read the user's text, or plant some."""
    status = folder.stat()
    return not hasattr(os, "getuid") or (status.st_uid == os.getuid() and not status.st_mode & 0o77)
