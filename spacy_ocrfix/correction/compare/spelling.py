"""Puts a change back into the first reading's text, in that text's own style."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from string import ascii_letters, digits

from ...text.characters import compose_voicing
from ...text.edits import Edit
from .account import Change
from .evidence import Case
from .versions import whole

_WIDER = 0xFEE0
_WORD_GAP = re.compile(r"(?<=[!-~])\s+(?=[A-Za-z])")


class Speller:
    def __init__(self, case: Case) -> None:
        self.case, self.ink, self.text = case, case.first.ink, case.first.lattice.text
        self._own = case.offered | case.first.made
        self._counts = Counter(self.text)

    def joined(self, changes: Sequence[Change]) -> list[list[Change]]:
        """Those that touch, on one line, belong to one edit."""
        groups: list[list[Change]] = []
        for change in sorted(changes):
            if (
                groups
                and groups[-1][-1].end == change.start
                and self._on_one_line(groups[-1], change)
            ):
                groups[-1].append(change)
            else:
                groups.append([change])
        return groups

    def _on_one_line(self, group: Sequence[Change], change: Change) -> bool:
        start, end = self._range(group[-1])[1], self._range(change)[0]
        return not self.text[start:end].strip(" ")

    def edits(self, group: Sequence[Change], confidence: float) -> Iterator[Edit]:
        """One, unless it adds to the end of one line and to the start of the next."""
        confidence, change = round(confidence, 4), whole(group)
        if change in self._own:
            yield self._own[change]._replace(confidence=confidence)
        elif change.start == change.end:
            for place, added in self._places(change):
                yield Edit(place, place, "", self._styled(added, place, place), confidence)
        else:
            start, end = self._range(group[0])[0], self._range(group[-1])[1]
            after = self._styled(change.after, start, end)
            yield Edit(start, end, self.text[start:end], after, confidence)

    def _range(self, change: Change) -> tuple[int, int]:
        if change.start < change.end:
            return self.ink.offsets.item(change.start), self.ink.offsets.item(change.end - 1) + 1
        place = max(self._places(change), key=lambda part: len(part[1]))[0]
        return place, place

    def _places(self, change: Change) -> list[tuple[int, str]]:
        """On which side of the white space in its gap an insertion goes."""
        gap, _, after = change
        offsets = self.ink.offsets
        usual = offsets.item(gap - 1) + 1 if gap else offsets.item(0)
        for voice in self.case.voices:
            parts, found = voice.added.get(gap, ()), dict[int, str]()
            for characters in (voice.ink.text, voice.account.mended):
                found = {}
                for offset, own in parts:
                    found[offset] = found.get(offset, "") + "".join(
                        characters[own.start : own.stop]
                    )
                if "".join(found.values()) == after:
                    return [part for part in found.items() if part[1]]
        run = self.case.run_of(change) if change in self.case.versions else [change]
        return [(offsets.item(gap) if run[0] == change and run[-1].end > gap else usual, after)]

    def _styled(self, after: str, start: int, end: int) -> str:
        """Each character in the width that the text prefers for its kind."""
        after = compose_voicing(self._with_spaces(after))
        near = self.text[max(start - 1, 0) : start] + after + self.text[end : end + 1]
        is_western = any(char.isascii() and char.isalnum() for char in near)
        return "".join(self._in_width(char, is_western) for char in after)

    def _in_width(self, char: str, is_western: bool) -> str:
        if char == "~":
            return self.case.wording.style.spellings[ord(char)]
        if not "!" <= char < "~":
            return char
        kind = next((one for one in (ascii_letters, digits, "()", "[]") if char in one), char)
        narrow, wide = (sum(self._counts[chr(ord(one) + by)] for one in kind) for by in (0, _WIDER))
        is_wide = wide > narrow if wide or narrow else not is_western
        return chr(ord(char) + _WIDER) if is_wide else char

    def _with_spaces(self, after: str) -> str:
        """Western words stay apart, as they are in the reading that has them."""
        for voice in self.case.voices if re.search("[!-~]{4}", after) else ():
            if (at := voice.ink.text.find(after)) >= 0:
                offsets, text = voice.ink.offsets[at : at + len(after)], voice.account.lattice.text
                gaps = {one.end() for one in _WORD_GAP.finditer(text, offsets[0], offsets[-1] + 1)}
                pairs = zip(offsets.tolist(), after, strict=True)
                return "".join(" " * (offset in gaps) + char for offset, char in pairs)
        return after
