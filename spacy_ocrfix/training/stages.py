"""A build as stages. Each saves its result, and is skipped while its inputs and its code stand."""

from __future__ import annotations

import ast
import hashlib
import pickle
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

from ..models.storage import write_whole

Result = TypeVar("Result")
Report = Callable[[str], None]
_PACKAGE = Path(__file__).parents[1]


class Stage(Generic[Result]):
    """Nothing is loaded or built until it is asked for.

    `build` gets the `inputs`, with each stage among them replaced by its result. A Path stands
    for the files below it. `code` names the package's files and folders that shape the result.
    """

    def __init__(
        self,
        work: Work,
        name: str,
        build: Callable[..., Result],
        inputs: Sequence[Any],
        code: Sequence[str],
    ) -> None:
        self._work, self._name, self._build = work, name, build
        self._inputs, self._code = inputs, code

    @cached_property
    def _file(self) -> Path:
        facts = [_digest(self._inputs), *map(_code_digest, self._code)]
        return self._work.folder / f"{self._name}.{_hash(map(str.encode, facts))}.pickle"

    @cached_property
    def result(self) -> Result:
        if self._file.exists():
            return pickle.loads(self._file.read_bytes())
        inputs = _results(self._inputs)
        self._work.report(f"Building {self._name}")
        started, result = time.monotonic(), self._build(*inputs)
        write_whole(self._file, pickle.dumps(result))
        for outdated in set(self._work.folder.glob(f"{self._name}.*.pickle")) - {self._file}:
            outdated.unlink()
        self._work.report(f"Built {self._name} in {time.monotonic() - started:.0f} s")
        return result

    @cached_property
    def digest(self) -> str:
        """Of the result, so that a stage which comes out as before spares those after it."""
        if not self._file.exists():
            self.result  # noqa: B018
        return _digest(self._file)


class Work:
    """The folder that holds the stages' results. They are pickles: use only your own."""

    def __init__(self, folder: Path, report: Report) -> None:
        self.folder, self.report = folder, report

    def stage(
        self, name: str, build: Callable[..., Result], *inputs: Any, code: Sequence[str]
    ) -> Stage[Result]:
        return Stage(self, name, build, inputs, code)


def _results(value: Any) -> Any:
    if type(value) in (list, tuple):
        return list(map(_results, value))
    return value.result if isinstance(value, Stage) else value


def _hash(pieces: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(len(piece).to_bytes(8, "little"))
        digest.update(piece)
    return digest.hexdigest()[:16]


def _files(path: Path) -> list[Path]:
    return sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]


def _digest(value: Any) -> str:
    if isinstance(value, Stage):
        return value.digest
    if isinstance(value, Path):
        return _hash(file.read_bytes() for file in _files(value) if file.exists())
    if type(value) in (list, tuple):
        return _hash(_digest(one).encode() for one in value)
    return repr(value)


def _code_digest(name: str) -> str:
    files = _files(_PACKAGE / name)
    return _hash(
        _logic_of(file) if file.suffix == ".py" else file.read_bytes()
        for file in files
        if file.suffix in (".py", ".pyx", ".pxd", ".h", ".tsv", ".grammar")
    )


def _logic_of(file: Path) -> bytes:
    """Comments, docstrings, imports and layout cannot change a result."""
    tree = ast.parse(file.read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            first = ast.get_docstring(node) is not None
            imports = ast.Import | ast.ImportFrom
            node.body = [line for line in node.body[first:] if not isinstance(line, imports)]
    return ast.dump(tree).encode()
