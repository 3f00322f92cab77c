"""What a run is given: each input's files, and the files that `--with` and `--opinion` add."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..formats import image
from ..formats.binding import bind, natural_order
from ..formats.compression import unpacked_name
from ..formats.walk import input_files
from ..text.errors import OcrfixError


class Companion(NamedTuple):
    """The files from which a source's `Partner` is read."""

    path: Path
    files: Sequence[Path]  # `path` itself, or a folder's files, which are the pages of one work
    is_opinion: bool = False
    format: str | None = None
    is_common: bool = False  # to several inputs, of which it is the whole book


class Input(NamedTuple):
    file: Path
    below: Path  # the folder that was named
    leaves: Sequence[Input] = ()  # if `file` is a folder that is read as one book
    companions: Sequence[Companion] = ()

    @property
    def own_files(self) -> Sequence[Path]:
        return [one.file for one in self.leaves or [self]]

    @property
    def all_files(self) -> list[Path]:
        return [*self.own_files, *(file for one in self.companions for file in one.files)]


def bound(inputs: Sequence[Input], options: Mapping[str, Any]) -> list[Input]:
    """Files that hold a page each become the leaves of one input."""
    by_file = {one.file: one for one in inputs}
    books = bind([one[:2] for one in inputs], **options)
    return [Input(file, name, [by_file[leaf] for leaf in leaves]) for file, name, leaves in books]


def accompanied(
    inputs: Sequence[Input],
    path: Path,
    warn: Callable[[str], None],
    is_opinion: bool = False,
    format: str | None = None,
) -> list[Input]:
    """Each with its part of `path`: the file of its stem in a folder, or else all of it."""
    if str(path) != "-":
        path.stat()  # it is missed before any work is done
    if not path.is_dir():
        whole = Companion(path, [path], is_opinion, format, len(inputs) > 1)
        return [one._replace(companions=[*one.companions, whole]) for one in inputs]
    folder = _Folder(path, [below for one in inputs for _, below in _named(one)])
    found = [[folder.file_for(*named) for named in _named(one)] for one in inputs]
    if len(inputs) == 1 and not any(found[0]):
        book = folder.file_for(*inputs[0][:2])
        found = [[book] if book else [*folder.pages(inputs[0])]]
    if inputs and not any(map(any, found)):
        raise OcrfixError(f"{path}: it holds no file with the stem of an input")
    paired = []
    for one, files in zip(inputs, found, strict=True):
        for (file, _), other in zip(_named(one), files, strict=False):
            if other is None:
                warn(f"{file}: {path} has no file of its stem, so it is corrected without one")
        if own := list(filter(None, files)):
            added = Companion(own[0] if len(own) == 1 else path, own, is_opinion, format)
            one = one._replace(companions=[*one.companions, added])
        paired.append(one)
    return paired


def _named(input: Input) -> list[tuple[Path, Path]]:
    """Each of its files, and its path below the folder that was named."""
    return [one[:2] for one in input.leaves or [input]]


def _stems(below: Path) -> tuple[Path, Path]:
    """Without its suffix, and without all of them, as in `p1.tesseract.hocr`."""
    return below.parent / unpacked_name(below).stem, below.parent / below.name.partition(".")[0]


class _Folder:
    def __init__(self, path: Path, inputs: Sequence[Path]) -> None:
        self._path, self._asked = path, Counter(_stems(below)[1] for below in inputs)
        self._by_stem: list[dict[Path, list[Path]]] = [{}, {}]
        for file, below in dict([*input_files([path]), *input_files([path], None, True)]).items():
            for files, stem in zip(self._by_stem, _stems(below), strict=True):
                files.setdefault(stem, []).append(file)

    def file_for(self, file: Path, below: Path) -> Path | None:
        """Of several, an engine's file comes before plain text, and that before a scan."""
        stem, short = _stems(below)
        files = self._by_stem[0].get(stem, [])
        if not _without(files, file) and self._asked[short] == 1:
            files = self._by_stem[1].get(short, [])
        files = sorted(_without(files, file) or filter(_is_scan, files), key=_rank)
        if len(files) > 1 and _rank(files[0]) == _rank(files[1]):
            raise OcrfixError(
                f"{file}: both {files[0]} and {files[1]} have its stem: move one away"
            )
        return files[0] if files else None

    def pages(self, input: Input) -> list[Path]:
        own = set(map(os.path.realpath, input.own_files))
        files = (file for file, _ in input_files([self._path]))
        return sorted((one for one in files if os.path.realpath(one) not in own), key=natural_order)


def _without(files: Sequence[Path], file: Path) -> list[Path]:
    return [one for one in files if os.path.realpath(one) != os.path.realpath(file)]


def _is_scan(file: Path) -> bool:
    return file.suffix.lower() in image.SUFFIXES


def _rank(file: Path) -> tuple[bool, bool]:
    return _is_scan(file), unpacked_name(file).suffix.lower() == ".txt"
