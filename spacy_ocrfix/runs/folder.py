"""An output folder that holds only whole files, and remembers what each was made from."""

from __future__ import annotations

import errno
import hashlib
import os
import shutil
import sqlite3
import uuid
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..formats.compression import unpacked_name
from ..formats.source import Batch, name_of
from ..text.errors import OcrfixError
from .inputs import Input
from .summary import Summary

FORMAT_VERSION = 1
_REMEMBERED_DIGESTS = 16  # a book that accompanies every input is read once


def output_names(
    inputs: Sequence[Input], folder: Path, suffix: str | None
) -> tuple[list[Path], dict[Path, str]]:
    """Each input's output, and an error for each input whose output would be another's too.

    Inputs that differ only in their suffix keep it. No output may be an input.
    """
    names = [_renamed(one, suffix) for one in inputs]
    uses = Counter(names)
    names = [
        name if uses[name] == 1 or not suffix else _with_both_suffixes(one, suffix)
        for name, one in zip(names, inputs, strict=True)
    ]
    owners: dict[Path, Path] = {}
    clashes: dict[Path, str] = {}
    sources = {os.path.realpath(file) for one in inputs for file in one.all_files}
    folders = {parent for name in names for parent in name.parents}
    for name, (file, *_) in zip(names, inputs, strict=True):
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


def _renamed(input: Input, suffix: str | None) -> Path:
    if input.leaves:  # a folder's name has no suffix, though it may have a dot
        return input.below.with_name(input.below.name + (suffix or ""))
    name = unpacked_name(input.below)
    return name.with_suffix(suffix) if suffix else name


def _with_both_suffixes(input: Input, suffix: str) -> Path:
    own = unpacked_name(input.leaves[0].file).suffix if input.leaves else ""
    return input.below.with_name(input.below.name + own + suffix)


class Stamper:
    """Sums up all that an output is made from."""

    def __init__(self, options: Mapping[str, Any], fingerprint: str) -> None:
        self._run = fingerprint, sorted(options.items())
        self._digest_of = lru_cache(_REMEMBERED_DIGESTS)(_digest_of)

    def stamp_of(self, input: Input) -> str:
        files = [(name_of(file), self._digest_of(file)) for file in input.all_files]
        roles = [(len(one.files), one.is_opinion, one.format) for one in input.companions]
        return hashlib.sha256(repr((self._run, files, roles)).encode()).hexdigest()


def _digest_of(file: Path) -> str:
    """What cannot be read twice, as a pipe, gets one that nothing else has."""
    with suppress(OSError):  # reading it will name the cause
        if str(file) != "-" and file.is_file():
            digest = hashlib.sha256()
            with file.open("rb") as stream:
                while block := stream.read(2**20):
                    digest.update(block)
            return digest.hexdigest()
    return uuid.uuid4().hex


class Unwritten(OcrfixError):
    """An output that could not be written, for a cause that leaves the others a chance."""


class OutputFolder:
    def __init__(self, folder: Path, journal: sqlite3.Connection, drafts: Path) -> None:
        self._folder, self._journal, self._drafts = folder, journal, drafts

    def finished(self, name: Path, stamp: str) -> Summary | None:
        """The summary of an output that is there and up to date."""
        query = "select size, summary from outputs where name = ? and stamp = ?"
        row = self._journal.execute(query, (os.fsencode(name), stamp)).fetchone()
        path = self._folder / name
        whole = row and os.path.isfile(path) and path.stat().st_size == row[0]
        return Summary.from_json(row[1]) if whole else None

    def draft(self, name: Path, stamp: str) -> Draft:
        return Draft(self._journal, self._drafts, self._folder / name, os.fsencode(name), stamp)


class Draft:
    """An output in the making. The parts of a file of many batches outlast a killed run."""

    def __init__(
        self, journal: sqlite3.Connection, drafts: Path, path: Path, key: bytes, stamp: str
    ) -> None:
        self._journal, self._drafts, self._path = journal, drafts, path
        self._key, self._stamp = key, stamp
        self._kept = drafts.with_name("unfinished") / hashlib.sha256(key).hexdigest()[:32]
        self._only_part = b""
        journal.execute("delete from batches where name = ? and stamp != ?", (key, stamp))
        query = "select max(last_line), sum(size) from batches where name = ?"
        self.last_line, self._size = journal.execute(query, (key,)).fetchone()
        if self._size is None or not self._kept.exists() or self._kept.stat().st_size < self._size:
            self._forget()

    def _forget(self) -> None:
        self._journal.execute("delete from batches where name = ?", (self._key,))
        self._kept.unlink(missing_ok=True)
        self.last_line = self._size = 0

    def _rows(self) -> Iterator[tuple[int, str]]:
        query = "select size, summary from batches where name = ? order by last_line"
        return self._journal.execute(query, (self._key,))

    def summaries(self) -> Iterator[Summary]:
        """Of the batches that are done."""
        return (Summary.from_json(summary) for _, summary in self._rows())

    def add(self, part: bytes, summary: Summary, batch: Batch | None) -> None:
        if summary.lacks_advice:  # from here on, the next run does it again
            self._stamp = uuid.uuid4().hex
        if batch is None or batch.is_whole_file:
            self._only_part = part
            return
        with self._writing():
            self._kept.parent.mkdir(exist_ok=True)
            with self._kept.open("ab") as file:
                file.truncate(self._size)  # a killed run may have written more than it noted
                file.write(part)
                file.flush()
                os.fsync(file.fileno())
        self.last_line, self._size = batch.records[-1].line, self._size + len(part)
        row = self._key, self._stamp, self.last_line, len(part), summary.to_json()
        self._journal.execute("insert into batches values (?, ?, ?, ?, ?)", row)

    def finish(self, join: Callable[[Iterable[bytes]], Iterable[bytes]], summary: Summary) -> None:
        as_kept = self.last_line and join is iter
        whole = self._kept if as_kept else self._drafts / uuid.uuid4().hex
        try:
            with self._writing():
                if not as_kept:
                    with whole.open("wb") as file:
                        file.writelines(join(filter(None, self._parts())))
                size = whole.stat().st_size
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._journal.execute("delete from outputs where name = ?", (self._key,))
                os.replace(whole, self._path)
        finally:
            if not as_kept:
                whole.unlink(missing_ok=True)
        row = self._key, self._stamp, size, summary.to_json()
        self._journal.execute("insert into outputs values (?, ?, ?, ?)", row)
        self._forget()

    def _parts(self) -> Iterator[bytes]:
        yield self._only_part
        if self.last_line:
            with self._kept.open("rb") as file:
                yield from (file.read(size) for size, _ in self._rows())

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            kind = OcrfixError if error.errno in (errno.ENOSPC, errno.EDQUOT) else Unwritten
            raise kind(f"{self._path}: {error.strerror}") from None
        except OcrfixError as error:
            raise Unwritten(f"{self._path}: {error}") from None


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
                "create table if not exists batches"
                "(name, stamp, last_line, size, summary, primary key (name, last_line));"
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
