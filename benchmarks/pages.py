"""One scanned PDF: two workers against one, and memory against its number of pages.

    pages.py workers|memory [PICTURE...] [--pages N]

The PDF repeats the pictures. `workers` needs two idle cores, uses no cache, and includes start-up.
In `memory`, each run reads each picture once and takes its repeats from the cache.
"""

from __future__ import annotations

import argparse
import os
import shutil
import tempfile
from itertools import cycle, islice
from pathlib import Path

import img2pdf
from streaming import cost_of

import spacy_ocrfix


def write_pdf(folder: str, name: str, pictures: list[Path], count: int) -> Path:
    path = Path(folder, f"{name}.pdf")
    with path.open("wb") as file:
        img2pdf.convert(list(map(str, islice(cycle(pictures), count))), outputstream=file)
    return path


def workers(folder: str, pictures: list[Path], count: int = 48) -> None:
    file = write_pdf(folder, "timed", pictures, count)
    one, two = (cost_of(file, jobs, "--no-cache") for jobs in (1, 2))
    if len({Path(f"{file}-{jobs}", "timed.jsonl").read_bytes() for jobs in (1, 2)}) > 1:
        raise SystemExit("two workers gave another result than one")
    print(
        f"{count} pages: two workers are {one.seconds / two.seconds:.2f} times as fast "
        f"as one, for {two.cpu_seconds / one.cpu_seconds:.2f} of the CPU"
    )


def memory(folder: str, pictures: list[Path], count: int = 300) -> None:
    peaks = []
    for pages in (count // 10, count):
        shutil.rmtree(Path(folder, "readings"), ignore_errors=True)
        file = write_pdf(folder, str(pages), pictures, pages)
        peaks.append(cost_of(file, 1).megabytes)
        print(
            f"{pages:,} pages, in a file of {file.stat().st_size / 2**20:.1f} MB: "
            f"a peak of {peaks[-1]:.0f} MB, {peaks[-1] / peaks[0]:.2f} of the shorter's"
        )


def main() -> None:
    measures = {"workers": workers, "memory": memory}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("pictures", type=Path, nargs="*", default=[Path("assets/page.png")])
    parser.add_argument("--pages", type=int)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"OCRFIX_CACHE": folder, "OCRFIX_CACHE_MB": "500"}
        spacy_ocrfix.load("address")("東京都")  # builds the index of places, which is kept
        count = [arguments.pages] if arguments.pages else []
        measures[arguments.measure](folder, arguments.pictures, *count)


if __name__ == "__main__":
    main()
