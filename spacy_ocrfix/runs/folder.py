"""An output folder that holds only whole files, and remembers what each was made from."""

from __future__ import annotations

import hashlib
import os
import shutil
import sqlite3
import uuid
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from ..formats.source import Source
from ..text.errors import OcrfixError
from .summary import Summary

FORMAT_VERSION = 1


def output_names(
    inputs: Sequence[tuple[Path, Path]], folder: Path, suffix: str | None
) -> tuple[list[Path], dict[Path, str]]:
    """Each input's output, and an error for each input whose output would be another's too.

    Inputs that differ only in their suffix keep it. No output may be an input.
    """
    names = [below.with_suffix(suffix) if suffix else below for _, below in inputs]
    uses = Counter(names)
    names = [
        name if uses[name] == 1 else below.with_name(below.name + (suffix or ""))
        for name, (_, below) in zip(names, inputs, strict=True)
    ]
    owners: dict[Path, Path] = {}
    clashes: dict[Path, str] = {}
    sources = {os.path.realpath(file) for file, _ in inputs}
    folders = {parent for name in names for parent in name.parents}
    for name, (file, _) in zip(names, inputs, strict=True):
        if (other := owners.setdefault(name, file)) != file:
            for one, second in ((file, other), (other, file)):
                clashes[one] = (
                    f"{one}: it and {second} would both be written to {folder / name}: "
                    "rename one, or name the folder that holds both"
                )
        if name in folders:
            clashes[file] = f"{file}: its output, {folder / name}, is a folder's too: rename one"
        if os.path.realpath(folder / name) in sources:
            raise OcrfixError(f"{folder / name} is an input: choose another folder with -o")
    return names, clashes


def stamp_of(source: Source, fingerprint: str) -> str:
    options = fingerprint, source.name, source.format, source.encoding, source.columns
    shape = source.each, source.join_lines, source.drop_ruby, source.address_columns
    asked = repr((*options, source.keep_encoding, *shape))
    return hashlib.sha256(asked.encode() + source.content).hexdigest()


class OutputFolder:
    def __init__(self, folder: Path, journal: sqlite3.Connection, drafts: Path) -> None:
        self._folder, self._journal, self._drafts = folder, journal, drafts

    def finished(self, name: Path, stamp: str) -> Summary | None:
        """The summary of an output that is there and up to date."""
        query = "select size, summary from outputs where name = ? and stamp = ?"
        row = self._journal.execute(query, (os.fsencode(name), stamp)).fetchone()
        path = self._folder / name
        whole = row and path.is_file() and path.stat().st_size == row[0]
        return Summary.from_json(row[1]) if whole else None

    def write(self, name: Path, stamp: str, chunks: Iterable[bytes], summary: Summary) -> None:
        path, draft, key = self._folder / name, self._drafts / uuid.uuid4().hex, os.fsencode(name)
        try:
            with draft.open("wb") as file:
                file.writelines(chunks)
                size = file.tell()
            path.parent.mkdir(parents=True, exist_ok=True)
            self._journal.execute("delete from outputs where name = ?", (key,))
            os.replace(draft, path)
        except OSError as error:
            raise OcrfixError(f"{path}: {error.strerror}") from None
        finally:
            draft.unlink(missing_ok=True)
        row = key, stamp, size, summary.to_json()
        self._journal.execute("insert into outputs values (?, ?, ?, ?)", row)


@contextmanager
def open_folder(folder: Path) -> Iterator[OutputFolder]:
    """The journal stays locked, so a second run into the same folder is refused."""
    journal_file, drafts = (
        folder / ".ocrfix" / f"journal-{FORMAT_VERSION}.sqlite",
        folder / ".ocrfix" / "drafts",
    )
    try:
        drafts.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(journal_file, timeout=2, isolation_level=None)) as journal:
            journal.executescript(
                "pragma locking_mode = exclusive; pragma journal_mode = wal;"
                "pragma synchronous = normal; begin exclusive;"
                "create table if not exists outputs (name primary key, stamp, size, summary);"
                "commit"
            )
            shutil.rmtree(drafts)  # what a killed run left
            drafts.mkdir()
            yield OutputFolder(folder, journal, drafts)
    except sqlite3.Error as error:
        advice = {
            "database is locked": "another run is writing to this folder",
            "file is not a database": "it is damaged: delete it, and all is made anew",
        }
        raise OcrfixError(f"{journal_file}: {advice.get(str(error), error)}") from None
    except OSError as error:
        raise OcrfixError(f"{error.filename or folder}: {error.strerror}") from None
