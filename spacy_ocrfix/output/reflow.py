"""A corrected document as paragraphs, with its ruby and its running heads where they were asked."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from spacy.tokens import Doc

from ..formats.source import Source
from ..layout.heads import HEAD
from ..layout.notes import mark_notes
from ..layout.page import needs_space
from ..layout.page_numbers import NUMBER
from ..layout.paragraphs import (
    Placed,
    goes_on_overleaf,
    is_heading,
    is_next_piece,
    is_spaced,
    parted_heading,
    placed,
)
from ..layout.sheets import Row, Sheet
from .corrected import Corrected, unattached
from .inline_ruby import annotated, is_ruby_at_ends, without_ruby
from .wrapping import Wrapping

_COUNTED = {HEAD: "running heads", NUMBER: "page numbers", "ruby": "lines of ruby"}
_HEADING_GAP = 4  # characters, between a chapter's number and its title


@dataclass
class Paragraph:
    lead: str  # the line ends and form feeds before it
    lines: list[str]
    notes: list[str] = field(default_factory=list)  # lines that stood within it, and follow it
    is_heading: bool = False
    continues: bool = False  # the last one of the document before

    @property
    def text(self) -> str:
        pieces = self.lines[:1]
        for line in map(str.lstrip, self.lines[1:]):
            left = pieces[-1] = pieces[-1].rstrip()
            is_closed = left.endswith("-") or is_ruby_at_ends(left, line)
            pieces.append(" " * (needs_space(left, line) and not is_closed) + line)
        return "".join(pieces)


class Reflow:
    """Takes the documents of one source in order, since a book's paragraphs run across them."""

    def __init__(self, source: Source, ruby: str) -> None:
        """With `ruby` "aozora", it stands in the text as `inline_ruby` marks it."""
        self.source, self.ruby = source, ruby
        self._last: Placed | None = None  # the row that the next page may go on from
        self._indents = False

    def paragraphs(self, doc: Doc) -> list[Paragraph]:
        """Unless it is a book, the last has no text and holds the line ends that follow."""
        source, corrected = self.source, Corrected(doc)
        text, done, lead, found = corrected.text, 0, None, list[Paragraph]()
        wrapping = Wrapping(corrected.lattice, text, corrected.asides)
        if not corrected.lattice.other_pages:  # a record, or a first page
            self._last = None
        for sheet in corrected.sheets():
            written = self._written(corrected, sheet)
            if source.book:
                found += self._of_book(sheet, written, wrapping, corrected.headings)
                continue
            joined = wrapping.joined(sheet) if source.join_lines else set()
            waiting: list[Paragraph] = []
            for row in sheet.rows:
                gap, done = text[done : row.start], row.end
                lead = gap if lead is None else lead + gap.removeprefix("\n")
                if (line := written[row]) is None:
                    continue
                if row in joined:
                    found[-1].lines.append(line)
                    found[-1].notes += (one.text for one in waiting)
                else:
                    waiting.append(Paragraph(lead, [line]))
                if not row.kind:
                    found += [] if row in joined else waiting
                    waiting = []
                lead = None
            found += waiting
        if source.book:
            return found
        rest = text[done:]
        if lead is not None:
            rest = lead + rest.removeprefix("\n") if rest else lead.removesuffix("\n")
        return [*found, Paragraph(rest, [""])]

    def _written(self, corrected: Corrected, sheet: Sheet) -> dict[Row, str | None]:
        """What stands for each row, if anything does."""
        rubies = corrected.rubies(sheet) if self.ruby == "aozora" else {}
        readings = [
            ("".join(corrected.text[start:end].split()), base_start, base_end)
            for own in rubies.values()
            for start, end, base_start, base_end in own
        ]
        readings += corrected.readings if self.ruby == "aozora" else ()
        written: dict[Row, str | None] = {**annotated(sheet.body, readings)}
        for row in sheet.body if self.ruby == "drop" else ():
            written[row], count = without_ruby(row.text)
            self.source.counts.update({"readings in 《》": count} if count else {})
        for row in (row for row in sheet.rows if row.kind):
            if self.ruby == "drop" if row.kind == "ruby" else self.source.book:
                self.source.counts[_COUNTED[row.kind]] += 1
                written[row] = None
            elif row in rubies:
                rest = (corrected.text[start:end] for start, end in unattached(row, rubies[row]))
                written[row] = " ".join(rest) or None
            else:
                written[row] = row.text
        return written

    def _of_book(
        self, sheet: Sheet, written: dict[Row, str | None], wrapping: Wrapping, headings: set[int]
    ) -> list[Paragraph]:
        mark_notes(sheet, self._last)
        body, found, notes = sheet.body, list[Paragraph](), list[str]()
        rows = {row: placed(sheet, body, index) for index, row in enumerate(body)}
        self._indents |= any(one.is_indented and one.place.is_wrapped for one in rows.values())
        joined = wrapping.joined(sheet, self._indents)
        following = dict(zip(body, body[1:], strict=False))
        for row in sheet.rows:
            line, last = written[row], self._last
            if row.kind:
                notes += filter(None, [line])
                continue
            one = self._last = rows[row]
            declared = row.start in headings
            if last and found and found[-1].is_heading and is_next_piece(last, one, _HEADING_GAP):
                found[-1].lines[-1] += f"\u3000{line or ''}"
            elif row in joined and not declared:
                found[-1].lines.append(line or "")
                found[-1].is_heading = False
            else:
                atop = row is body[0]
                spaced = bool(last and not atop and is_spaced(last, one))
                after = rows.get(following.get(row, row))
                heading = declared or is_heading(one, atop or spaced, after)
                paragraph = Paragraph("\n" * (1 + spaced), [line or ""], is_heading=heading)
                if atop and last and not declared and not wrapping.stands_alone(row):
                    paragraph.continues = goes_on_overleaf(last, one, self._indents)
                if not wrapping.is_marked:
                    indent = one.is_indented and not heading and not paragraph.continues
                    paragraph.lines[0] = "\u3000" * indent + paragraph.lines[0].strip()
                if heading and sheet.is_boxed:
                    paragraph.lines[0] = parted_heading(paragraph.lines[0])
                found.append(paragraph)
            found[-1].notes += notes
            notes = []
        if body and (wrapping.stands_alone(body[-1]) or body[-1].start in headings):
            self._last = None
        if notes and not found:
            found.append(Paragraph("\n", [], continues=True))
        if notes:
            found[-1].notes += notes
        return found


def run_together(paragraphs: Iterable[Paragraph]) -> Iterator[Paragraph]:
    """Those that continue one another, as one."""
    held: Paragraph | None = None
    for paragraph in paragraphs:
        if held and paragraph.continues:
            held.lines += paragraph.lines
            held.notes += paragraph.notes
            held.is_heading &= not paragraph.lines
            continue
        if held:
            yield held
        held = paragraph
    if held:
        yield held
