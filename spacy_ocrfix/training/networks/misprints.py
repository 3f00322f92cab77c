"""Lessons from right text, with faults of kinds that the training pages may lack."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from random import Random

from ...lattice import UNKNOWN, Lattice, Line, Segment
from ...models.misreading import ErrorModel
from ...text.characters import SMALL_KANA, UNREADABLE, kin_pairs
from ...text.constants import WILDCARD, Kin, Script
from ..pages.compose import wrapped
from .lessons import Lesson, with_fewer_commas
from .made_up import BRACKET_SIDES, MadeUpEngine, Shapes, with_kana_fault

_KANA = re.compile("[ぁ-んァ-ヶー]")
_LABEL = re.compile("[一-鿿ァ-ヶー0-9０-９]{2,}(?:[のと・][一-鿿ァ-ヶー]{2,})?")
_GAP = re.compile("(?<=\\S)　+(?=\\S)")
_SENTENCE = re.compile("[^。]{6,90}。")
_RUBBISH = list(UNREADABLE * 4 + "===??#*%&|_■□")  # for a glyph that an engine gave up on
_FAULTS: list[Kin | str] = [*Kin, Kin.VOICING, "any", "split", "doubled", "swapped", "rubbish"]
_FAULTS += [Kin.LOOK_ALIKE, Kin.SIZE, Kin.VOICING, "rubbish", "split"]
_FAULTS += ["dropped", "katakana"] * 2 + ["glyph"] * 3 + ["kanji"] * 4
_FAULTS += ["lost small kana", Kin.SIZE, "sign", "shed mark", "split"]
_FAULTS += ["kana", "rare"] * 2
_FAULTS += ["bracket", "kana's script", "word"]
_FIELD_FAULTS: list[Kin | str] = [*Kin, "katakana", "split", "rare", "dropped"]
_FIELD_FAULTS += ["kanji", "glyph"] * 3 + ["word"]
_COMMON_KANJI, _LIKE_KATAKANA = 2400, "うかがきぎせぜへべぺもやり"
_MADE_UP_SHARE = 0.45  # of the pages, which a made-up engine reads as well
_GRAMMAR_SHARE = 0.6  # and of which some sentences are shown with a fault in their kana


class Misprinter:
    """Puts faults into right text: counted confusions, kindred forms, and the slips of neural
    engines, which drop, double and swap kana."""

    def __init__(self, errors: ErrorModel) -> None:
        characters, self._engines = errors.characters, errors.engines
        self._confusions: dict[str, list[tuple[str, float]]] = {}
        rates = errors.pair_counts.sum(axis=1) / (
            errors.printed_counts.sum(axis=1)[errors.pair_ids[:, 1]] + 20
        )
        for (read, printed), rate in zip(errors.pair_ids.tolist(), rates.tolist(), strict=True):
            if min(read, printed) > WILDCARD:
                self._confusions.setdefault(characters[printed], []).append(
                    (characters[read], rate)
                )
        self._kin: dict[Kin, dict[str, list[str]]] = {kind: {} for kind in Kin}
        for (one, other), kind in kin_pairs().items():
            self._kin[kind].setdefault(other, []).append(one)
        self._shapes = Shapes(errors)

    def lessons(self, text: str, rng: Random) -> Iterator[Lesson]:
        """The text as a page, and perhaps its sentences and labels alone. Many have no fault."""
        # One sentence is too little to show that its writer never uses small kana.
        plain = rng.random() < 0.4 and bool(re.search("[っゃゅょ]", text))
        if (labels := _LABEL.findall(text)[:30]) and rng.random() < 0.1:
            yield from self.fields(labels, rng)
        for sentence in _SENTENCE.findall(text.replace("\n", ""))[:8] * plain:
            yield self._sentence(sentence, rng)
        page = "\n".join(wrapped(text, rng.randint(16, 45))) if rng.random() < 0.5 else text
        if len(text) < 1300 and rng.random() < _MADE_UP_SHARE:
            read = self.read_by_made_up_engine(page, rng)
            yield Lesson(read, with_fewer_commas(read.text, page, rng))
        if "っ" in text and rng.random() < _GRAMMAR_SHARE:
            yield from self._grammar_lessons(text, rng)
        faults = rng.choice((0, 0, 0, 0, 0, 0, 1, 2, 3, 5)) * (1 + len(page) // 1200)
        pieces = self._spoil(page, faults, rng)
        if rng.random() < 0.4:  # an engine often misreads a word alike each time
            habits = {page[at : at + 2]: one for at, one in enumerate(pieces) if one != page[at]}
            share = rng.choice((0.3, 0.5, 0.7, 1))
            pieces = [
                habits.get(page[at : at + 2], one) if rng.random() < share else one
                for at, one in enumerate(pieces)
            ]
        if _GAP.search(page) and rng.random() < 0.5:
            yield self._with_gaps_misread(pieces, page, rng)
        else:
            yield Lesson(Lattice.from_text("".join(pieces)), page)

    def read_by_made_up_engine(self, page: str, rng: Random) -> Lattice:
        return Lattice.from_text("".join(MadeUpEngine(self._shapes, page, rng).read(page)))

    def _grammar_lessons(self, text: str, rng: Random) -> Iterator[Lesson]:
        """Each sentence as it is, with a wrong kana, or with a lost one."""
        sentences = _SENTENCE.findall("".join(text.split()))
        for sentence in rng.sample(sentences, min(len(sentences), 12)):
            choice = rng.random()
            read = with_kana_fault(sentence, self._shapes, rng, lost=choice < 0.3)
            yield Lesson(Lattice.from_text(read if choice < 0.78 else sentence), sentence)

    def _with_gaps_misread(self, pieces: list[str], page: str, rng: Random) -> Lesson:
        """A line recogniser drops a wide gap, or reads a dash into it, or nearly does."""
        share, sure = rng.choice((0, 0.2, 0.5, 0.8)), rng.choice((0.999, 0.99))
        cells = [[Segment([(char, sure)]) for char in piece] for piece in pieces]
        for gap in _GAP.finditer(page):
            odds = rng.uniform(0.5, 0.99)
            readings = (
                ("ー", "") if rng.random() < share else (rng.choice(("", "", " ", "　")), "ー")
            )
            first = Segment(list(zip(readings, (odds, (1 - odds) * rng.random()), strict=True)))
            cells[gap.start() : gap.end()] = [[first], *[[]] * (len(gap[0]) - 1)]
        lines: list[list[Segment]] = [[]]
        for segment in (segment for cell in cells for segment in cell):
            if segment.candidates[0][0] == "\n":
                lines.append([])
            else:
                lines[-1].append(segment)
        lattice = Lattice.from_lines(map(Line, lines), engine=rng.choice((None, "ppocr", "ppocr")))
        return Lesson(lattice if rng.random() < 0.5 else Lattice.from_text(lattice.text), page)

    def fields(self, labels: Sequence[str], rng: Random) -> Iterator[Lesson]:
        """The labels as a table's cells, and a few by themselves."""
        for text in ("\n".join(labels), *labels[:10]):
            spoiled = self._spoil(text + "\n", rng.choice((0, 0, 1)), rng, _FIELD_FAULTS)
            yield Lesson(Lattice.from_text("".join(spoiled[:-1])), text)

    def _sentence(self, text: str, rng: Random) -> Lesson:
        pieces, choice = self._spoil(text, rng.choice((0, 0, 1, 1, 1, 2)), rng), rng.random()
        if choice < 0.2:
            return Lesson(self._with_candidates(pieces, text, rng), text)
        end, times = "\n" * rng.randrange(2), rng.choice((2, 3, 5, 20, 80)) if choice < 0.22 else 1
        return Lesson(Lattice.from_text(("".join(pieces) + end) * times), text * times)

    def _with_candidates(self, pieces: list[str], text: str, rng: Random) -> Lattice:
        """As from an engine that is sure of most characters and names a rival for the rest."""
        segments, sure = [], rng.choice((UNKNOWN, 1.0, 0.999, 0.99, 0.95))
        scored = sure >= 0 or rng.random() < 0.5
        for piece, char in zip(pieces, text, strict=True):
            rival = char if piece != char and rng.random() < 0.85 else ""
            if not rival and char in self._confusions and (piece != char or rng.random() < 0.06):
                rival = rng.choices(*zip(*self._confusions[char], strict=True))[0]
            first = rng.uniform(0.4, 0.9) if scored else UNKNOWN
            second = min(first, 1 - first) * rng.uniform(0.5, 1)
            if rival and rival != piece and len(piece) < 2:
                segments.append(Segment([(piece, first), (rival, second)]))
            else:
                segments += [Segment([(one, sure)]) for one in piece]
        return Lattice.from_lines([Line(segments)], engine=rng.choice((None, *self._engines)))

    def _spoil(
        self, text: str, faults: int, rng: Random, kinds: Sequence[Kin | str] = _FAULTS
    ) -> list[str]:
        """What is read for each character."""
        pieces, kind = list(text), rng.choice(kinds)
        for _ in range(faults):
            kind = kind if rng.random() < 0.5 else rng.choice(kinds)  # an engine has habits
            for at in rng.sample(range(len(text) - 1), len(text[1:61])):
                if pieces[at : at + 2] == [*text[at : at + 2]] and self._strike(
                    pieces, at, kind, rng
                ):
                    break
        return pieces

    def _strike(self, pieces: list[str], at: int, kind: Kin | str, rng: Random) -> bool:
        char, kana = pieces[at], _KANA.match(pieces[at])
        if isinstance(kind, Kin):
            options = self._kin[kind].get(char, [])
        elif kind == "katakana":
            options = self._kin[Kin.VOICING].get(char, []) if char >= "ァ" else []
        elif kind == "lost small kana":
            options = [""] if char in SMALL_KANA[::3] else []
        elif kind == "glyph":
            options = [self._shapes.misreading(char, rng, same_script=True)] * ("一" < char <= "鿿")
        elif kind == "kana":
            options = [self._shapes.other_kana(char, rng)] if "ぁ" <= char <= "ん" else []
        elif kind == "sign":
            is_sign = char == "ー" or self._shapes.script(char) == Script.PUNCTUATION
            options = [self._shapes.misreading(char, rng)] * is_sign
        elif kind == "bracket":
            options = [one for side in BRACKET_SIDES if char in side for one in side if one != char]
        elif kind == "kana's script":
            options = [chr(ord(char) + 0x60)] * (char in _LIKE_KATAKANA)
        elif kind == "rare":
            options = [self._commoner(char, rng)] if self._is_rare(char) else []
            if options and self._is_rare(pieces[at + 1]):
                pieces[at + 1] = self._commoner(pieces[at + 1], rng)
        elif kind == "word":
            options = []
            if min(both := pieces[at : at + 2]) > "一" and max(both) <= "鿿":
                first, pieces[at + 1] = (
                    self._shapes.misreading(one, rng, 3500, True) for one in both
                )
                options = [first]
        elif kind == "shed mark":
            options = [char + "、"] if kana and not unicodedata.is_normalized("NFD", char) else []
        elif kind == "split":
            options = self._shapes.splits.get(char, []) * (char >= "一" or rng.random() < 0.4)
        elif kind in ("dropped", "doubled"):
            options = ["" if kind == "dropped" else char * 2] if kana else []
        elif kind == "rubbish":
            options = _RUBBISH if char > "ぁ" else []
        elif kind == "swapped":
            options = [pieces[at + 1]] if kana and _KANA.match(pieces[at + 1]) else []
            pieces[at + 1] = char if options else pieces[at + 1]
        else:  # mostly kanji for kanji, since that is all that a good engine gets wrong
            known = self._confusions.get(char, [])
            known = [one for one in known if kind == "any" or min(one[0], char) >= "一"]
            options = [read for read, rate in known if rng.random() < 100 * rate**2]
        if options:
            pieces[at] = rng.choice(options)
        return bool(options)

    def _is_rare(self, char: str) -> bool:
        return self._shapes.script(char) == Script.KANJI and self._shapes.rank(char) > _COMMON_KANJI

    def _commoner(self, kanji: str, rng: Random) -> str:
        return self._shapes.misreading(kanji, rng, rng.choice((_COMMON_KANJI, 3500)), True)
