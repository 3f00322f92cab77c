"""Prints text as worn pages and reads them with Tesseract. Run it to make assets/ anew.

    scans.py FONT

Needs Pillow, and Tesseract with its `jpn` model.
"""

from __future__ import annotations

import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

ASSETS = Path(__file__).parents[1] / "assets"
_DRAWN, _SCANNED, _COLUMNS = 57, 19, 30  # pixels a character, and characters a line
_TRAINING_PAGES = 16


def lines_of(paragraphs: list[str]) -> list[str]:
    return [text[at : at + _COLUMNS] for text in paragraphs for at in range(0, len(text), _COLUMNS)]


def worn_page(lines: list[str], font: str, seed: int, blur: float = 2.3) -> bytes:
    """A PNG of about 130 dpi, blurred and noisy."""
    size = np.array([max(map(len, lines)) + 2, 1.7 * len(lines) + 1.5])
    sheet = Image.new("L", tuple((size * _DRAWN).astype(int)), "white")
    face, pen = ImageFont.truetype(font, _DRAWN), ImageDraw.Draw(sheet)
    for number, line in enumerate(lines):
        pen.text((_DRAWN, _DRAWN * (0.8 + 1.7 * number)), line, font=face)
    small = sheet.filter(ImageFilter.GaussianBlur(blur)).reduce(_DRAWN // _SCANNED)
    levels = np.asarray(small) + np.random.default_rng(seed).normal(0, 13, small.size[::-1])
    Image.fromarray(levels.clip(0, 255).astype(np.uint8)).save(png := io.BytesIO(), "PNG")
    return png.getvalue()


def tesseract(png: bytes, *options: str, vertical: bool = False) -> bytes:
    language, layout = ("jpn_vert", "5") if vertical else ("jpn", "6")
    command = ["tesseract", "stdin", "stdout", "-l", language, "--psm", layout, *options]
    one_core = os.environ | {"OMP_THREAD_LIMIT": "1"}
    return subprocess.run(command, input=png, env=one_core, capture_output=True, check=True).stdout


def hocr(png: bytes) -> bytes:
    return tesseract(png, "-c", "lstm_choice_mode=2", "-c", "hocr_char_boxes=1", "hocr")


def main() -> None:
    paragraphs = (ASSETS / "text.txt").read_text("utf-8").split()
    pages = {ASSETS / "page": (ASSETS / "page.gt.txt").read_text("utf-8").split()}
    for number, paragraph in enumerate(paragraphs):
        folder = "train" if number < _TRAINING_PAGES else "test"
        pages[ASSETS / folder / f"{number + 1:02d}"] = [paragraph]
    for seed, (stem, own) in enumerate(pages.items()):
        png = worn_page(lines_of(own), sys.argv[1], seed, 2.3 if seed else 3.4)
        stem.parent.mkdir(exist_ok=True)
        stem.with_suffix(".hocr").write_bytes(hocr(png))
        stem.with_suffix(".gt.txt").write_text("\n".join(lines_of(own)) + "\n", "utf-8")
        if stem.name == "page":
            stem.with_suffix(".png").write_bytes(png)


if __name__ == "__main__":
    main()
