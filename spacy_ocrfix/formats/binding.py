"""Finds the inputs that are the pages of one book, each in a file of its own."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from ..pdf import pages as pdf
from ..scan.pictures import frame_count
from . import format_of, formats, has_pages
from .compression import unpacked_name
from .source import Source

_LONGEST_PAGE = 3000  # characters of plain text
_NUMBER = re.compile(r"([0-9]+)")

Input = tuple[Path, Path]  # a file, and its path below the folder that was named


def natural_order(path: Path) -> list[Any]:
    """A key that puts p2 before p10."""
    return [int(one) if n % 2 else one for n, one in enumerate(_NUMBER.split(str(path)))]


def bind(inputs: Sequence[Input], **options: Any) -> list[tuple[Path, Path, list[Path]]]:
    """Each book's folder, its name and its files in order; and any other input, with no files.

    The options are `Source`'s.
    """
    kinds: dict[tuple[Path, str], list[Input]] = {}
    for file, name in inputs:
        kinds.setdefault(_kind(file), []).append((file, name))
    bound = []
    for (folder, _), own in kinds.items():
        files = sorted((file for file, _ in own), key=natural_order)
        samples = files[0], files[len(files) // 2], files[-1]
        if len(files) > 1 and all(_is_page(file, options) for file in dict.fromkeys(samples)):
            name = own[0][1].parent
            name = name if name.name else Path(Path(os.path.abspath(folder)).name or "book")
            bound.append((folder, name, files))
        else:
            bound += [(file, name, []) for file, name in own]
    return bound


def _kind(file: Path) -> tuple[Path, str]:
    """A book's cover may be a JPEG and its pages PNG."""
    suffix = unpacked_name(file).suffix.lower()
    return file.parent, "picture" if suffix in (
        ".png",
        ".jpg",
        ".jpeg",
        ".tif",
        ".tiff",
    ) else suffix


def _is_page(file: Path, options: dict[str, Any]) -> bool:
    if not file.is_file():
        return False
    try:
        source = Source.of_file(file, **options)
        name = format_of(source)
        if name in ("image", "pdf-text"):
            if pdf.recognise(source.content):
                return len(list(islice(pdf.pages(source.content), 2))) == 1
            return frame_count(source.content) == 1
        if name == "text":
            return len(source.text) < _LONGEST_PAGE and "\f" not in source.text.rstrip()
        paged = has_pages(name) or name == "jsonl"
        return paged and len(list(islice(formats()[name].read(source), 2))) <= 1
    except Exception:
        return False  # reading it will name the cause
