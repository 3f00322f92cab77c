"""Lists what `--book --ruby drop` would leave out of text that is all real.

    python benchmarks/left_out.py RIGHT SCANS

RIGHT holds JSON Lines of right text. It is cut into pages, once wrapped and once as it stands.
SCANS/KIND holds NAME-PAGE.ENGINE.hocr, .jsonl or .txt; the pages of one name and engine are a book.
"""

from __future__ import annotations

import json
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from spacy_ocrfix.formats import read_lattices
from spacy_ocrfix.lattice import Lattice
from spacy_ocrfix.layout.asides import in_sequence


def report(name: str, books: Iterable[Iterable[Lattice]]) -> None:
    lines, found = 0, list[str]()
    for page in (page for book in books for page in in_sequence(book)):
        lines += sum(bool(line.strip()) for line in page.text.split("\n"))
        found += (f"{page.text[start:end]} ({kind})" for start, end, kind in page.asides or ())
    print(f"{name}: {len(found)} of {lines:,} lines", *found, sep="\n  ")


def paged(lines: list[str], count: int) -> Iterable[Lattice]:
    return (Lattice.from_text("\n".join(lines[n : n + count])) for n in range(0, len(lines), count))


def main() -> None:
    right, scans = map(Path, sys.argv[1:3])
    for file in sorted(right.glob("*.jsonl")):
        records = map(json.loads, file.read_text("utf-8").splitlines())
        lines = [line for record in records for line in record["text"].split("\n")]
        wrapped = [line[at : at + 38] for line in lines for at in range(0, len(line), 38)]
        report(file.stem, [paged(wrapped, 16), paged(lines, 10)])
    for kind in sorted(scans.iterdir()):
        books = defaultdict(list)
        for file in sorted(kind.iterdir()):
            books[(file.name.rpartition("-")[0], *file.suffixes)].append(file)
        pages = ((page for file in own for page in read_lattices(file)) for own in books.values())
        report(f"scans of {kind.name}", pages)


if __name__ == "__main__":
    main()
