"""How one page is shown to the networks: which reading is first, and what is beside it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations
from random import Random
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from ...correction.compare import case_of
from ...correction.compare.account import Account
from ...correction.compare.evidence import Case
from ...correction.compare.versions import Laid, Version
from ...correction.steps import examine
from ...correction.toolkit import Toolkit
from ...lattice import Lattice
from ...lattice.cutting import part_of
from ...lattice.ink import Ink
from ...lattice.merging import Unrelated, merge, with_opinion
from ...text.characters import fold
from .pages import Page
from .rewording import Reworder

_UNREADABLE = 0.4  # a reading with more errors teaches nothing
_MOST_PAIRS = 6
_DOUBTFUL = 0.1
_KANJI = range(0x4E00, 0x9FA0)
_NOISE = "ー一、。・|lI1「」ニこロ口日目人入大犬りリつっしレへ〜=_'"


class Lesson(NamedTuple):
    kind: str
    case: Case
    truth: Version
    known: np.ndarray  # by slot: whether the true text has that place


class Teacher:
    """Of one page. Each of its readings is studied once."""

    def __init__(self, page: Page, toolkit: Toolkit, reworder: Reworder) -> None:
        self.page, self.toolkit, self.reworder, self.rng = (
            page,
            toolkit,
            reworder,
            Random(page.name),
        )
        self._accounts: dict[Lattice, Account] = {}
        self._truths: dict[Lattice, tuple[Version, np.ndarray]] = {}
        truth = fold(page.truth)
        self.readings = {
            engine: forms if len(forms) > 1 else [*forms, Lattice.from_text(forms[0].text)]
            for engine, forms in page.readings.items()
            if Levenshtein.distance(truth, fold(forms[0].text)) <= _UNREADABLE * len(truth)
        }

    def lessons(self) -> Iterator[Lesson]:
        for kind, first, merged, truth in self._merged():
            if any(len(other.links) for other in merged.others) and len(self._account(first).ink):
                accounts = [self._account(one.lattice) for one in merged.others if len(one.links)]
                case = case_of(merged, self._account(first), accounts, self.toolkit.model)
                yield Lesson(kind, case, *self._truth(first, truth))

    def _account(self, lattice: Lattice) -> Account:
        # Merging copies a lattice, but not its text.
        same = (
            one
            for one in self._accounts
            if one.text is lattice.text and one.layouts is lattice.layouts
        )
        lattice = next(same, lattice)
        if lattice not in self._accounts:
            self._accounts[lattice] = Account(lattice, examine(lattice, self.toolkit))
        return self._accounts[lattice]

    def _truth(self, first: Lattice, truth: str) -> tuple[Version, np.ndarray]:
        if first not in self._truths:
            ink = Ink(truth)
            laid = Laid(self._account(first).ink, with_opinion(first, truth).others[-1], ink)
            self._truths[first] = laid.version(ink.text), laid.speaks
        return self._truths[first]

    def _form(self, engine: str) -> Lattice:
        return self.rng.choice(self.readings[engine])

    def _merged(self) -> Iterator[tuple[str, Lattice, Lattice, str]]:
        """The kind of lesson, the first reading, the same with the others, and its true text."""
        for kind, first, merged in (*self._with_readings(), *self._with_opinions()):
            yield kind, first, merged, self.page.truth
            if self.rng.random() < 0.1:  # a sentence alone shows little of what a voice is worth
                yield from self._one_line(kind, first, merged)
        yield from self._right_text()

    def _one_line(
        self, kind: str, first: Lattice, merged: Lattice
    ) -> Iterator[tuple[str, Lattice, Lattice, str]]:
        ink, (truth, known) = self._account(first).ink, self._truth(first, self.page.truth)
        for at in self.rng.sample(range(len(ink)), min(len(ink), 2)):
            start, end = ink.line_around(at)
            if known[2 * start + 1 : 2 * end].all():
                part = part_of(merged, ink.offsets.item(start), ink.offsets.item(end - 1) + 1)
                yield f"{kind}, one line", part, part, truth.between(start, end)

    def _with_readings(self) -> Iterator[tuple[str, Lattice, Lattice]]:
        rng, engines = self.rng, list(self.readings)
        pairs = rng.sample(every := list(permutations(engines, 2)), min(len(every), _MOST_PAIRS))
        groups = [("pair", list(map(self._form, pair))) for pair in pairs]
        if len(engines) > 2 and rng.random() < 0.5:
            several = rng.sample(engines, rng.randint(3, len(engines)))
            groups.append(("several", list(map(self._form, several))))
        if len(engines) > 1 and rng.random() < 0.5:
            first, other = map(self._form, rng.sample(engines, 2))
            groups.append(("spoiled", [self._spoiled(first), other]))
        if len(engines) > 1 and rng.random() < 0.5:
            first, other = map(self._form, rng.sample(engines, 2))
            groups.append(("littered", rng.sample([self._littered(other), first], 2)))
        if engines and rng.random() < 0.25:  # a reading that copies the first proves nothing
            engine = rng.choice(engines)
            groups.append(("echo", [self._form(engine), self._form(engine)]))
        if engines and rng.random() < 0.25:
            pair = [Lattice.from_text(self.page.truth), self._form(rng.choice(engines))]
            groups.append(("flawless", rng.sample(pair, 2)))
        for kind, (first, *others) in groups:
            try:
                yield kind, first, merge(first, *others)
            except Unrelated:
                continue

    def _spoiled(self, lattice: Lattice) -> Lattice:
        """With a line or part of one lost, or a run garbled."""
        rng, lines = self.rng, lattice.text.split("\n")
        for at in rng.sample(range(len(lines)), min(len(lines), rng.randint(1, 3))):
            start = rng.randint(0, len(lines[at]))
            end = start + rng.randint(2, 12)
            size = max(len(lines[at][start:end]) + rng.randint(-2, 1), 0)
            junk = self._junk(lattice, size)
            lines[at] = rng.choice(
                ("", *(lines[at][:start] + own + lines[at][end:] for own in ("", junk, junk)))
            )
        return Lattice.from_text("\n".join(filter(None, lines)))

    def _littered(self, lattice: Lattice) -> Lattice:
        """With what an engine makes of a stamp or a picture, in a line or as a line."""
        rng, lines = self.rng, lattice.text.split("\n")
        for at in rng.choices(range(len(lines)), k=rng.randint(2, 4)):
            line, junk = lines[at], self._junk(lattice, rng.randint(2, 30))
            cut = rng.randint(0, len(line))
            lines[at] = rng.choice((f"{line}\n{junk}", line[:cut] + junk + line[cut:]))
        return Lattice.from_text("\n".join(lines))

    def _junk(self, lattice: Lattice, size: int) -> str:
        rng = self.rng
        kanji = "".join(map(chr, rng.sample(_KANJI, rng.choice((10, 200)))))
        printable = kanji.encode("cp932", "ignore").decode("cp932")
        return "".join(rng.choices(_NOISE + fold(lattice.text)[::20] + printable, k=size))

    def _with_opinions(self) -> Iterator[tuple[str, Lattice, Lattice]]:
        rng, engines = self.rng, list(self.readings)
        for engine, opinion in self.page.opinions.items():
            if engine in self.readings:
                first = self.readings[engine][-1]
                yield "opinion", first, with_opinion(first, opinion)
                first = self.readings[engine][0]
                scope = self._doubtful(first) if rng.random() < 0.6 else None
                yield "opinion, again", first, with_opinion(first, opinion, scope)
                if rng.random() < 0.4:
                    yield "opinion, reworded", first, with_opinion(first, self._reworded(opinion))
                if others := [one for one in engines if one != engine and rng.random() < 0.2]:
                    try:
                        both = merge(first, self._form(others[0]))
                    except Unrelated:
                        continue
                    yield "opinion, with a reading", first, with_opinion(both, opinion)
        if engines:
            first = self._form(rng.choice(engines))
            first = self._spoiled(first) if rng.random() < 0.3 else first
            opinion = self._half_mended(first)
            opinion = self._reworded(opinion) if rng.random() < 0.6 else opinion
            scope = self._doubtful(first) if rng.random() < 0.25 else None
            yield "made up", first, with_opinion(first, opinion, scope)

    def _right_text(self) -> Iterator[tuple[str, Lattice, Lattice, str]]:
        """It may be printed in another house's marks, which an opinion turns into the usual."""
        text, rng = self.page.truth, self.rng
        for own in (text, self.reworder.in_other_marks(text, rng))[: rng.randint(1, 2)]:
            right = Lattice.from_text(own)
            yield "right text", right, with_opinion(right, self._reworded(text)), own

    def _reworded(self, text: str) -> str:
        rng, reworder = self.rng, self.reworder
        text = reworder.reworded(text, 0.4 * 0.02 ** rng.random(), rng)
        return reworder.framed(reworder.restyled(text, rng) if rng.random() < 0.4 else text, rng)

    def _half_mended(self, first: Lattice) -> str:
        """With most errors mended, a few left, and a few of our own wrong guesses taken."""
        rng, account = self.rng, self._account(first)
        truth, missed = self._truth(first, self.page.truth)[0], rng.choice((0, 0.1, 0.2, 0.4, 0.9))
        pieces = Version(
            truth.text, [one for run in truth.runs if rng.random() >= missed for one in run]
        ).pieces
        for (start, end, after), edit in account.changes_of(account.decision.offers).items():
            if end == start + 1 and rng.random() < edit.confidence * 0.3:
                pieces[2 * start + 1] = after
        return "\n".join(_between(pieces, account.ink.line_starts.tolist()))

    def _doubtful(self, first: Lattice) -> list[tuple[int, int]]:
        ink, doubt = self._account(first).ink, self._account(first).doubt[1::2]
        lines = sorted(set(map(ink.line_around, np.flatnonzero(doubt >= _DOUBTFUL).tolist())))
        return [(ink.offsets.item(start), ink.offsets.item(end - 1) + 1) for start, end in lines]


def _between(pieces: Sequence[str], starts: Sequence[int]) -> Iterator[str]:
    return (
        "".join(pieces[2 * a + 1 : 2 * b + 1]) for a, b in zip(starts, starts[1:], strict=False)
    )
