"""The corrector's CPU time against that of another version, in turns.

    against.py PYTHON SCANS

PYTHON is an interpreter that has the other version installed. Both correct the real scans' texts,
and their lattices, which are in memory before the clock starts.
"""

from __future__ import annotations

import subprocess
import sys
import time
from pathlib import Path

import spacy_ocrfix

_TURNS = 5
_PATTERNS = {"texts": "*/*.tesseract.txt", "hOCR": "*/*.hocr", "PP-OCR": "*/*.ppocr6.jsonl"}


def serve(scans: Path) -> None:
    """Prints the seconds for each kind of input that is named on standard input."""
    nlp = spacy_ocrfix.load()
    for line in sys.stdin:
        files = sorted(scans.glob(_PATTERNS[line.strip()]))
        docs = [doc for file in files for doc in spacy_ocrfix.read(file, nlp)]
        started = time.process_time()
        for doc in nlp.pipe(docs):
            doc._.ocr_corrected  # noqa: B018
        print(time.process_time() - started, flush=True)


def seconds(worker: subprocess.Popen[str], kind: str) -> float:
    assert worker.stdin and worker.stdout
    print(kind, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def main() -> None:
    other, scans = sys.argv[1:]
    if other == "--serve":
        return serve(Path(scans))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([sys.executable, __file__, "--serve", scans], **pipes) as ours,
        subprocess.Popen([other, __file__, "--serve", scans], **pipes) as theirs,
    ):
        for kind in _PATTERNS:
            turns = [(seconds(ours, kind), seconds(theirs, kind)) for _ in range(_TURNS)]
            own, others = map(min, zip(*turns, strict=True))
            print(f"{kind}: {own:.2f} s against {others:.2f} s, or {own / others:.2f} times")
    return None


if __name__ == "__main__":
    main()
