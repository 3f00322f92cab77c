"""Passage: a lattice is guarded, tidied, and cut into the passages that the steps work on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from string import ascii_lowercase, ascii_uppercase

import numpy as np

from ...grammar.bunsetsu import Parser
from ...grammar.morphemes import EDGE_COLUMNS
from ...lattice import Lattice, code_points
from ...models.alphabet import Alphabet
from ...models.language import LanguageModel
from ...models.word_trie import WordTrie
from ...models.words import WordModel
from ...text.characters import script_table
from ...text.constants import LOCKED, PREWAR, UNKNOWN, Script
from ...text.edits import Edit
from .breaks import broken_slots
from .choices import gather_choices
from .era import Era
from .guard import Guard
from .labels import read_labels
from .latin import digits_for_letters
from .lines import Lines
from .markup import APART
from .neighbours import with_neighbours
from .passage import Passage
from .slots import by_position, by_slot, wanted_brackets
from .style import HouseStyle, rules_of
from .tidy import tidy
from .witness import Witness

_LONGEST = 1200
_PLACES_TO_CUT = ("。\n", "。", "\f", "\n", "、")
BRACKETS = "「『(〔【〈《[」』)〕】〉》]"


@dataclass
class Reading:
    """A document, ready for the steps. Its passages see the text as tidied."""

    tidied: list[Edit]
    withheld: list[Edit]  # what tidying would do, if it might change a number
    codes: np.ndarray  # the tidied text's code points, at the offsets of the text as read
    passages: Iterator[Passage]  # made as they are asked for


@dataclass
class Reader:
    alphabet: Alphabet
    language: LanguageModel
    prewar: LanguageModel | None = None
    words: WordModel | None = None
    parser: Parser | None = None  # with none, the passages are not analysed

    @cached_property
    def _word_forms(self) -> tuple[np.ndarray, np.ndarray]:
        """For modern text and for pre-war text. The word list has new kanji and small letters."""
        modern = np.arange(len(self.alphabet), dtype=np.uint16)
        modern[self.alphabet.encode(ascii_uppercase)] = self.alphabet.encode(ascii_lowercase)
        modern[UNKNOWN] = UNKNOWN
        return modern, modern[self.alphabet.everyday_ids]

    @cached_property
    def _brackets(self) -> np.ndarray:
        return self.alphabet.encode(BRACKETS)

    def read(self, lattice: Lattice, guard: Guard) -> Reading:
        labels = read_labels(lattice.text, self.words)
        latin = digits_for_letters(lattice.text, self.words) if self.words else ()
        tidied, withheld = tidy(guard, self.language, [*labels.edits, *latin])
        codes, settled = _with_edits(lattice.text, tidied)
        prose, cuts = _without_markup(codes, guard)
        if guard.spans:
            settled[guard.protected] = LOCKED
        for offset in labels.offsets:
            settled[offset], cuts[offset] = LOCKED, True
        return Reading(tidied, withheld, codes, self._passages(lattice, prose, settled, cuts))

    def _passages(
        self, lattice: Lattice, codes: np.ndarray, settled: np.ndarray, cuts: np.ndarray
    ) -> Iterator[Passage]:
        """A paragraph ends at each of the `cuts`, and what is `settled` is locked."""
        text, alphabet = str(codes.data, "utf-32-le"), self.alphabet
        style = HouseStyle.of(lattice.text + lattice.other_pages)
        era = Era.of(text + lattice.other_pages, self.language, self.prewar)
        witness = Witness(text + lattice.other_pages, alphabet.ids, script_table())
        lines = Lines(lattice, codes, lattice.asides or ())
        readings, choices = gather_choices(lattice, alphabet)
        for start, end, shown, before, after in _stretches(lattice, text, lines):
            own = slice(start, end)
            modern_codes = code_points(era.modernised(style.in_usual_marks(text[own])))
            ids, modern = alphabet.of_code_points(codes[own]), alphabet.of_code_points(modern_codes)
            breaks = lines.breaks(shown, start, modern, cuts[own], era.language.trie)
            rules = rules_of(text[own]), settled[own], era.rule
            fields = by_position(
                lines, start, shown, breaks, ids, modern, modern_codes, *rules, readings
            )
            choice_starts, choice_ids, probabilities = by_slot(fields["ranges"], start, choices)
            passage = Passage(
                witness=witness,
                words=self.words.trie if self.words else WordTrie(),
                word_forms=self._word_forms[bool(era.rule & PREWAR)],
                engine=lattice.engine,
                style=style,
                era=era,
                opens=not start,
                choice_starts=choice_starts,
                choice_ids=choice_ids,
                choice_probabilities=probabilities,
                **fields,
            )
            yield self._analysed(with_neighbours(passage, before, after, alphabet))

    def _analysed(self, passage: Passage) -> Passage:
        passage.brackets = wanted_brackets(passage.read, passage.rules, self._brackets)
        if self.parser:
            passage.analysis = self.parser.analyse(passage.codes, passage.is_open)
        else:
            passage.analysis = np.zeros((len(passage), EDGE_COLUMNS), np.float32)
        if self.parser and self.parser.is_strict:
            passage.broken = broken_slots(passage.analysis, passage.codes, passage.rules)
        else:
            passage.broken = np.zeros(2 * len(passage), np.uint8)
        return passage


def _with_edits(text: str, edits: Sequence[Edit]) -> tuple[np.ndarray, np.ndarray]:
    """The code points, cut or padded with spaces so that offsets hold, and a lock on each edit."""
    codes, settled = code_points(text).copy(), np.zeros(len(text), np.uint8)
    for start, end, before, after, _ in edits:
        codes[start:end] = code_points(after[: len(before)].ljust(len(before)))
        settled[start:end] = LOCKED
    return codes, settled


def _without_markup(codes: np.ndarray, guard: Guard) -> tuple[np.ndarray, np.ndarray]:
    """The code points with markup blanked, and the offsets at which it ends a paragraph."""
    prose, cuts = codes.copy() if guard.markup else codes, np.zeros(len(codes), bool)
    for start, end, kind, reading in guard.markup:
        piece = prose[start:end]
        piece[piece != ord("\n")] = ord(" ")
        if reading == APART:
            cuts[start] = True
        elif reading and piece[0] == ord(" "):
            piece[0] = ord(reading)
        if kind == "heading":
            cuts[guard.text.find("\n", start)] = True
    return prose, cuts


def _stretches(
    lattice: Lattice, text: str, lines: Lines
) -> Iterator[tuple[int, int, np.ndarray, str, str]]:
    """Each passage's range, the offsets that it shows, and the other pages' text around it.

    A running head is a passage by itself, after the others.
    """
    shown = ((start, end, lines.shown(start, end)) for start, end in _ranges(text))
    own, before = (one for one in shown if len(one[2])), lattice.before
    for one, following in pairwise(chain(own, [None])):
        assert one
        yield *one, before, "" if following else lattice.after
        before = ""
    for start, end, kind in lattice.asides or ():
        if kind == "running_head":
            inked = np.flatnonzero(script_table()[code_points(text[start:end])] < Script.SPACE)
            if len(inked):
                yield start, end, (start + inked).astype(np.int32), "", ""


def _ranges(text: str) -> Iterator[tuple[int, int]]:
    start = 0
    while len(text) - start > _LONGEST:
        limit = start + min(_LONGEST, (len(text) - start) * 2 // 3)
        found = ((text.rfind(mark, (start + limit) // 2, limit), mark) for mark in _PLACES_TO_CUT)
        end = next((at + len(mark) for at, mark in found if at >= 0), limit)
        while end < limit + 8 and script_table()[ord(text[end])] == Script.MARK:
            end += 1
        yield start, end
        start = end
    yield start, len(text)
