"""Tesseract's TSV, with or without its header. Nothing in it is quoted."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...layout.page import Page
from ...text.errors import OcrfixError
from ..faults import at_place
from ..source import Source
from ..values import score, sized_box

_START = re.compile(r"level\tpage_num\tblock_num\t|1(?:\t\d+){9}\t-1")
_PAGE, _LINE, _WORD = 1, 4, 5


def recognise(source: Source) -> bool:
    return bool(_START.match(source.text)) and not source.columns


def pages(source: Source) -> Iterator[Page]:
    page, box, block = None, None, 0
    for number, row in enumerate(source.text.split("\n"), 1):
        if not row.strip() or row.startswith("level"):
            continue
        fields = [*row.split("\t", 11), ""]
        if page and fields[0] == str(_PAGE):
            page.end_line(box, block)
            yield page
            page = None
        page = page or Page("tesseract")
        with at_place(f"line {number}"):
            if len(fields) < 12:
                raise OcrfixError(f"{len(fields) - 1} columns, where Tesseract writes 12")
            level, text = int(fields[0]), fields[11].strip()
            if level == _LINE:
                page.end_line(box, block)
                box, block = sized_box(*fields[6:10]), int(fields[2])
            elif level == _WORD and text:
                page.start_word(text)
                confidence = score(None if float(fields[10]) == -1 else fields[10], 100)
                page.add_text(text, sized_box(*fields[6:10]), confidence)
    if page:
        page.end_line(box, block)
        yield page
