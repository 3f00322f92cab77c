"""`--to html`: one self-contained page for a proofreader. Users' text enters it only as JSON."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from string import Template
from typing import Any

from spacy.tokens import Doc

from ...annotations.extensions import edit_makers, stored
from ...formats.documents.jsonl import to_record
from ...formats.source import Source
from ...lattice import Lattice
from ...text.edits import UNWRITABLE, slots_of
from ..records import line_of
from .scans import Scans

DECISIONS_VERSION = 1
_SCRIPTS = ("words.js", "book.js", "saving.js", "exports.js", "view.js", "controls.js")
_USERS_OWN = ("ocrfix_rules", "decisions")


def identity_of(lattice: Lattice) -> dict[str, str]:
    """What saved decisions know a document by."""
    digest = hashlib.sha256(lattice.text.encode()).hexdigest()[:24]
    return {"source": str(lattice.meta["source"]), "id": str(lattice.meta["id"]), "digest": digest}


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    """The bulk of a document stands apart, and the page parses it only when it is needed."""
    scans, elements = Scans(source), list[bytes]()
    for doc in docs:
        lattice = doc._.ocr_lattice
        sheet = {**identity_of(lattice), "text": lattice.text, "places": _places(doc)}
        bulk = {
            "suspicion": [round(score, 2) or 0 for score in doc._.ocr_suspicion or ()],
            "images": scans.line_images(lattice),
            "record": to_record(lattice),
        }
        elements += _json_element(b"sheet", sheet), _json_element(b"bulk", bulk)
    return b"".join(elements)


def _json_element(kind: bytes, value: dict[str, Any]) -> bytes:
    content = line_of(value).replace(b"<", b"\\u003c")
    return b'<script class="%s" type="application/json">%s</script>' % (kind, content)


def join(parts: Iterable[bytes]) -> Iterator[bytes]:
    page, style, *scripts = (
        Path(__file__).with_name(name).read_text("utf-8")
        for name in ("page.html", "page.css", *_SCRIPTS)
    )
    script = "\n".join([f'"use strict";\nconst VERSION = {DECISIONS_VERSION};', *scripts])
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    head, tail = (
        Template(page).substitute(style=style, script=script, digest=digest, data="\0").split("\0")
    )
    yield head.encode()
    yield from parts
    yield tail.encode()


def _places(doc: Doc) -> list[dict[str, Any]]:
    """Edits, and the doubtful places that no edit touches.

    One with no suspicion is shown but not asked about: a removed space, or the user's own edit.
    """
    text, suspicion = doc._.ocr_lattice.text, doc._.ocr_suspicion or []
    listed = {place[:2]: place.candidates for place in doc._.ocr_shortlist}
    flagged = [flag[:2] for flag in stored(doc, "flags", ())]
    flagged += [(f["start"], f["end"]) for f in stored(doc, "fields", ()) if f["problem"]]
    edits = zip(doc._.ocr_edits, edit_makers(doc), strict=True)
    own = {edit[:2] for edit, maker in edits if maker in _USERS_OWN}
    wanted = [(edit.start, edit.end, edit.after, edit.confidence) for edit in doc._.ocr_edits]
    wanted += [(start, end, None, 0.9) for start, end in flagged]
    wanted += [(start, end, None, 0.1) for start, end in listed]
    places, taken = [], bytearray(2 * len(text) + 1)
    for start, end, after, least in wanted:
        slots, before = slots_of(start, end), text[start:end]
        if any(taken[slots]) or UNWRITABLE.search(before):
            continue
        taken[slots] = b"\1" * (slots.stop - slots.start)
        candidates = [*([] if after is None else [after]), *listed.get((start, end), [before])]
        unasked = (after == "" and before.isspace()) or (start, end) in own
        places.append(
            {
                "start": start,
                "end": end,
                "after": after,
                "candidates": list(dict.fromkeys(candidates))[:3],
                "suspicion": 0 if unasked else round(max([least, *suspicion[start:end]]), 3),
            }
        )
    return sorted(places, key=lambda place: (place["start"], place["end"]))
