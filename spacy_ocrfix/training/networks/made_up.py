"""Made-up engines, each with its own random habits.

No real engine's habits should be learned by heart. From many engines that they meet only once,
the networks learn to find the habits in the document.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from random import Random

import numpy as np

from ...models.misreading import ErrorModel
from ...text.characters import SMALL_KANA, kin_pairs
from ...text.constants import WILDCARD, Kin, Script

Habits = dict[str, tuple[str, float]]  # what is read for a character, and how often
BRACKET_SIDES = "(（〈[〔{【", ")）〉]〕}】"
_RIVALS = 48
_LARGE = {pair[0]: pair[1] for pair in SMALL_KANA.split()}
_HIRAGANA = re.compile("[ぁ-ん]")
_PARTICLE_KANA = 90  # a hiragana among so many of the commonest characters is mostly grammar


class Shapes:
    """Draws what a glyph may be read as, by the error model's likeness, which rests on glyphs."""

    def __init__(self, errors: ErrorModel) -> None:
        self._errors = errors
        self._rivals: dict[tuple[str, int, bool], tuple[list[str], np.ndarray]] = {}
        # Likeness is against how often a character is written in error at all.
        wrong = np.bincount(errors.pair_ids[:, 0], errors.pair_counts.sum(1), len(errors.scripts))
        self._prior = 0.6 * np.log(wrong + 2)
        self.splits: dict[str, list[str]] = {}
        for left, right, whole in errors.split_ids[errors.split_scores > -1].tolist():
            pair = errors.characters[left] + errors.characters[right]
            self.splits.setdefault(errors.characters[whole], []).append(pair)

    def rank(self, char: str) -> int:
        """By how common it is."""
        return self._errors.alphabet.ids.item(min(ord(char), 0x3FFFF))

    def script(self, char: str) -> int:
        return self._errors.scripts.item(self.rank(char))

    def misreading(
        self, char: str, rng: Random, repertoire: int = 3500, same_script: bool = False
    ) -> str:
        """One of the `repertoire` commonest characters. Now and then it is not alike at all."""
        if (key := (char, repertoire, same_script)) not in self._rivals:
            self._rivals[key] = self._find_rivals(*key)
        rivals, scores = self._rivals[key]
        if not rivals:
            return char
        return rng.choices(rivals, np.exp(scores * rng.choice((0.3, 0.7, 1, 1.4))).tolist())[0]

    def _find_rivals(
        self, char: str, repertoire: int, same_script: bool
    ) -> tuple[list[str], np.ndarray]:
        errors, own = self._errors, self.rank(char)
        if not WILDCARD < own < len(errors.printed_vectors):
            return [], np.zeros(0)
        scores = errors.read_vectors[:repertoire] @ errors.printed_vectors[own]
        scores += self._prior[:repertoire]
        usable = np.arange(len(scores)) > WILDCARD
        usable[own : own + 1] = False
        if same_script:
            usable &= errors.scripts[:repertoire] == errors.scripts[own]
        best = np.flatnonzero(usable)[np.argsort(-scores[usable])[:_RIVALS]]
        return [errors.characters[n] for n in best], scores[best] - scores[best[:1]].sum()

    def other_kana(self, char: str, rng: Random) -> str:
        """Mostly one of another shape, since voicing and size are faults of their own."""
        for _ in range(4):
            read = self.misreading(char, rng, 700, same_script=True)
            if kin_pairs().get((read, char)) not in (Kin.VOICING, Kin.SIZE):
                break
        return read


