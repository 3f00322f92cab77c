"""Pages that several engines have read, with their true text and any real opinions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...formats import TRUTH_SUFFIX, read_lattices
from ...lattice import Lattice, is_bare
from ...models.bundle import Model
from ...text.decoding import read_text

_READINGS = (".txt", ".hocr", ".jsonl", ".json", ".xml")


@dataclass
class Page:
    name: str  # its path below the folder, with no suffix
    truth: str
    readings: dict[str, list[Lattice]]  # by engine: its lattice, its text, or both
    opinions: dict[str, str] = field(default_factory=dict)  # by the engine whose text it corrects
    is_real: bool = False
    model: Model | None = None  # to study it with, if the usual one has seen it


def page_files(folder: Path) -> list[Path]:
    """Each NAME.gt.txt. If there is none, each JSON Lines file of one page's readings."""
    return sorted(folder.rglob(f"*{TRUTH_SUFFIX}")) or sorted(folder.rglob("*.jsonl"))


def read_page(file: Path, folder: Path, opinions: Path | None = None) -> Page:
    """Beside NAME.gt.txt lie NAME.ENGINE.SUFFIX or NAME.SUFFIX, and NAME.ENGINE.txt is an opinion's
    name too. A record has "truth", and names its engine as "reader"."""
    name = file.relative_to(folder).as_posix().removesuffix(TRUTH_SUFFIX)
    readings: dict[str, list[Lattice]] = defaultdict(list)
    if file.suffix == ".jsonl":
        for number, lattice in enumerate(lattices := list(read_lattices(file))):
            readings[lattice.meta.get("reader", str(number))].append(lattice)
        return Page(name, lattices[0].meta["truth"], dict(readings))
    for engine, own in _beside(folder, name):
        readings[engine] += read_lattices(own, "text" if own.suffix == ".txt" else None)
    for forms in readings.values():
        forms.sort(key=is_bare)
    given = {engine: read_text(own) for engine, own in _beside(opinions, name)} if opinions else {}
    return Page(name, read_text(file), dict(readings), given)


def _beside(folder: Path, name: str) -> Iterator[tuple[str, Path]]:
    for file in sorted(folder.glob(f"{name}.*")):
        if file.suffix in _READINGS and not file.name.endswith(TRUTH_SUFFIX):
            yield file.name[len(Path(name).name) + 1 :].partition(".")[0], file
