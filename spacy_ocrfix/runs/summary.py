"""What a run did, in a size that does not grow with the run."""

from __future__ import annotations

import json
import re
from collections import Counter
from dataclasses import dataclass, field

from spacy.tokens import Doc

from ..annotations.extensions import suspicion_array

_SHOWN, _MOST_CONFUSIONS, _MOST_ERRORS = 5, 50_000, 1_000
_SHORTEST_PAGE = 20  # characters; the rate of anything shorter is mostly chance
_READ_AS = {
    "text": "gave their own text",
    "ocr": "were read by OCR",
    "layer": "gave their OCR layer",
}


@dataclass
class Summary:
    documents: int = 0
    characters: int = 0
    edits: int = 0
    confusions: Counter[str] = field(default_factory=Counter)
    worst: list[tuple[float, str]] = field(default_factory=list)  # estimated error rate, and name
    pdf_pages: Counter[str] = field(default_factory=Counter)  # by how they were read
    warnings: list[str] = field(default_factory=list)  # of one input; a run only counts them
    warned: int = 0
    errors: list[str] = field(default_factory=list)  # the first of the next two
    bad_records: int = 0
    unapplied: int = 0  # readings, opinions and decisions that their documents did without
    decided: int = 0  # documents to which a reader's decisions were applied
    left_out: Counter[str] = field(default_factory=Counter)  # by kind, such as "page numbers"
    consulted: Counter[str] = field(default_factory=Counter)  # in this run, so it is not stored

    @property
    def lacks_advice(self) -> bool:
        return bool(self.consulted["failed"] or self.consulted["over_limit"])

    def report(self, error: str) -> None:
        """Of something that was given and could not be applied. The output is written."""
        self.add(Summary(errors=[error], unapplied=1))

    def take_warnings(self, other: Summary) -> list[str]:
        """Those that are new."""
        fresh = [one for one in other.warnings if one not in self.warnings]
        self.warnings += fresh
        return fresh

    def count(self, doc: Doc) -> None:
        lattice, edits, suspicion = doc._.ocr_lattice, doc._.ocr_edits, suspicion_array(doc)
        changes = Counter(
            f"{e.before or '∅'}→{e.after or '∅'}" for e in edits if not e.before.isspace()
        )
        own = Summary(1, len(lattice.text), len(edits), changes)
        how = lattice.meta.get("read_as")
        if suspicion is not None and len(suspicion) >= _SHORTEST_PAGE and how != "text":
            own.worst = [
                (float(suspicion.mean()), f"{lattice.meta['source']} ({lattice.meta['id']})")
            ]
        if isinstance(how, str) and how in _READ_AS:
            own.pdf_pages[how] = 1
        self.add(own)

    def add(self, other: Summary) -> None:
        self.documents += other.documents
        self.characters += other.characters
        self.edits += other.edits
        self.decided += other.decided
        self.pdf_pages.update(other.pdf_pages)
        self.left_out.update(other.left_out)
        self.consulted.update(other.consulted)
        self.unapplied += other.unapplied
        self.bad_records += other.bad_records
        self.errors += other.errors[: _MOST_ERRORS - len(self.errors)]
        self.confusions.update(other.confusions)
        if len(self.confusions) > _MOST_CONFUSIONS:
            self.confusions = Counter(dict(self.confusions.most_common(_MOST_CONFUSIONS // 2)))
        self.worst = sorted(self.worst + other.worst, reverse=True)[:_SHOWN]

    def to_json(self) -> str:
        stored = {name: value for name, value in vars(self).items() if name != "consulted"}
        return json.dumps(stored, ensure_ascii=False)

    @classmethod
    def from_json(cls, text: str) -> Summary:
        summary = cls(**json.loads(text))
        summary.confusions, summary.worst = (
            Counter(summary.confusions),
            [(a, b) for a, b in summary.worst],
        )
        summary.pdf_pages, summary.left_out = Counter(summary.pdf_pages), Counter(summary.left_out)
        return summary

    def notes(self) -> list[str]:
        """What is told even of a run that prints its output."""
        counts = {
            "PDF pages": [f"{n:,} {_READ_AS[how]}" for how, n in sorted(self.pdf_pages.items())],
            "Left out": [
                f"{n:,} {kind}" if n > 1 else "1 " + re.sub(r"s\b", "", kind, count=1)
                for kind, n in sorted(self.left_out.items())
                if n
            ],
        }
        return [f"{title}: {', '.join(own)}" for title, own in counts.items() if own]

    def lines(self) -> list[str]:
        lines = [
            f"{self.documents:,} documents, {self.characters:,} characters, {self.edits:,} edits"
        ]
        lines += self.notes()
        if self.bad_records:
            lines.append(f"Bad records: {self.bad_records:,}")
        if self.unapplied:
            lines.append(f"Readings, opinions or decisions that did not fit: {self.unapplied:,}")
        if self.warned:
            lines.append(f"Warnings: {self.warned:,}")
        if self.confusions:
            common = sorted(self.confusions.items(), key=lambda item: (-item[1], item[0]))[
                : 2 * _SHOWN
            ]
            lines.append(
                "Commonest confusions: " + ", ".join(f"{pair} {n:,}" for pair, n in common)
            )
        if self.worst:
            lines.append("Worst pages, by estimated error rate as read:")
            lines += [f"  {rate:6.1%}  {name}" for rate, name in self.worst]
        return lines
