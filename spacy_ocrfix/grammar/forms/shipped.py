"""What the shipped kinds ask of their surroundings: no field is cut out of a longer number."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from ..notation import Grammar
from .kind import Field, FieldKind, Reading
from .labels import OTHER
from .page import DIGIT, PLAIN_LOOK_ALIKES, Page
from .values import CHECKS, NORMAL_VALUES

_PLACE_AHEAD = re.compile(r"[)\s]*(?:[ぁ-鿿] ?){1,7}[都道府県市区郡]")
_ADDRESS_LABEL = re.compile(r"(?:住 ?所|所在地|[付送届宛]け?先)[\s:|(]*\Z")


class ShippedKind(FieldKind):
    """With `labelled`, it finds the forms that need a label, such as a total with no ¥."""

    def __init__(self, name: str, path: Path, *, labelled: bool) -> None:
        super().__init__(name, Grammar.from_file(path))
        self.check, self.labelled = CHECKS.get(name, bool), labelled

    def runs(self, page: Page) -> Iterator[tuple[int, int]]:
        if not self.labelled:
            return super().runs(page)
        starts = (place for place, kind in page.labels.items() if kind == self.name)
        runs = (self._run.match(page.folded, self.past_sign(page, start)) for start in starts)
        return (run.span() for run in runs if run)

    def past_sign(self, page: Page, place: int) -> int:
        return place

    def has_label(self, page: Page, first: int) -> bool:
        places = (at for at in (first, first - 1) if page.labels.get(at) == self.name)
        return any(self.past_sign(page, at) == first for at in places)

    def normal(self, value: str) -> str | int | None:
        return NORMAL_VALUES[self.name](value)

    def belongs(self, page: Page, best: Reading, first: int, last: int) -> bool:
        # Only a mark that it has itself carries a number on: 10/1-10/31 is two dates.
        joints = re.escape("".join(set(best.text) & set("-./")) or "-")
        if best.text[-1].isdecimal() and re.match(f"[{joints}]{DIGIT}", page.after(last)):
            return False
        if self.has_label(page, first):
            return True
        if self.labelled or (page.labels.get(first) == OTHER and not self.is_marked(best)):
            return False
        runs_in = re.search(rf"(?:[A-Za-z]|[\dA-Za-z][{joints}])\Z", page.before(first))
        return not (runs_in and page.folded[first].isascii() and page.folded[first].isalnum())

    def is_marked(self, best: Reading) -> bool:
        """Whether it says for itself what it is, whatever its label says."""
        return False


class InvoiceNumber(ShippedKind):
    def is_marked(self, best: Reading) -> bool:
        return best.leaves[0].read == "T"

    def belongs(self, page: Page, best: Reading, first: int, last: int) -> bool:
        """Its T is no misread 7 that stands in for a lost digit."""
        took_t = self.labelled and best.leaves[0].read == "T"
        return not took_t and super().belongs(page, best, first, last)


class Date(ShippedKind):
    def is_marked(self, best: Reading) -> bool:
        return "月" in best.text

    def belongs(self, page: Page, best: Reading, first: int, last: int) -> bool:
        if "月" in best.text and "年" not in best.text:  # so short that words come near it
            ends = [one for one in best.errors if one in (best.leaves[0], best.leaves[-1])]
            if best.guesses or any(one.read not in f"{PLAIN_LOOK_ALIKES}曰" for one in ends):
                return False
        letters = [one for one in best.errors if one.read not in PLAIN_LOOK_ALIKES]
        if re.match("[A-Z][^年]+$", best.text) and (best.guesses or len(letters) > 1):
            return False  # Hb 8.1g is no day of Heisei
        undecided = best.leaves[-1][2:] == ("未", "末")  # 2024年11月未定
        return not undecided and super().belongs(page, best, first, last)

    def field(self, page: Page, readings: list[Reading]) -> Field | None:
        """Many other numbers follow a word that ends in 日."""
        field = super().field(page, readings)
        return None if field and self.labelled and field.record["problem"] else field


class PostalCode(ShippedKind):
    def is_marked(self, best: Reading) -> bool:
        return best.text[0] == "〒" and best.leaves[0].read not in "T丁"

    def belongs(self, page: Page, best: Reading, first: int, last: int) -> bool:
        """Many numbers have its shape, so it needs a mark, a label, an address or its own line."""
        before, after = page.before(first), page.after(last)
        alone = not before.rpartition("\n")[2].strip() and not after.partition("\n")[0].strip()
        placed = _PLACE_AHEAD.match(after) or _ADDRESS_LABEL.search(before)
        unclaimed = page.labels.get(first) != "phone" and (
            placed or (alone and best.text[0] != "〒")
        )
        vouched = self.is_marked(best) or self.has_label(page, first) or unclaimed
        return bool(vouched) and super().belongs(page, best, first, last)
