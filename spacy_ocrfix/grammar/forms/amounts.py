"""Amounts. They have no fixed length, so it takes care to tell where one begins and ends."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..forest import Leaf
from .kind import NUMERAL, TIE, Field, Reading
from .page import DIGIT, PLAIN_LOOK_ALIKES, Page
from .shipped import ShippedKind
from .values import NUMERALS, yen

_COUNTERS = "個点件本枚台冊箱袋名人回式組泊食着部通月日年時分号番歳"
# Up to its unit or a dash. Or two in a row are taken for one, with 円 for a misread 万.
_ONE_AMOUNT = re.compile(
    r"(?:[¥\\]\**-?|JPY-)?(?:(?<![\dO.,])[ー一]|(?<![一\d])式|[^-¥\\円圓―—~_*ー一式])+(?:[円圓][也整]?)?"
)
# A dash is a minus unless it ends a word of Latin letters, a number or an amount, as in a range.
# With a space after it, it is a list's mark or a separator.
_SIGN = re.compile(r"(?:[▲△] ?|(?<![\dA-Za-z円日-])-)\Z")
_CLOSING = re.compile(r"[.,]?[-―—](?![\d¥\\])|[.,]?[ー一](?!\w)")
_NUMBER_BEFORE = re.compile(r"(?:\d[.,]|[十百千万億兆])\Z")
_NUMBER_AFTER = re.compile(r"[.,]\d|[十百千万億兆]")
_COMMA_LOST = re.compile(r"[¥\\]\d{1,3} \d{3}(?![\d,円])")
_VAGUE = re.compile(rf"(?:[数何幾\d]|[{NUMERALS}][、,・]?)\Z")  # 数十万円, 二、三千円
_OTHER_UNIT = re.compile(r"(?:単位:?|\()(?:[千百万億]+円|\w?ドル|ユーロ|USD|EUR)")
_WORD_AND_DIGIT = re.compile(rf"(?![{NUMERALS}])[ぁ-ん一-鿿、:]{DIGIT}")
_UNIT_REACH = 3000  # characters, or about a page
_NO_MONEY = re.compile(
    rf"(?!です|とな|にな)[^\W\d]|[%/:~×]|[-.,]\d| ?[%{_COUNTERS}千万億円](?![一-鿿])"
)


def _opens_word(page: Page, place: int) -> bool:
    """The 額 of 金額500円 and the 券 of 金券500円 are no misread digits."""
    return place + 2 in page.labels or bool(_WORD_AND_DIGIT.match(page.folded, place + 1))


class Amount(ShippedKind):
    bridge = rf"(?!(?<=\d)[xX])[^\n{_COUNTERS}とやかはがをのにで×*@/()\[%:+=]"

    def find(self, page: Page, *, across_gaps: bool) -> Iterator[Field]:
        """Any two numbers side by side would make a third."""
        return iter(()) if across_gaps else super().find(page, across_gaps=False)

    def runs(self, page: Page) -> Iterator[tuple[int, int]]:
        runs = super().runs(page)
        if self.labelled:
            return runs
        pieces = (piece for run in runs for piece in _ONE_AMOUNT.finditer(page.folded, *run))
        return (piece.span() for piece in pieces)

    def past_sign(self, page: Page, place: int) -> int:
        return place + page.folded.startswith(("-", "▲", "△"), place)

    def readings(self, page: Page, start: int, end: int) -> list[Reading]:
        """Without an end that is its neighbour's: 料金500円, ランチ五百円 or |500円|."""
        readings = super().readings(page, start, end)
        for best in readings[:1]:
            head, tail = best.leaves[0], best.leaves[-1]
            if head.read == "金" and _opens_word(page, head.start):
                return self.readings(page, head.end + 1, end)
            for leaf, edge, rest in (
                (head, head.start, (head.end, end)),
                (tail, tail.end, (start, tail.start)),
            ):
                mended = leaf in best.errors and leaf.end > leaf.start
                after_label = leaf is head and mended and edge in page.labels
                in_word = page.is_inside_word(edge) and not after_label
                if in_word and (mended or leaf.printed in ("金", "整")):
                    return self.readings(page, *rest)
                if mended and not leaf.read.isalnum() and leaf.read not in PLAIN_LOOK_ALIKES:
                    shorter = self.readings(page, *rest)
                    if shorter and shorter[0].text in (best.text[1:], best.text[:-1]):
                        return shorter
        return readings

    def most_guesses(self, page: Page, best: Reading) -> int:
        """A sum of money that cannot be read is worth a person's look."""
        return bool(re.search(r"[¥円圓]", best.marks)) or super().most_guesses(page, best)

    def guesses_digit(self, page: Page, best: Reading) -> bool:
        """Whatever stood among its digits may have been one. And ¥12,80 has lost one."""
        pointed = any(one.printed == "." for one in best.errors)
        return bool(best.guesses) or pointed or super().guesses_digit(page, best)

    def belongs(self, page: Page, best: Reading, first: int, last: int) -> bool:
        before, after = page.before(first), page.after(last)
        if self.labelled:
            line, small = after.partition("\n")[0].strip(), "," not in best.text
            below = before.rstrip(" ").endswith("\n")
            if below and (NUMERAL.search(line) or (small and (line or len(best.text) < 3))):
                return False  # a table's first row, under its heading
            quantity = small and re.match(r"[¥\\@]?\d(?!\d?%)", line)
            counted = _NO_MONEY.match(after) and not _CLOSING.match(after)
            return self.has_label(page, first) and not quantity and not counted
        if re.search(r"\d", best.text):
            return bool(re.search(DIGIT, page.folded[first:last]))
        if re.search("金|[也整]", best.marks) or self.has_label(page, first):
            return True
        # Or it may be a word, as in 関東一円, 千円札 and 単位:百万円.
        spelled = len(best.text) > 2 and re.search("[^十百千万億兆円]", best.text)
        return bool(spelled and not best.errors and not _VAGUE.search(before)) and (
            after[:1] not in ("札", "玉")
        )

    def field(self, page: Page, readings: list[Reading]) -> Field | None:
        field, best = super().field(page, readings), readings[0]
        if field is None or field.record["problem"]:
            return field
        record, edits, saving = field
        if self._may_be_a_letter(best):
            return Field(record | {"value": None, "normal": None, "problem": TIE}, [], saving)
        before, after = page.before(best.start), page.after(best.end)
        if sign := _SIGN.search(before):
            record["start"] -= len(sign[0])
            record["value"] = sign[0][0] + record["value"]
        ends_in_digit = best.text[-1].isdecimal()
        if ends_in_digit and (closing := _CLOSING.match(after)):
            record["end"] += len(closing[0])
            record["value"] += closing[0][:-1] + "-"
            if closing[0][-1] in "ー一":
                last = best.end + len(closing[0])
                edits += page.edits([Leaf(last - 1, last, "ー", "-")], best.start, last, 1.0)
        partial = _NUMBER_BEFORE.search(before) or (
            ends_in_digit and (_NUMBER_AFTER.match(after) or _COMMA_LOST.match(best.text + after))
        )
        above = page.folded[max(best.start - _UNIT_REACH, 0) : best.start] if self.labelled else ""
        unknown = partial or _OTHER_UNIT.search(above)
        record["normal"] = None if unknown else yen(record["value"])
        return Field(record, edits, saving)

    @staticmethod
    def _may_be_a_letter(best: Reading) -> bool:
        """S300円 is a size and its price as well as 5300円. S00円 and ¥1,20S are only numbers."""
        head, tail = best.leaves[0], best.leaves[-1]
        odd = [e for e in best.errors if e.read not in PLAIN_LOOK_ALIKES and e.printed.isdecimal()]
        return (head in odd and best.text[1:2] in tuple("123456789")) or (
            tail in odd and not re.search("[,.]", best.text)
        )
