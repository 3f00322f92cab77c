"""A limit on what is sent, which the processes of one machine share."""

from __future__ import annotations

import os
import sqlite3
import tempfile
import weakref
from contextlib import closing, suppress
from pathlib import Path

from ..text.errors import OcrfixError


class Allowance:
    """Its count is in a temporary file, so its copies in other processes draw on the same."""

    def __init__(self, characters: int) -> None:
        if characters < 0:
            raise OcrfixError(f"the limit on what is sent must be 0 or more, not {characters}")
        handle, name = tempfile.mkstemp(prefix="ocrfix-allowance-")
        os.close(handle)
        self.characters, self._path = characters, Path(name)
        weakref.finalize(self, _remove, self._path, os.getpid())
        with closing(self._connect()) as count, count:
            count.execute("CREATE TABLE allowance AS SELECT ? AS rest", (min(characters, 2**62),))

    def take(self, characters: int) -> bool:
        """Whether so many were left. A process that cannot reach the count sends nothing."""
        update = "UPDATE allowance SET rest = rest - :size WHERE rest >= :size"
        with suppress(sqlite3.Error), closing(self._connect()) as count, count:
            return count.execute(update, {"size": characters}).rowcount == 1
        return False

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(f"{self._path.as_uri()}?mode=rw", timeout=60, uri=True)
        connection.execute("PRAGMA synchronous = OFF")
        return connection


def _remove(path: Path, owner: int) -> None:
    if os.getpid() == owner:  # and not a forked worker
        path.unlink(missing_ok=True)
