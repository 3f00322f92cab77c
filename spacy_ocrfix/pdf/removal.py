"""Takes strings out of a page's content, and leaves all else in its place."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import pikepdf
from pikepdf import Array, ContentStreamInstruction, Name, Object, Operator, Pdf, Stream, String

from .objects import PageObject
from .tags import Tag, Tags
from .text_layer import own_resources, unused_name

_SHOWING = {"Tj", "TJ", "'", '"'}
_STARTING_A_LINE = {"BT", "Td", "TD", "Tm", "T*", "'", '"'}
_PAINTING = {"Do", "sh", "INLINE IMAGE", "S", "s", "f", "F", "f*", "B", "B*", "b", "b*"}


class Unmatched(Exception):
    """PDFium and qpdf do not find the same strings on the page."""


class Removal:
    """PDFium's nth string is the nth operator that shows any text, with forms in their place."""

    def __init__(
        self, pdf: Pdf, tags: Tags, strings: Sequence[PageObject], doomed: Collection[PageObject]
    ) -> None:
        self.pdf, self.tags, self.strings, self.doomed = pdf, tags, strings, doomed
        self.tagged: dict[PageObject, Tag] = {}  # the removed strings that had a tag
        self.takes_all = len(doomed) == len(strings)
        self._count = 0

    def apply(self, page: Object) -> None:
        content = _Content(self, page, page, page.get("/Resources"), None, ())
        if self._count != len(self.strings) and not self.takes_all:
            raise Unmatched
        page.Contents = self.pdf.make_stream(content.finished(page))

    def next_string(self) -> PageObject | None:
        self._count += 1
        return self.strings[self._count - 1] if self._count <= len(self.strings) else None


class _Gap(NamedTuple):
    """Where a line's text was taken out. What follows on that line must not move up."""

    place: int
    string: PageObject
    lead: float


class _Mark(NamedTuple):
    place: int
    tag: Tag | None  # its own, or else the one around it
    is_own: bool
    painted: int  # the counts when it opened
    removed: int


class _Content:
    """That of a page or a form, without the doomed strings."""

    def __init__(
        self,
        removal: Removal,
        page: Object,
        owner: Object,
        resources: Any,
        tag: Tag | None,
        around: tuple[tuple[int, int], ...],
    ) -> None:
        self.kept: list[Any] = []
        self.painted = self.removed = 0
        self._removal, self._page, self._owner = removal, page, owner
        self._resources, self._around = resources or {}, around
        self._marks = [_Mark(0, tag, False, 0, 0)]
        self._gap: _Gap | None = None
        self._forms: list[tuple[int, Stream]] = []  # changed ones, by the place of their Do
        self._uses: Counter[str] = Counter()
        for instruction in pikepdf.parse_content_stream(owner):
            self._take(instruction)

    def finished(self, owner: Object) -> bytes:
        """Changed forms are put into the resources of `owner`."""
        forms = own_resources(owner, "/XObject", self._resources) if self._forms else {}
        for place, form in self._forms:
            name = str(self.kept[place].operands[-1])
            self._uses[name] -= 1
            name = unused_name(forms, "/Form") if self._uses[name] else name
            forms[name], self.kept[place] = form, _instruction("Do", Name(name))
        return pikepdf.unparse_content_stream([one for one in self.kept if one is not None])

    def _take(self, instruction: Any) -> None:
        operator, operands = str(instruction.operator), list(instruction.operands)
        if operator in _STARTING_A_LINE:
            self._gap = None
        if operator in _SHOWING and operands:
            if not self._keeps_text(operator, operands):
                return
        elif operator == "Do" and operands:
            self._draw(str(operands[-1]))
        elif operator in ("BMC", "BDC"):
            self._open_mark(operands)
        elif operator == "EMC" and self._marks[1:]:
            self._close_mark()
        else:
            self.painted += operator in _PAINTING
        self.kept.append(instruction)

    def _keeps_text(self, operator: str, operands: list[Any]) -> bool:
        parts = list(operands[-1]) if isinstance(operands[-1], Array) else operands[-1:]
        first = next((n for n, p in enumerate(parts) if isinstance(p, String) and bytes(p)), None)
        if first is None:
            return self._gap is None  # a mere move, which the gap takes in
        lead = float(sum(part for part in parts[:first] if isinstance(part, int | Decimal)))
        string = self._removal.next_string()
        if not (self._removal.takes_all or string in self._removal.doomed):
            if self._gap and string:
                self.kept[self._gap.place] = _skip(self._gap, string, lead)
            self._gap, self.painted = None, self.painted + 1
            return True
        self.removed += 1
        if operator == '"':
            self.kept += map(_instruction, ("Tw", "Tc"), operands[:-1])
        if operator in "'\"":
            self.kept.append(_instruction("T*"))
        if string and (tag := self._marks[-1].tag):
            self._removal.tagged[string] = tag
        if string and not self._gap and not self._removal.takes_all:
            self._gap = _Gap(len(self.kept), string, lead)
            self.kept.append(None)  # the place of the move, if one is needed
        return False

    def _draw(self, name: str) -> None:
        self._uses[name] += 1
        form = self._resources.get("/XObject", {}).get(name)
        is_form = isinstance(form, Stream) and form.get("/Subtype") == Name.Form
        if not is_form or form.objgen in self._around:
            self.painted += 1
            return
        resources, around = form.get("/Resources", self._resources), (*self._around, form.objgen)
        inner = _Content(self._removal, self._page, form, resources, self._marks[-1].tag, around)
        self.painted, self.removed = self.painted + inner.painted, self.removed + inner.removed
        if inner.removed:  # other pages may draw it too, and show other parts of it
            copy = self._removal.pdf.make_stream(b"")
            for key in set(form.keys()) - {"/Length", "/Filter", "/DecodeParms"}:
                copy[key] = form[key]
            copy.write(inner.finished(copy))
            self._removal.tags.follow(self._page, form, copy)
            self._forms.append((len(self.kept), copy))

    def _open_mark(self, operands: list[Any]) -> None:
        properties = operands[1] if operands[1:] else None
        if isinstance(properties, Name):
            properties = self._resources.get("/Properties", {}).get(properties)
        number = properties.get("/MCID") if isinstance(properties, pikepdf.Dictionary) else None
        own = self._removal.tags.find(self._page, self._owner, number)
        tag = own or self._marks[-1].tag
        self._marks.append(_Mark(len(self.kept), tag, bool(own), self.painted, self.removed))

    def _close_mark(self) -> None:
        mark = self._marks.pop()
        if mark.is_own and mark.tag and self.removed > mark.removed:
            mark.tag.is_empty = self.painted == mark.painted
            if mark.tag.is_empty:
                self.kept[mark.place] = _instruction("BMC", Name.Artifact)


def _instruction(operator: str, *operands: Any) -> ContentStreamInstruction:
    return ContentStreamInstruction(list(operands), Operator(operator))


def _skip(gap: _Gap, following: PageObject, lead: float) -> ContentStreamInstruction:
    """A move as long as the removed text, in thousandths of its font's size."""
    a, b, c, d, e, f = gap.string.matrix
    x, y, size = following.matrix.e - e, following.matrix.f - f, gap.string.font_size
    if not (scale := (a * d - b * c) * size):
        raise Unmatched
    length = max((d * x - c * y) / scale, (a * y - b * x) / scale, key=abs)  # level or vertical
    move = gap.lead - 1000 * length - lead * following.font_size / size
    # Without a string, PDFium would move sideways in vertical writing too.
    return _instruction("TJ", Array([Decimal(f"{move:.4f}"), String("")]))
