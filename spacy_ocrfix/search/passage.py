"""A lattice as the searches see it: about a page of characters at a time, read across lines.

White space, ruby and combining marks are left out. A BREAK stands between paragraphs, and the
last position is a BREAK, or a WILDCARD if the text stops in mid-sentence. Slot 2i is the gap
before position i, and slot 2i + 1 the position itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..characters import Script, script_table
from ..edits import Edit
from ..lattice import Lattice, code_points
from ..models.alphabet import BREAK, NOTHING, UNKNOWN, WILDCARD, Alphabet
from ..models.language import LanguageModel
from .offers import Evidence, gather_evidence
from .style import Rule, Style

_LONGEST = 1200
_PLACES_TO_CUT = ("。\n", "\f", "。", "\n", "、")


@dataclass
class Passage:
    span: tuple[int, int]  # in the lattice's text
    engine: str | None
    style: Style
    opens: bool  # whether it is the first, so that its first gap is its own
    starts: np.ndarray  # from here on, a row for each position
    ends: np.ndarray
    read: np.ndarray
    modern: np.ndarray  # what the language model scores where the character read is kept
    codes: np.ndarray  # the same as code points, with 0 for a break and at the end
    rules: np.ndarray
    spaced: np.ndarray  # whether white space that stays comes before it
    lines: np.ndarray
    confidences: np.ndarray
    word_confidences: np.ndarray
    boxes: np.ndarray  # turned so that every line runs rightwards
    offer_starts: np.ndarray  # by slot
    offer_ids: np.ndarray
    offer_probabilities: np.ndarray

    def __len__(self) -> int:
        return len(self.read)

    def offsets(self, firsts: np.ndarray, lasts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The text offsets of the slots from `first` to `last`. A gap clings to its left."""
        at = firsts // 2
        opens = (at == 0) | (self.read[at - 1] == BREAK)
        gaps = np.where(opens, self.starts[at], self.ends[at - 1])
        in_gap = firsts % 2 == 0
        return np.where(in_gap, gaps, self.starts[at]), np.where(
            in_gap, gaps, self.ends[lasts // 2]
        )


def read_passages(
    lattice: Lattice, tidied: Sequence[Edit], alphabet: Alphabet, language: LanguageModel
) -> Iterator[Passage]:
    """The passages, which see the text as if the `tidied` edits had been made."""
    codes = code_points(lattice.text).copy()
    settled = np.zeros(len(codes), bool)
    for edit in tidied:
        codes[edit.start : edit.end] = code_points(
            edit.after[: len(edit.before)].ljust(len(edit.before))
        )
        settled[edit.start : edit.end] = True
    text = codes.tobytes().decode("utf-32-le")
    lines = _Lines(lattice, codes)
    evidence = gather_evidence(lattice, alphabet)
    for start, end in _cuts(text):
        scripts = script_table()[codes[start:end]]
        shown = (scripts < Script.SPACE) & ~lines.ruby[lines.numbers[start:end]]
        if shown.any():
            style = Style.of(text[start:end])
            style.rules[settled[start:end]] |= np.uint8(Rule.LOCKED)
            style.rules[:-1][scripts[1:] == Script.MARK] |= np.uint8(Rule.LOCKED)
            at = start + np.flatnonzero(shown)
            read = alphabet.of_code_points(codes[at])
            read[read < UNKNOWN] = UNKNOWN
            modern = alphabet.encode(style.modern)[shown].clip(UNKNOWN)
            breaks = lines.breaks(at, modern, language)
            span = start, end
            engine = lattice.engine
            passage = _assemble(span, engine, style, at, read, modern, breaks, lines, evidence)
            passage.spaced &= ~settled[passage.starts - 1]
            yield passage


def _cuts(text: str) -> Iterator[tuple[int, int]]:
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


class _Lines:
    """Tells a line that wraps from one that ends a paragraph, a heading or a cell."""

    def __init__(self, lattice: Lattice, codes: np.ndarray) -> None:
        ends = np.isin(codes, (ord("\n"), ord("\f")))
        self.numbers = np.cumsum(ends, dtype=np.int32) - ends
        count = int(ends.sum()) + 1
        owners = np.concatenate([[0], np.cumsum(codes[ends] == ord("\n"))])
        if owners[-1] + 1 != len(lattice.layouts):  # a candidate holds a line feed
            owners = owners.clip(0, max(len(lattice.layouts) - 1, 0))
        rows = [(*(x.box or (np.nan,) * 4), x.block, x.vertical, x.ruby) for x in lattice.layouts]
        layouts = np.array(rows or np.zeros((1, 7)), np.float64)[owners]
        self.blocks, self.vertical, self.ruby = layouts[:, 4], layouts[:, 5] > 0, layouts[:, 6] > 0
        self.lengths = np.where(self.vertical, *(layouts[:, [3, 2]] - layouts[:, [1, 0]]).T)
        if np.isnan(self.lengths).any():
            inked = script_table()[codes] < Script.SPACE
            self.lengths = np.bincount(self.numbers[inked], minlength=count).astype(float)
        self.tabs = np.flatnonzero(codes == ord("\t"))

    def breaks(self, at: np.ndarray, ids: np.ndarray, language: LanguageModel) -> np.ndarray:
        """For each character, whether a paragraph ends after it."""
        numbers = self.numbers[at]
        lasts = np.flatnonzero(np.diff(numbers, append=-1))
        lines = numbers[lasts]
        padded = np.concatenate([[NOTHING] * 3, [BREAK], ids, [WILDCARD] * 3]).astype(np.uint16)
        joined = padded[lasts[:, None] + np.arange(1, 8)]
        broken = np.insert(joined, 4, BREAK, axis=1)
        odds = language.trie.score_rows(joined).sum(axis=1)
        odds -= language.trie.score_rows(broken).sum(axis=1)
        odds[-1] += 4  # against no continuation at all

        lengths = np.pad(self.lengths[lines], 2)
        widest = np.lib.stride_tricks.sliding_window_view(lengths, 5).max(axis=1)
        odds += np.interp(lengths[2:-2] / widest.clip(1e-6), [0.5, 0.85], [8, 0])
        odds += np.interp(np.diff(lasts, prepend=-1), [3, 8], [6, 0])  # no column is so narrow
        steps = np.diff(lines)
        if len(steps):  # some engines put a blank line after every line
            odds[:-1] += 4 * (steps > np.median(steps)) + 2 * (steps > 1)
            odds[:-1][np.diff(self.blocks[lines]) != 0] = np.inf
        breaks = np.diff(np.searchsorted(self.tabs, np.append(at, at[-1]))) > 0
        breaks[lasts] = odds > 0
        return breaks


def _assemble(
    span: tuple[int, int],
    engine: str | None,
    style: Style,
    at: np.ndarray,
    read: np.ndarray,
    modern: np.ndarray,
    breaks: np.ndarray,
    lines: _Lines,
    evidence: Evidence,
) -> Passage:
    followed = breaks.copy()
    followed[-1] = True
    sources = np.repeat(np.arange(len(at)), 1 + followed)
    added = np.diff(sources, prepend=-1) == 0
    at, read, modern = at[sources], read[sources], modern[sources]
    read[added] = modern[added] = BREAK
    read[-1] = modern[-1] = BREAK if breaks[-1] else WILDCARD
    rules = style.rules[at - span[0]]
    codes = code_points(style.modern)[at - span[0]] * ~added
    foreign = bool((style.rules & Rule.LOCKED).all())
    rules[added | (read == UNKNOWN) | foreign] |= np.uint8(Rule.LOCKED)

    def column(values: np.ndarray) -> np.ndarray:
        picked = values[at]
        picked[added] = np.nan
        return picked

    boxes = column(evidence.boxes)
    vertical = lines.vertical[lines.numbers[at]]
    boxes[vertical] = boxes[vertical][:, [1, 0, 3, 2]]

    starts = at + added
    offers = evidence.offers
    first, last = np.searchsorted(offers.places, [2 * span[0], 2 * at[-1] + 3])
    places = offers.places[first:last]
    marks = np.stack([2 * starts, 2 * starts + 1 - added], axis=1).ravel()
    slots = np.searchsorted(marks, places)
    # An offer at a space or in ruby has no slot, except that a gap goes to the next gap.
    usable = (marks[slots] == places) | ((places % 2 == 0) & (marks[slots] - places <= 2))
    return Passage(
        span=span,
        engine=engine,
        style=style,
        opens=not span[0],
        starts=starts,
        ends=at + 1,
        read=read,
        modern=modern,
        codes=codes,
        rules=rules,
        spaced=np.diff(starts, prepend=starts[0]) > 1,
        lines=lines.numbers[at],
        confidences=column(evidence.confidences),
        word_confidences=column(evidence.word_confidences),
        boxes=boxes,
        offer_starts=np.searchsorted(slots[usable], np.arange(len(marks) + 1)).astype(np.int32),
        offer_ids=offers.ids[first:last][usable],
        offer_probabilities=offers.probabilities[first:last][usable],
    )
