"""Makes book.pdf from story.txt, and the pages in unfamiliar/ from text.txt.

    python assets/make.py book FONT
    python assets/make.py unfamiliar FONT ENGINE

README.md names the fonts and the engine.
"""

from __future__ import annotations

import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

import img2pdf
import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from spacy_ocrfix.output.inline_ruby import ANNOTATION, from_aozora
from spacy_ocrfix.training.pages.compose import Sheet, wrapped
from spacy_ocrfix.training.pages.engines import engine_of
from spacy_ocrfix.training.pages.typeset import scan

ASSETS = Path(__file__).parent
TITLE, FIRST_PAGE = "岬の日誌", 5
MEASURE, LINES, LEADING = 32, 13, 1.8  # in characters, lines and characters
EM, DPI = 72, 200  # pixels a character while typesetting, twice as many as are scanned
TRAINING_PAGES = 16


class Cell(NamedTuple):
    char: str
    ruby: str = ""  # of the word that starts here
    span: int = 1


def cells_of(paragraph: str) -> Iterator[Cell]:
    for found in re.finditer(f"{ANNOTATION.pattern}|.", from_aozora(paragraph)):
        base = found[1] or found[0]
        yield Cell(base[0], found[2] or "", len(base))
        yield from map(Cell, base[1:])


def lines_of(paragraph: str) -> Iterator[list[Cell]]:
    cells = list(cells_of(paragraph))
    while cells:
        end = MEASURE + any(cell.char in "、。」" for cell in cells[MEASURE : MEASURE + 1])
        yield cells[:end]
        cells = cells[end:]


def printed(heading: str, lines: list[list[Cell]], head: str, number: int, font: str) -> bytes:
    """One page of a paperback, scanned in black and white."""
    width, height = round((LINES * LEADING + 4) * EM), (MEASURE + 8) * EM
    pen = ImageDraw.Draw(page := Image.new("L", (width, height), "white"))

    def put(text: str, x: float, y: float, size: float = 1) -> None:
        face = ImageFont.truetype(font, size * EM)
        for index, char in enumerate(text):
            at = x * EM, (y + (index + 0.5) * size) * EM
            pen.text(at, char, 0, face, "mm", direction="ttb", language="ja")

    right = width / EM - 3
    put(heading, right - 0.5, 7, 1.3)
    for row, line in enumerate(lines, 2 * bool(heading)):
        put("".join(cell.char for cell in line), x := right - row * LEADING, 4)
        for index, (_, ruby, span) in enumerate(line):
            put(ruby, x + 0.78, 4 + index + span / 2 - len(ruby) / 4, 0.5)
    x, anchor = (2.5 * EM, "lm") if number % 2 else (width - 2.5 * EM, "rm")
    for text, y in ((head, 2 * EM), (str(number), height - 2 * EM)):
        pen.text((x, y), text, 0, ImageFont.truetype(font, 0.75 * EM), anchor)
    grey = np.asarray(page.filter(ImageFilter.GaussianBlur(1.3)).reduce(2))
    grey = grey + np.random.default_rng(number).normal(0, 14, grey.shape)
    Image.fromarray(grey > 165).save(png := io.BytesIO(), "PNG", optimize=True, dpi=(DPI, DPI))
    return png.getvalue()


def make_book(font: str) -> None:
    pages: list[bytes] = []
    for chapter in re.split("\n(?=第)", (ASSETS / "story.txt").read_text("utf-8").rstrip()):
        title, *paragraphs = chapter.split("\n")
        heading, lines = title, [line for one in paragraphs for line in lines_of(one)]
        while lines:
            number, room = FIRST_PAGE + len(pages), LINES - 2 * bool(heading)
            head = "" if heading else title if number % 2 else TITLE
            pages.append(printed(heading, lines[:room], head, number, font))
            heading, lines = "", lines[room:]
    (ASSETS / "book.pdf").write_bytes(img2pdf.convert(pages, nodate=True))


def make_unfamiliar(font: str, engine: str) -> None:
    text = (ASSETS / "text.txt").read_text("utf-8").replace("蒅", "すくも")  # few fonts have it
    for number, paragraph in enumerate(text.split(), 1):
        lines = wrapped(paragraph, 30)
        reading = engine_of(engine)(scan(Sheet(lines, False), font, False, Random(1), (38, 40)))
        assert reading
        folder = ASSETS / "unfamiliar" / ("train" if number <= TRAINING_PAGES else "test")
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{number:02}.txt").write_text(reading.text, "utf-8")
        (folder / f"{number:02}.gt.txt").write_text("\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    {"book": make_book, "unfamiliar": make_unfamiliar}[sys.argv[1]](*sys.argv[2:])
