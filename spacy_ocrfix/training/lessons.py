"""Turns a few real pages into the many kinds of input that users bring.

The same page is shown with less and less of the engine's evidence, with fewer errors, and in
short pieces. Right text is shown as it is, and with faults of kinds that the pages may lack.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from ..characters import UNREADABLE, Kin, kin_pairs
from ..lattice import UNKNOWN, Lattice
from ..models.alphabet import WILDCARD
from ..models.misreading import ErrorModel

_PAGE = 450
_KANA = re.compile("[ぁ-んァ-ヶー]")
_LABEL = re.compile("[一-鿿ァ-ヶー0-9０-９]{2,}(?:[のと・][一-鿿ァ-ヶー]{2,})?")
_KINDS = 14
_SENTENCE = re.compile("[^。]{6,90}。")


class Lesson(NamedTuple):
    lattice: Lattice
    truth: str


def views(lattice: Lattice, truth: str, rng: Random) -> Iterator[Lesson]:
    """The page as it is, as bare text, and in one other way."""
    yield Lesson(lattice, truth)
    yield Lesson(Lattice.from_text(lattice.text + "\n" * rng.randrange(2)), truth)
    choice = rng.random()
    if choice < 0.5:
        yield Lesson(_reduced(lattice, rng), truth)
    elif choice < 0.75:
        share = rng.choice((0.03, 0.1, 0.3))
        yield Lesson(Lattice.from_text(_thinned(lattice.text, truth, share, rng)), truth)
    elif choice < 0.85:
        yield Lesson(Lattice.from_text(lattice.text.replace("\n", "")), truth)
    else:
        yield from _excerpts(lattice.text, truth, rng)


def _reduced(lattice: Lattice, rng: Random) -> Lattice:
    """As an unknown engine, or a poorer format, would give it."""
    kind = rng.choice(("all", "scores", "words", "words", "ranks"))
    lattice = replace(lattice, engine=None)
    if rng.random() < 0.5:
        lattice.boxes = np.full_like(lattice.boxes, UNKNOWN)
    if kind == "all":
        lattice.probabilities = lattice.probabilities ** np.float32(rng.uniform(0.5, 2))
        return lattice
    if kind == "ranks":
        lattice.probabilities = np.full_like(lattice.probabilities, UNKNOWN)
        lattice.word_confidences = np.full_like(lattice.word_confidences, UNKNOWN)
        return lattice
    lines = []
    for line in lattice.lines():
        mean = float(np.mean([s.candidates[0][1] for s in line.segments] or [UNKNOWN]))
        segments = [s._replace(candidates=s.candidates[:1]) for s in line.segments]
        if kind == "words":
            segments = [
                s._replace(
                    candidates=[(s.candidates[0][0], UNKNOWN)],
                    word_confidence=s.word_confidence if s.word_confidence >= 0 else mean,
                    box=None,
                )
                for s in segments
            ]
        lines.append(line._replace(segments=segments))
    return Lattice.from_lines(lines)


def _thinned(text: str, truth: str, share: float, rng: Random) -> str:
    """The truth with only a share of the engine's errors."""
    return "".join(
        text[op.src_start : op.src_end] if rng.random() < share else truth[op.dest_start : op.dest_end]
        for op in Levenshtein.opcodes(text, truth)
    )


def _excerpts(text: str, truth: str, rng: Random) -> Iterator[Lesson]:
    lines, true_lines = text.split("\n"), truth.strip().split("\n")
    if len(lines) == len(true_lines):
        for line, true_line in rng.sample(list(zip(lines, true_lines, strict=True)), len(lines) // 2):
            yield Lesson(Lattice.from_text(line), true_line)


class Misprinter:
    """Puts faults into right text: counted confusions, kindred forms, and the slips of neural
    engines, which drop, double and swap kana."""

    def __init__(self, errors: ErrorModel) -> None:
        characters = errors.characters
        self._confusions: dict[str, list[tuple[str, float]]] = {}
        rates = errors.pair_counts.sum(axis=1) / (
            errors.printed_counts.sum(axis=1)[errors.pair_ids[:, 1]] + 20
        )
        for (read, printed), rate in zip(errors.pair_ids.tolist(), rates.tolist(), strict=True):
            if min(read, printed) > WILDCARD:
                self._confusions.setdefault(characters[printed], []).append((characters[read], rate))
        self._kin: dict[Kin, dict[str, list[str]]] = {kind: {} for kind in Kin}
        for (one, other), kind in kin_pairs().items():
            self._kin[kind].setdefault(other, []).append(one)
        self._splits: dict[str, list[str]] = {}
        for left, right, whole in errors.split_ids[errors.split_scores > -0.5].tolist():
            pair = characters[left] + characters[right]
            self._splits.setdefault(characters[whole], []).append(pair)

    def lessons(self, documents: Sequence[str], rng: Random) -> Iterator[Lesson]:
        for document in documents:
            for start in range(0, len(document), _PAGE):
                page = document[start : start + _PAGE]
                sentences = _SENTENCE.findall(page.replace("\n", "")) if rng.random() < 0.3 else []
                for sentence in sentences:
                    faults = rng.choice((0, 0, 1, 1, 1, 2))
                    spoiled = self._spoil(sentence, faults, rng) + "\n" * rng.randrange(2)
                    yield Lesson(Lattice.from_text(spoiled), sentence)
                if (labels := _LABEL.findall(page)[:40]) and rng.random() < 0.12:
                    for text in ("\n".join(labels), *labels[:8]):  # a table, and lone cells
                        faults = rng.choice((0, 0, 0, 0, 0, 1))
                        yield Lesson(Lattice.from_text(self._spoil(text, faults, rng)), text)
                if not sentences:
                    page = _wrapped(page, rng.randint(20, 45)) if rng.random() < 0.7 else page
                    faults = rng.choice((0, 0, 0, 0, 0, 1, 2, 3, 6))
                    yield Lesson(Lattice.from_text(self._spoil(page, faults, rng)), page)

    def _spoil(self, text: str, faults: int, rng: Random) -> str:
        pieces, kind = list(text), rng.randrange(_KINDS)
        for _ in range(faults):
            kind = kind if rng.random() < 0.5 else rng.randrange(_KINDS)  # an engine has habits
            for at in rng.sample(range(len(text) - 1), len(text[1:61])):
                if pieces[at : at + 2] == [*text[at : at + 2]] and self._strike(pieces, at, kind, rng):
                    break
        return "".join(pieces)

    def _strike(self, pieces: list[str], at: int, kind: int, rng: Random) -> bool:
        char, kana = pieces[at], _KANA.match(pieces[at])
        if 1 <= kind <= 4:
            options = self._kin[Kin(kind)].get(char, [])
        elif kind == 5:
            options = self._splits.get(char, [])
        elif kind in (6, 7):
            options = [char * (2 * (kind - 6))] if kana else []
        elif kind == 8:
            options = [UNREADABLE] if char > "ぁ" and rng.random() < 0.05 else []
            if kana and _KANA.match(pieces[at + 1]) and rng.random() < 0.15:
                pieces[at : at + 2] = pieces[at + 1], char
                return True
        else:  # mostly kanji for kanji, since that is all that a good engine gets wrong
            known = self._confusions.get(char, [])
            known = [one for one in known if kind == 0 or min(one[0], char) >= "一"]
            options = [read for read, rate in known if rng.random() < 100 * rate**2]
        if options:
            pieces[at] = rng.choice(options)
        return bool(options)


def _wrapped(text: str, width: int) -> str:
    rows = text.split("\n")
    return "".join(row[at : at + width] + "\n" for row in rows for at in range(0, len(row), width))
