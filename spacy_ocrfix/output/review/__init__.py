"""`--to html`: one self-contained page for a proofreader. Users' text enters it only as JSON."""

from __future__ import annotations

import base64
import hashlib
import io
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.util import find_spec
from itertools import repeat
from pathlib import Path, PureWindowsPath
from string import Template
from typing import Any

from spacy.tokens import Doc

from ..extensions import stored
from ..formats import image
from ..formats.jsonl import to_record
from ..formats.source import Source
from ..lattice import Lattice, Layout
from ..text.errors import OcrfixError
from .records import line_of

_LINE_HEIGHT = 56


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    shown = image.recognise(source) and find_spec("PIL")
    scans = image.pictures(source.content) if shown else repeat(None)
    lines, opened = [], dict[Path, Iterator[Any]]()
    for doc, scan in zip(docs, scans, strict=False):
        lattice = doc._.ocr_lattice
        scan = _as_read(scan, lattice) if scan else _scan_beside(Path(source.name), lattice, opened)
        scale = scan.width / lattice.meta.get("page_size", scan.size)[0] if scan and shown else 1
        sheet = {
            "name": f"{source.name} ({lattice.meta['id']})",
            "text": lattice.text,
            "suspicion": [round(score, 2) for score in doc._.ocr_suspicion or ()],
            "places": _places(doc),
            "images": [_line_image(scan, layout, scale) for layout in lattice.layouts]
            if scan
            else [],
            "record": to_record(lattice),
        }
        lines.append(line_of(sheet).replace(b"<", b"\\u003c"))
    return b"".join(lines)


def join(parts: Iterable[bytes]) -> Iterator[bytes]:
    page, style, script = (
        Path(__file__).with_suffix(suffix).read_text("utf-8") for suffix in (".html", ".css", ".js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    head, tail = (
        Template(page).substitute(style=style, script=script, digest=digest, data="\0").split("\0")
    )
    yield head.encode()
    yield from parts
    yield tail.encode()


def _places(doc: Doc) -> list[dict[str, Any]]:
    """Edits, and the doubtful places that no edit touches."""
    text, suspicion = doc._.ocr_lattice.text, doc._.ocr_suspicion or []
    listed = {place[:2]: place.candidates for place in doc._.ocr_shortlist}
    flagged = [flag[:2] for flag in stored(doc, "flags", ())]
    flagged += [(f["start"], f["end"]) for f in stored(doc, "fields", ()) if f["problem"]]
    wanted = [(edit.start, edit.end, edit.after, edit.confidence) for edit in doc._.ocr_edits]
    wanted += [(start, end, None, 0.9) for start, end in flagged]
    wanted += [(start, end, None, 0.1) for start, end in listed]
    places, taken = [], bytearray(2 * len(text) + 1)
    for start, end, after, least in wanted:
        slots = slice(2 * start + 1, 2 * end) if start < end else slice(2 * start, 2 * start + 1)
        if any(taken[slots]) or "\n" in text[start:end]:
            continue
        taken[slots] = b"\1" * (slots.stop - slots.start)
        candidates = [
            *([] if after is None else [after]),
            *listed.get((start, end), [text[start:end]]),
        ]
        spacing = after == "" and text[start:end].isspace()
        places.append(
            {
                "start": start,
                "end": end,
                "after": after,
                "candidates": list(dict.fromkeys(candidates))[:3],
                "suspicion": 0 if spacing else round(max([least, *suspicion[start:end]]), 3),
            }
        )
    return sorted(places, key=lambda place: (place["start"], place["end"]))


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
