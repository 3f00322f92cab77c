"""One scanned PDF: two workers against one, and memory against its number of pages.

    pages.py [PICTURE...] [--pages N] [--long N]

The PDF repeats the pictures. The timed runs use no cache, and include start-up. The long one takes
its pages from the cache, so it shows what is held for each page, and not what the engine keeps.
"""

from __future__ import annotations

import argparse
import os
import tempfile
from itertools import cycle, islice
from pathlib import Path

import img2pdf
from streaming import cost_of


def write_pdf(folder: str, name: str, pictures: list[Path], count: int) -> Path:
    path = Path(folder, f"{name}.pdf")
    with path.open("wb") as file:
        img2pdf.convert(list(map(str, islice(cycle(pictures), count))), outputstream=file)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", type=Path, nargs="*", default=[Path("assets/page.png")])
    parser.add_argument("--pages", type=int, default=24)
    parser.add_argument("--long", type=int, default=300)
    arguments = parser.parse_args()
    counts = {"short": len(arguments.pictures), "timed": arguments.pages, "long": arguments.long}
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"OCRFIX_CACHE": folder, "OCRFIX_CACHE_MB": "500"}
        files = {name: write_pdf(folder, name, arguments.pictures, n) for name, n in counts.items()}
        costs = {
            "long": cost_of(files["long"], 1),
            "short": cost_of(files["short"], 1, "--no-cache"),
        }
        one, two = (cost_of(files["timed"], jobs, "--no-cache") for jobs in (1, 2))
        costs["timed"] = one
        sizes = {name: file.stat().st_size / 2**20 for name, file in files.items()}
        outputs = {Path(f"{files['timed']}-{jobs}", "timed.jsonl").read_bytes() for jobs in (1, 2)}
    if len(outputs) > 1:
        raise SystemExit("two workers gave another result than one")
    print(
        f"{arguments.pages} pages: two workers are {one.seconds / two.seconds:.2f} times as fast "
        f"as one, for {two.cpu_seconds / one.cpu_seconds:.2f} of the CPU"
    )
    for name, count in counts.items():
        peak = costs[name].megabytes
        print(
            f"{count:,} pages, in a file of {sizes[name]:.1f} MB: a peak of {peak:.0f} MB, "
            f"{peak / costs['short'].megabytes:.2f} of the shortest's"
        )


if __name__ == "__main__":
    main()
