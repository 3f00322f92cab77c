"""Fixtures that print pages and read PDFs."""

import io
import subprocess

import pytest
from PIL import Image, ImageDraw, ImageFont

SIZE = 32


@pytest.fixture(scope="session")
def printed():
    """Prints rows of text as a page. In a vertical line, stops stand at the upper right."""
    listed = subprocess.run(["fc-list", ":lang=ja", "file"], capture_output=True, text=True).stdout
    files = sorted(line.strip(": ") for line in listed.splitlines())
    font = ImageFont.truetype(next((f for f in files if "ipag" in f), files[0]), SIZE)

    def page(rows, vertical=False):
        size = (max(map(len, rows)) + 4) * SIZE, max(len(rows) * 48 + 4 * SIZE, 14 * SIZE)
        picture = Image.new("L", size[::-1] if vertical else size, "white")
        pen = ImageDraw.Draw(picture)
        for number, row in enumerate(rows):
            for index, char in enumerate(row):
                x, y = (index + 2) * SIZE, 2 * SIZE + number * 48
                if vertical:
                    shift = 0.62 * SIZE * (char in "、。")
                    x, y = picture.width - y - SIZE + shift, x - shift
                pen.text((x, y + 0.88 * SIZE), char, font=font, anchor="ls")
        return picture

    return page


@pytest.fixture(scope="session")
def saved():
    def save(picture, kind, **options):
        picture.save(file := io.BytesIO(), kind, **options)
        return file.getvalue()

    return save


@pytest.fixture(scope="session")
def extracted():
    """The lines of a PDF as pdfium finds them, which poppler must find too."""
    import pypdfium2

    def lines(content):
        pages = pypdfium2.PdfDocument(content)
        own = [line for page in pages for line in page.get_textpage().get_text_range().splitlines()]
        poppler = subprocess.run(["pdftotext", "-", "-"], input=content, capture_output=True)
        assert not poppler.stderr
        assert own == [line for line in poppler.stdout.decode().splitlines() if line]
        return own

    return lines
