"""Speed, start-up and memory, beside Tesseract on the same text in the same run.

    speed.py FONT PAGES [--pictures FOLDER] [--scale]

PAGES holds NAME.hocr, which we correct, and NAME.gt.txt, which is printed and worn anew to time
Tesseract on. `--pictures` times it on the same pages' own scans too: each is NAME.png or NAME.jpg,
beside a NAME.json whose `lines` say whether they are `vertical`.
`--scale` adds very long inputs, a million terms, and two workers against one.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterable, Iterator
from pathlib import Path

from scans import tesseract, worn_page
from spacy.tokens import Doc

import spacy_ocrfix

_BLUR = 3.0
_TURNS = 12  # we and Tesseract take turns, since a machine's pace drifts
_RECORD = 30
_BOOK = 300 * 600  # characters


def command(*arguments: str | Path) -> tuple[float, float]:
    """Seconds on the clock, and the peak of resident memory in MB."""
    started = time.perf_counter()
    line = [sys.executable, "-m", "spacy_ocrfix", "correct", *arguments]
    child = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {line}")
    return time.perf_counter() - started, usage.ru_maxrss / 1000


def seconds(work: Iterable[object]) -> float:
    """To exhaust it, on the processor, children included."""
    before = time.process_time() + sum(os.times()[2:4])
    deque(work, maxlen=0)
    return time.process_time() + sum(os.times()[2:4]) - before


def corrected(doc: Doc) -> str:
    return doc._.ocr_corrected


def every_result(doc: Doc) -> object:
    """Some are worked out only when they are read."""
    return corrected(doc), doc._.ocr_nbest, doc._.ocr_shortlist, list(doc.spans.values())


def read_picture(file: Path) -> bytes:
    lines = json.loads(file.with_suffix(".json").read_bytes())["lines"]
    vertical = 2 * sum(line["vertical"] for line in lines) > len(lines)
    return tesseract(file.read_bytes(), vertical=vertical)


def beside_tesseract(font: str, pages: Path, pictures: list[Path], folder: Path) -> list[str]:
    truths = [file.read_text("utf-8").split() for file in sorted(pages.rglob("*.gt.txt"))]
    scans = [worn_page(lines, font, seed, _BLUR) for seed, lines in enumerate(truths)]
    size = sum(len(line) for lines in truths for line in lines)
    files, nlp = sorted(pages.rglob("*.hocr")), spacy_ocrfix.load()
    (folder / "one.txt").write_text("この間題を検討する。", "utf-8")
    print("start-up: {:.1f} s, {:.0f} MB".format(*command(folder / "one.txt")))
    print("all pages: {:.1f} s, {:.0f} MB".format(*command(*files)))

    def docs() -> Iterator[Doc]:
        return (doc for file in files for doc in spacy_ocrfix.read(file, nlp))

    read = [doc.text for doc in nlp.pipe(docs())]
    whole = "".join(read).replace("\n", "")
    records = [whole[at : at + _RECORD] for at in range(0, len(whole), _RECORD)]
    runs = {
        "text": lambda: map(corrected, nlp.pipe(read)),
        "text, with every result read": lambda: map(every_result, nlp.pipe(read)),
        f"records of {_RECORD} characters": lambda: map(corrected, nlp.pipe(records)),
        "hOCR": lambda: map(corrected, nlp.pipe(docs())),
    }
    printed, scanned, ours = 0.0, 0.0, dict.fromkeys(runs, 0.0)
    for turn in range(_TURNS):
        printed += seconds(map(tesseract, scans[turn::_TURNS]))
        scanned += seconds(map(read_picture, pictures[turn::_TURNS]))
        names = deque(runs)
        names.rotate(turn)  # the first finds the cache cold
        for name in names:
            ours[name] += seconds(runs[name]()) / _TURNS
    engines = {"printed anew": printed} | ({"as scanned": scanned} if pictures else {})
    for name, engine in engines.items():
        print(f"Tesseract, {name}: {size / engine:,.0f} characters a second")
    for name, own in ours.items():
        ratios = " and ".join(f"{engine / own:.0f}" for engine in engines.values())
        print(f"from {name}: {size / own:,.0f} a second, {ratios} times Tesseract,", end=" ")
        print(f"{own / ours['text']:.2f} times the cost of text")
    return read


def at_scale(pages: list[str], folder: Path) -> None:
    rng = random.Random(0)

    def text_of(size: int) -> str:
        return "\n".join(rng.choices(pages, k=size // min(map(len, pages)) + 1))[:size]

    inputs = {
        "a 300-page book": text_of(_BOOK),
        "ten such books": text_of(10 * _BOOK),
        "a line of 100,000": text_of(200_000).replace("\n", "")[:100_000],
        "a line of 1,000,000": text_of(2_000_000).replace("\n", "")[:1_000_000],
    }
    for name, text in inputs.items():
        (folder / "long.txt").write_text(text, "utf-8")
        print("{}: {:.1f} s, {:.0f} MB".format(name, *command(folder / "long.txt")))
    kanji = sorted({char for page in pages for char in page if "一" <= char <= "鿿"})
    terms = ("".join(rng.choices(kanji, k=rng.randint(3, 9))) for _ in range(1_000_000))
    (folder / "terms.txt").write_text("\n".join(terms), "utf-8")
    for size in (100, 20_000):
        (folder / "long.txt").write_text(text_of(size), "utf-8")
        cost = command(folder / "long.txt", "--lexicon", folder / "terms.txt")
        print("{:,} characters against a million terms: {:.1f} s, {:.0f} MB".format(size, *cost))
    (folder / "in").mkdir()
    for number in range(3000):
        (folder / f"in/{number}.txt").write_text(rng.choice(pages), "utf-8")
    one, two = (command(folder / "in", "-o", folder / f"out{n}", "-j", n)[0] for n in "12")
    print(f"3,000 files: {one:.1f} s with one worker, {two:.1f} s with two: {one / two:.2f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("font")
    parser.add_argument("pages", type=Path)
    parser.add_argument("--pictures", type=Path)
    parser.add_argument("--scale", action="store_true")
    arguments = parser.parse_args()
    pictures = sorted(arguments.pictures.glob("*.[jp][pn]g")) if arguments.pictures else []
    with tempfile.TemporaryDirectory() as scratch:
        pages = beside_tesseract(arguments.font, arguments.pages, pictures, Path(scratch))
        if arguments.scale:
            at_scale(pages, Path(scratch))


if __name__ == "__main__":
    main()