class MadeUpEngine:
    def __init__(self, shapes: Shapes, text: str, rng: Random) -> None:
        """Its habits are drawn among the characters of the text that it will read."""
        self._shapes, self._rng, self._counts = shapes, rng, Counter("".join(text.split()))
        self._size = max(self._counts.total(), 1)
        self._slips = rng.choice((0, 0.001, 0.002, 0.005, 0.012))  # misreadings by no habit
        kinds: list[Callable[[], Habits]] = [
            *(self._confuses, self._confuses, self._confuses_kana, self._confuses_signs),
            *(self._lacks_kanji, self._cuts, self._sheds_marks, self._misvoices),
            *(self._enlarges, self._drops_small_kana, self._drops_stops, self._confuses_brackets),
            self._drops_anything,
        ]
        chosen = rng.sample(kinds, rng.choice((1, 1, 2, 2, 3, 4)))
        if rng.random() < 0.25:  # it cuts the line into characters before it reads them
            chosen = [*chosen[:1], self._confuses_signs, self._cuts, self._sheds_marks]
        self._habits = {char: habit for kind in chosen for char, habit in kind().items()}

    def read(self, text: str) -> list[str]:
        """What is read for each character."""
        return [char if char.isspace() else self._read(char) for char in text]

    def _read(self, char: str) -> str:
        read, share = self._habits.get(char, (char, 0))
        if share and self._rng.random() < share:
            return read
        if self._rng.random() < self._slips:
            return self._shapes.misreading(char, self._rng)
        return char

    def _share(self) -> float:
        return self._rng.choice((0.15, 0.3, 0.5, 0.7, 0.9))

    def _some(self, chars: Sequence[str], read: Callable[[str], str]) -> Habits:
        """A few of them. The commoner one is, the smaller is the share that is misread."""
        rng, habits = self._rng, Habits()
        weights = [self._counts[char] ** 0.7 for char in chars]
        count = rng.randint(1, 2 + self._size // 250)
        for char in rng.choices(chars, weights, k=count) if chars else ():
            habits[char] = read(char), min(self._share() + 0.1, 4 / self._counts[char])
        return habits

    def _of_scripts(self, *scripts: int) -> list[str]:
        return [char for char in self._counts if self._shapes.script(char) in scripts]

    def _confuses(self) -> Habits:
        chars = self._of_scripts(Script.KANJI, Script.KATAKANA)
        return self._some(chars, lambda char: self._shapes.misreading(char, self._rng))

    def _confuses_kana(self) -> Habits:
        chars = self._of_scripts(Script.HIRAGANA)
        return self._some(chars, lambda char: self._shapes.other_kana(char, self._rng))

    def _confuses_signs(self) -> Habits:
        chars = self._of_scripts(Script.PUNCTUATION) + [c for c in "ー十一く1" if c in self._counts]
        return self._some(chars, lambda char: self._shapes.misreading(char, self._rng))

    def _confuses_brackets(self) -> Habits:
        """Each of a pair by itself, since a page on which both always change shows no fault."""
        side, share = self._rng.choice(BRACKET_SIDES), self._share()
        read = self._rng.choice(side)
        return {char: (read, share) for char in side if char != read}

    def _lacks_kanji(self) -> Habits:
        shapes, repertoire = self._shapes, self._rng.choice((2000, 2600, 3500))
        return {
            char: (shapes.misreading(char, self._rng, repertoire, same_script=True), 1)
            for char in self._of_scripts(Script.KANJI)
            if shapes.rank(char) >= repertoire
        }

    def _cuts(self) -> Habits:
        splits = self._shapes.splits
        chars = [char for char in self._counts if char in splits]
        return self._some(chars, lambda char: self._rng.choice(splits[char]))

    def _voiced(self) -> list[str]:
        kana = self._of_scripts(Script.HIRAGANA, Script.KATAKANA)
        return [char for char in kana if len(unicodedata.normalize("NFD", char)) > 1]

    def _sheds_marks(self) -> Habits:
        """A voicing mark is read again, as a character of its own."""
        return self._some(self._voiced(), lambda char: char + self._rng.choice("、、、、、,'"))

    def _misvoices(self) -> Habits:
        share, rng = self._share() / 2, self._rng
        forms = {char: unicodedata.normalize("NFD", char) for char in self._voiced()}
        if rng.random() < 0.5:
            return {char: (form[0], share) for char, form in forms.items() if rng.random() < 0.5}
        other = {"\u3099": "\u309a", "\u309a": "\u3099"}
        swapped = {c: unicodedata.normalize("NFC", f[0] + other[f[1]]) for c, f in forms.items()}
        return {char: (read, 2 * share) for char, read in swapped.items() if len(read) == 1}

    def _enlarges(self) -> Habits:
        share, least = self._share(), self._rng.choice("ぁぁァ")
        return {small: (large, share) for small, large in _LARGE.items() if small >= least}

    def _drops_small_kana(self) -> Habits:
        return dict.fromkeys(self._rng.choice(("っ", "っッ", "っッゃゅょ")), ("", self._share()))

    def _drops_anything(self) -> Habits:
        """As a line recogniser does when it is unsure. It loses kana most."""
        share = self._rng.choice((0.01, 0.02, 0.04))
        kanji = dict.fromkeys(self._of_scripts(Script.KANJI), ("", share / 3))
        return kanji | dict.fromkeys(
            self._of_scripts(Script.HIRAGANA, Script.KATAKANA), ("", share)
        )

    def _drops_stops(self) -> Habits:
        return dict.fromkeys(self._rng.choice(("。", "。", "、。")), ("", self._share()))


def with_kana_fault(text: str, shapes: Shapes, rng: Random, lost: bool) -> str:
    """With one hiragana wrong or lost. Those of particles and endings are taken more often."""
    places = [kana.start() for kana in _HIRAGANA.finditer(text)]
    if not places:
        return text
    weights = [1 + (shapes.rank(text[at]) < _PARTICLE_KANA) for at in places]
    (at,) = rng.choices(places, weights)
    # An engine that we never saw may find other kana alike than the glyphs suggest.
    others = sorted(set(_HIRAGANA.findall(text + "のにをはがとでも")) - {text[at]})
    read = rng.choice(others) if rng.random() < 0.4 else shapes.other_kana(text[at], rng)
    return text[:at] + ("" if lost else read) + text[at + 1 :]
