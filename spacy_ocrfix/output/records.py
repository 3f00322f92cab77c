"""`--to jsonl`: a record for each document."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from spacy.tokens import Doc

from ..annotations.extensions import edit_makers, stored, suspicion_array
from ..annotations.opinion import edit_origins
from ..formats.source import Source
from ..layout.asides import with_asides
from .corrected import Corrected
from .prose import prose_of
from .reflow import Reflow


def record_of(doc: Doc, reflow: Reflow) -> dict[str, Any]:
    """The input's own keys are carried through. A list is empty if no component wrote it."""
    lattice, suspicion = doc._.ocr_lattice, suspicion_array(doc)
    (corrected, continues), edits = prose_of(doc, reflow), doc._.ocr_edits
    return {
        "id": None,
        "source": None,
        **lattice.meta,
        "text": lattice.text,
        "corrected": corrected,
        **({"continues": continues} if reflow.source.book else {}),
        "asides": Corrected(doc).labels() if with_asides(lattice).asides else [],
        "edits": [
            edit._asdict() | {"component": maker, "origins": origins}
            for edit, maker, origins in zip(
                edits, edit_makers(doc), edit_origins(doc, edits), strict=True
            )
        ],
        "suspicion": [] if suspicion is None else np.round(suspicion.astype(float), 4).tolist(),
        "shortlist": [place._asdict() for place in doc._.ocr_shortlist],
        "bunsetsu": stored(doc, "bunsetsu", []),
        **{name: stored(doc, name, []) for name in ("addresses", "fields", "terms")},
        "flags": [{"start": a, "end": b, "kind": kind} for a, b, kind in stored(doc, "flags", [])],
    }


def part(source: Source, docs: Iterator[Doc]) -> bytes:
    reflow = Reflow(source, source.ruby or "keep")
    return b"".join(line_of(record_of(doc, reflow)) for doc in docs)


def line_of(record: dict[str, Any]) -> bytes:
    line = json.dumps(record, ensure_ascii=False, separators=(",", ":"))
    for separator in "\x85\u2028\u2029":  # some readers take these for line ends
        line = line.replace(separator, f"\\u{ord(separator):04x}")
    return line.encode() + b"\n"
