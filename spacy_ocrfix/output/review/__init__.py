"""`--to html`: one self-contained page for a proofreader. Users' text enters it only as JSON."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterable, Iterator
from copy import copy
from pathlib import Path
from string import Template
from typing import Any

from spacy.tokens import Doc

from ...formats import format_of, has_pages
from ...formats.documents.jsonl import to_record
from ...formats.source import Source
from ...lattice import Lattice
from ...layout.asides import with_asides
from ..records import line_of
from .places import disputes_of, places_of
from .scans import Scans

DECISIONS_VERSION = 1
_SCRIPTS = ("words", "book", "saving", "exports", "pictures", "view", "panel", "controls")


def identity_of(lattice: Lattice) -> dict[str, str]:
    """What saved decisions know a document by."""
    digest = hashlib.sha256(lattice.text.encode()).hexdigest()[:24]
    return {"source": str(lattice.meta["source"]), "id": str(lattice.meta["id"]), "digest": digest}


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    """The bulk of a document stands apart, and the page parses it only when it is needed."""
    scans, elements = Scans(source), list[bytes]()
    # A page may be read otherwise later, and its decisions then know it by its file.
    paged = source.batch is None and has_pages(format_of(source))
    file = {"file": hashlib.sha256(source.content).hexdigest()[:24]} if paged else {}
    for doc in docs:
        lattice = doc._.ocr_lattice
        sheet = {**identity_of(lattice), **file, "text": lattice.text, "places": places_of(doc)}
        sheet["asides"] = with_asides(lattice).asides
        bulk = {
            "suspicion": [round(score, 2) or 0 for score in doc._.ocr_suspicion or ()],
            "verticalRows": [row for row, layout in enumerate(lattice.layouts) if layout.vertical],
            "scan": scans.of(lattice, doc._.ocr_edits),
            "disputes": disputes_of(lattice),
            "record": to_record(_alone(lattice)),
        }
        elements += _json_element(b"sheet", sheet), _json_element(b"bulk", bulk)
    return b"".join(elements)


def _alone(lattice: Lattice) -> Lattice:
    """Training pairs are cut from it by line, which other readings' offsets would not survive."""
    alone = copy(lattice)
    alone.others = ()
    return alone


def _json_element(kind: bytes, value: dict[str, Any]) -> bytes:
    content = line_of(value).replace(b"<", b"\\u003c")
    return b'<script class="%s" type="application/json">%s</script>' % (kind, content)


def join(parts: Iterable[bytes]) -> Iterator[bytes]:
    page, style, *scripts = (
        Path(__file__).with_name(name).read_text("utf-8")
        for name in ("page.html", "page.css", *(f"{script}.js" for script in _SCRIPTS))
    )
    script = "\n".join([f'"use strict";\nconst VERSION = {DECISIONS_VERSION};', *scripts])
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    head, tail = (
        Template(page).substitute(style=style, script=script, digest=digest, data="\0").split("\0")
    )
    yield head.encode()
    yield from parts
    yield tail.encode()
