"""A document's scan as the page holds it: one picture, and where the text stands on it."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from ...formats import image
from ...formats.source import Source
from ...lattice import Lattice
from ...text.edits import Edit
from ...text.errors import OcrfixError
from .boxes import character_boxes

_CHARACTER, _LONGEST_SIDE = 44, 4000  # pixels, at most


class Scans:
    """Ask it once for each document of the source, in order."""

    def __init__(self, source: Source) -> None:
        self._source, self._opened = source, dict[Path, Iterator[Any]]()
        is_scan = image.recognise(source) and find_spec("PIL")
        self._own = image.pictures(source.content) if is_scan else iter(())

    def of(self, lattice: Lattice, edits: Sequence[Edit]) -> dict[str, Any] | None:
        if self._source.each == "line":  # the documents are then not the scan's pages
            return None
        if scan := next(self._own, None):
            scan = _as_read(scan, lattice)
            scale = scan.width / lattice.meta.get("page_size", scan.size)[0]
        else:
            scan, scale = _scan_beside(Path(self._source.name), lattice, self._opened), 1
        return scan and _described(scan, scale, lattice, edits)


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


def _described(scan: Any, scale: float, lattice: Lattice, edits: Sequence[Edit]) -> dict[str, Any]:
    """`scale` takes the lattice's boxes to the scan. `size` is that of a usual character."""
    scan = scan.convert("L")
    boxes = character_boxes(lattice, edits, np.asarray(scan), scale)
    sizes = (boxes[:, 2:] - boxes[:, :2]).max(axis=1)
    size = float(np.median(sizes[sizes > 0])) if (sizes > 0).any() else _CHARACTER
    shrunk = min(1, _CHARACTER / size, _LONGEST_SIDE / max(scan.size))
    picture = scan.resize([max(round(side * shrunk), 1) for side in scan.size])
    picture.save(buffer := io.BytesIO(), "JPEG", quality=55, optimize=True)
    lines = np.array([layout.box or [np.nan] * 4 for layout in lattice.layouts]) * scale
    return {
        "picture": "data:image/jpeg;base64," + base64.b64encode(buffer.getvalue()).decode(),
        "page": [0, 0, *picture.size],
        "size": size * shrunk,
        "lines": _on_picture(lines * shrunk, picture.size),
        "characters": _on_picture(boxes * shrunk, picture.size),
    }


def _on_picture(boxes: np.ndarray, size: tuple[int, int]) -> list[list[int] | None]:
    boxes = np.nan_to_num(boxes).clip(0, size * 2).round().astype(int)
    return [box if box[0] < box[2] and box[1] < box[3] else None for box in boxes.tolist()]
