"""The pictures of a document's lines, cut from its scan."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path, PureWindowsPath
from typing import Any

from ...formats import image
from ...formats.source import Source
from ...lattice import Lattice, Layout
from ...text.errors import OcrfixError

_LINE_HEIGHT = 56


class Scans:
    """Ask it once for each document of the source, in order."""

    def __init__(self, source: Source) -> None:
        self._source, self._opened = source, dict[Path, Iterator[Any]]()
        is_scan = image.recognise(source) and find_spec("PIL")
        self._own = image.pictures(source.content) if is_scan else iter(())

    def line_images(self, lattice: Lattice) -> list[str | None]:
        if self._source.each == "line":  # the documents are then not the scan's pages
            return []
        if scan := next(self._own, None):
            scan = _as_read(scan, lattice)
            scale = scan.width / lattice.meta.get("page_size", scan.size)[0]
        else:
            scan, scale = _scan_beside(Path(self._source.name), lattice, self._opened), 1
        return [_line_image(scan, layout, scale) for layout in lattice.layouts] if scan else []


def _as_read(scan: Any, lattice: Lattice) -> Any:
    return scan.rotate(lattice.meta.get("turned", 0), expand=True)


def _scan_beside(file: Path, lattice: Lattice, opened: dict[Path, Iterator[Any]]) -> Any:
    """Only the input's own folder is searched, whatever path the file names."""
    names = [PureWindowsPath(str(lattice.meta.get("image") or "")).name]
    names += [file.stem + suffix for suffix in image.SUFFIXES if suffix != ".pdf"]
    for path in (file.parent / name for name in names):
        with suppress(OSError, OcrfixError, ValueError):
            if path.suffix.lower() in image.SUFFIXES and path.is_file():
                if path not in opened:
                    opened.clear()
                    opened[path] = image.pictures(path.read_bytes())
                scan = next(opened[path], None)
                return scan and _as_read(scan, lattice)
    return None


def _line_image(scan: Any, layout: Layout, scale: float) -> str | None:
    left, top, right, bottom = (round(side * scale) for side in layout.box or (0, 0, 0, 0))
    box = (
        max(left - 3, 0),
        max(top - 3, 0),
        min(right + 3, scan.width),
        min(bottom + 3, scan.height),
    )
    if right <= left or box[2] <= box[0] or box[3] <= box[1]:
        return None
    crop, buffer = scan.crop(box).convert("L"), io.BytesIO()
    crop.thumbnail((_LINE_HEIGHT, 4000) if layout.vertical else (4000, _LINE_HEIGHT))
    crop.save(buffer, "JPEG", quality=70)
    return "data:image/jpeg;base64," + base64.b64encode(buffer.getvalue()).decode()
