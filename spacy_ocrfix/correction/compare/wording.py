"""Evidence on a change that needs only the text: how well it reads."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from ...models.bundle import Model
from ...models.word_trie import STEPS_A_NAT
from ...text.constants import (
    KEEP_KANA,
    KEEP_SIZE,
    NOTHING,
    OLD_KANJI,
    PREWAR,
    UNKNOWN,
    UNVOICED,
)
from ..passage.era import Era
from ..passage.style import HouseStyle
from .account import Account, Change
from .speech import spoken

_ORDER = 4  # characters of context that the language model sees
_LONGEST_WORD = 4
_NO_WORD = 20.0  # nats


class Setting(NamedTuple):
    """A change between its neighbours."""

    left: str
    before: str
    after: str
    right: str


class Wording:
    """Of one document."""

    def __init__(self, account: Account, model: Model) -> None:
        self.model, self.text = model, account.ink.text
        if studies := account.findings.studies:
            self.era, self.style = studies[0].passage.era, studies[0].passage.style
        else:
            self.era, self.style = Era.of("", model.language, None), HouseStyle.of("")
        self.counts = Counter(self.text)
        self._pairs = Counter(map(str.__add__, self.text, self.text[1:]))

    def _ids(self, text: str) -> np.ndarray:
        return self.model.language.alphabet.encode(
            self.era.modernised(self.style.in_usual_marks(text))
        )

    def setting(self, change: Change, reach: int = _ORDER) -> Setting:
        (start, end, after), text = change, self.text
        return Setting(
            text[max(start - reach, 0) : start], text[start:end], after, text[end : end + reach]
        )

    def fluency(self, settings: Sequence[Setting]) -> np.ndarray:
        """For each: the language model's gain, and the cost a character, read and edited."""
        pieces = [
            one.left.rjust(_ORDER, "\n") + piece + one.right
            for one in settings
            for piece in (one.before, one.after)
        ]
        sizes = np.array(list(map(len, pieces)), int)
        totals = np.append(
            0, self.era.language.trie.score(self._ids("".join(pieces))).cumsum(dtype=float)
        )
        costs = (totals[sizes.cumsum()] - totals[sizes.cumsum() - sizes + _ORDER]).reshape(-1, 2)
        rates = costs / (sizes.reshape(-1, 2) - _ORDER).clip(1)
        return np.column_stack([np.arcsinh((costs[:, 0] - costs[:, 1]) / 3), rates / 3])

    def cloze(self, changes: Sequence[Change]) -> np.ndarray:
        """For each: how well the first character fits between both sides, read and edited."""
        cloze, costs = self.model.cloze, self.model.language.frequency_costs
        holes = np.array([change[:2] for change in changes], np.int32).reshape(-1, 2)
        (queries,) = cloze.queries([self._ids(self.text + "\n")], [holes])
        fits = []
        for pieces in ([self.text[a:b] for a, b, _ in changes], [one.after for one in changes]):
            ids = self._ids("".join(piece[:1] or "\0" for piece in pieces))
            known = np.where(ids < len(cloze.outputs), ids, UNKNOWN)
            fit = np.einsum("ij,ij->i", queries, cloze.outputs[known])
            fits += [fit, fit - costs[ids] * (ids != NOTHING)]
        return np.column_stack([fits[0], fits[2], fits[3] - fits[1]]) / 4

    def words(self, setting: Setting) -> list[float]:
        """The longest listed word over the place, and the cheapest: read, and then edited."""
        found, words = list[float](), self.model.words
        for piece in (setting.before, setting.after):
            longest, cheapest, size = 0, _NO_WORD, min(len(piece), 1)
            text = (setting.left + piece + setting.right).translate(self.era.folding).lower()
            ids, at = self.model.errors.alphabet.encode(text), len(setting.left)
            for start in range(max(at - _LONGEST_WORD + 1, 0), at + size) if words else ():
                for end in range(max(at + 1, start + 2), min(start + _LONGEST_WORD, len(ids)) + 1):
                    if words and (cost := words.trie.cost(ids[start:end])):
                        longest, cheapest = (
                            max(longest, end - start),
                            min(cheapest, cost / STEPS_A_NAT),
                        )
            found += longest, cheapest / 5
        return found

    def recurrence(self, setting: Setting) -> list[float]:
        """How often the document has the character, and its pairs: read, and then edited."""
        left, right, found = setting.left[-1:], setting.right[:1], list[float]()
        for piece in (setting.before, setting.after):
            pairs = (
                self._pairs[left + (piece + right)[:1]],
                self._pairs[(left + piece)[-1:] + right],
            )
            found += map(math.log1p, (self.counts[piece], min(pairs), max(pairs)))
        return found

    def speech(self, setting: Setting) -> list[float]:
        """By MeCab: the gain in its cost, in unknown words and in words; whether both are read
        aloud alike, and have the same words but for their spelling or inflection."""
        old, new = (
            spoken(self.era.modernised(setting.left + piece[:40] + setting.right))
            for piece in (setting.before, setting.after)
        )
        return [
            math.asinh((old.cost - new.cost) / 3000),
            min(old.unknown, 2),
            min(new.unknown, 2),
            math.asinh(len(old.lemmas) - len(new.lemmas)),
            old.sound == new.sound,
            old.lemmas == new.lemmas,
            Levenshtein.distance(old.sound, new.sound, score_cutoff=3) / 2,
        ]

    def spelling(self) -> list[float]:
        rules = PREWAR, OLD_KANJI, KEEP_SIZE, KEEP_KANA, UNVOICED
        return [bool(self.era.rule & rule) for rule in rules]


FLUENCY = "gain", "read_cost", "edited_cost"
CLOZE = "read_fit", "edited_fit", "fit_gain"
WORDS = tuple(
    f"{side}_{fact}_word" for side in ("read", "edited") for fact in ("longest", "commonest")
)
RECURRENCE = tuple(
    f"{side}_{fact}"
    for side in ("read", "edited")
    for fact in ("times", "rarer_pair_times", "commoner_pair_times")
)
SPEECH = (
    "morphology_gain",
    "read_unknown_words",
    "edited_unknown_words",
    "fewer_words",
    "same_sound",
    "same_lemmas",
    "sound_distance",
)
SPELLING = "prewar", "old_kanji", "keeps_large_kana", "keeps_old_kana", "unvoiced"
