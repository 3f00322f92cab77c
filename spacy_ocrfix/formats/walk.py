"""Finds the OCR files below a folder."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from . import TRUTH_SUFFIX, image
from .compression import unpacked_name


def input_files(
    paths: Iterable[Path], skipped: Path | None = None, only_scans: bool = False
) -> Iterator[tuple[Path, Path]]:
    """Each file, and its path below the folder that was named, in order of name.

    A folder's hidden files and true texts are left out, and so are scans that have OCR output
    of the same name beside them, and the folder `skipped`. With `only_scans`, a folder gives all
    its scans and nothing else.
    """
    for path in paths:
        if path.is_dir():
            seen = {os.path.realpath(skipped)} if skipped else set()
            yield from ((file, file.relative_to(path)) for file in _walk(path, seen, only_scans))
        else:
            yield path, Path("stdin" if str(path) == "-" else path.name)


def _walk(folder: Path, seen: set[str], only_scans: bool) -> Iterator[Path]:
    seen.add(os.path.realpath(folder))
    try:
        names = sorted(name for name in os.listdir(folder) if not name.startswith("."))
    except OSError:
        yield folder  # reading it will name the cause
        return
    entries = [folder / name for name in names if not name.endswith(TRUTH_SUFFIX)]
    already_read = {
        unpacked_name(one).stem for one in entries if not _is_scan(one) and not one.is_dir()
    }
    for entry in entries:
        if entry.is_dir():
            if os.path.realpath(entry) not in seen:
                yield from _walk(entry, seen, only_scans)
        elif only_scans:
            if _is_scan(entry):
                yield entry
        elif not _is_scan(entry) or entry.stem not in already_read:
            yield entry


def _is_scan(path: Path) -> bool:
    return path.suffix.lower() in image.SUFFIXES
