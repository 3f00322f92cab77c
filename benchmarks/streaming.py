"""One compressed file of short records: two workers against one, and memory against its size.

    streaming.py [TEXT] [--records N]

The records are 30 characters each, cut from TEXT. Start-up is timed apart and taken off.
"""

from __future__ import annotations

import argparse
import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

_LENGTH = 30


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float  # the peak of the largest process


def cost_of(path: Path, jobs: int, *more: str) -> Cost:
    options = "--to", "jsonl", "-j", str(jobs), "-o", f"{path}-{jobs}", *more
    line = [sys.executable, "-m", "spacy_ocrfix", "correct", str(path), *options]
    started = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(line, stderr=subprocess.DEVNULL).pid, 0)
    if status:
        raise SystemExit(f"failed: {line}")
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - started, cpu_seconds, usage.ru_maxrss / 1024)


def write_records(folder: str, text: str, count: int) -> Path:
    path, characters = Path(folder, f"{count}.jsonl.gz"), cycle(text)
    with gzip.open(path, "wt", encoding="utf-8") as file:
        for number in range(count):
            record = {"id": number, "text": "".join(islice(characters, _LENGTH))}
            print(json.dumps(record, ensure_ascii=False), file=file)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, nargs="?", default=Path("assets/text.txt"))
    parser.add_argument("--records", type=int, default=40_000)
    arguments = parser.parse_args()
    text, count = "".join(arguments.text.read_text("utf-8").split()), arguments.records
    with tempfile.TemporaryDirectory() as folder:
        start, tenth = (cost_of(write_records(folder, text, n), 1) for n in (2, count // 10))
        path = write_records(folder, text, count)
        one, two = cost_of(path, 1), cost_of(path, 2)
        outputs = {next(Path(f"{path}-{jobs}").glob("*.jsonl")).read_bytes() for jobs in (1, 2)}
    if len(outputs) > 1:
        raise SystemExit("two workers gave another result than one")
    alone, shared = one.seconds - start.seconds, two.seconds - start.seconds
    print(f"{count:,} records; start-up {start.seconds:.1f} s")
    print(f"one worker: {count * _LENGTH / alone:,.0f} characters a second")
    print(f"two workers: {alone / shared:.2f} times as fast, or with start-up", end=" ")
    print(
        f"{one.seconds / two.seconds:.2f}, for {two.cpu_seconds / one.cpu_seconds:.2f} of the CPU"
    )
    print(f"memory: {tenth.megabytes:.0f} MB for a tenth, {one.megabytes:.0f} MB for all")


if __name__ == "__main__":
    main()
