"""Sheets that are no documents: rare kanji for the error model, and addresses for their costs."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from random import Random

from ...chartag.gazetteer import load_gazetteer
from .compose import Sheet, wrapped

_KANJI_IN_CONTEXT = re.compile("(?=([ぁ-ヶ一-鿿][一-鿿][ぁ-ヶ一-鿿]))")
_MOST_SNIPPETS, _SNIPPETS_A_SHEET = 40, 100


class RareKanji:
    """Snippets of three characters, drawn so that a rare kanji is nearly as common as any."""

    def __init__(self, documents: Iterable[str]) -> None:
        snippets: dict[str, list[str]] = defaultdict(list)
        for snippet in _KANJI_IN_CONTEXT.findall("\n".join(documents)):
            if len(snippets[snippet[1]]) < _MOST_SNIPPETS:
                snippets[snippet[1]].append(snippet)
        self._snippets = [one for own in snippets.values() for one in own if _is_in_every_font(one)]

    def sheet(self, rng: Random) -> Sheet:
        return Sheet(wrapped("".join(rng.choices(self._snippets, k=_SNIPPETS_A_SHEET)), 30), False)


def _is_in_every_font(text: str) -> bool:
    return all(char.encode("shift_jis", "ignore") for char in text)


class Addresses:
    def __init__(self) -> None:
        self._gazetteer = load_gazetteer(None)

    def sheet(self, rng: Random) -> tuple[Sheet, dict[str, str]]:
        """With the place that it names."""
        town = ""
        while not town:
            prefecture, city, town = self._gazetteer.place(
                rng.randrange(len(self._gazetteer.parents))
            )
        block, lot = rng.randint(1, 9), rng.randint(1, 40)
        number = rng.choice(
            (f"{block}-{lot}-{lot // 3 + 1}", f"{block}丁目{lot}番", f"{lot * 23}番地")
        )
        line = rng.choice((prefecture, "")) + city + town + number
        return Sheet([line], False), {"prefecture": prefecture, "city": city, "town": town}
