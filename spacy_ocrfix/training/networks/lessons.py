"""Turns a few real pages into the many kinds of input that users bring.

The same page is shown with less and less of the engine's evidence, with fewer errors, and in
short pieces.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from ...lattice import UNKNOWN, Lattice
from ...text.characters import fold

_OPTIONAL_COMMAS, _MARKLESS = 0.15, 0.07
_SMALL_MARKS = "。", "。っ", "っゃゅょッ", "。っゃ"


class Lesson(NamedTuple):
    lattice: Lattice
    truth: str


def views(lattice: Lattice, truth: str, rng: Random) -> Iterator[Lesson]:
    """The page as it is, as bare text, and perhaps in one other way."""
    named = rng.random() < 0.75
    if lattice.engine == "ppocr" and rng.random() < 0.2:
        lattice = _with_rough_boxes(lattice, rng)
    shown = _without_small_marks(lattice, rng) if rng.random() < _MARKLESS else lattice
    yield Lesson(shown if named else replace(shown, engine=None), truth)
    plain = lattice.meta.get("plain")  # the engine's own text file, where the page has it
    text = plain if isinstance(plain, str) else lattice.text + "\n" * rng.randrange(2)
    yield Lesson(Lattice.from_text(text), with_fewer_commas(text, truth, rng))
    choice = rng.random()
    if choice < 0.25:
        yield Lesson(_reduced(lattice, rng), truth)
    elif choice < 0.55:
        share = rng.choice((0.05, 0.15, 0.4))
        yield Lesson(Lattice.from_text(_thinned(lattice.text, truth, share, rng)), truth)
    elif choice < 0.6:
        yield Lesson(Lattice.from_text(lattice.text.replace("\n", "")), truth)
    elif choice < 0.72:
        yield from _excerpts(lattice, truth, rng)


def with_fewer_commas(text: str, truth: str, rng: Random) -> str:
    """Bare text cannot show that a comma was lost, since another writer would have left it out."""
    text, truth = fold(text), fold(truth)
    steps = Levenshtein.editops(text, truth)
    lost = [
        step.dest_pos for step in steps if step.tag == "insert" and truth[step.dest_pos] == "、"
    ]
    optional = {at for at in lost if rng.random() < _OPTIONAL_COMMAS}
    return "".join(char for at, char in enumerate(truth) if at not in optional)


def _without_small_marks(lattice: Lattice, rng: Random) -> Lattice:
    """An engine may lose stops and small kana so wholly that no choice or score shows it."""
    lost, share = set(rng.choice(_SMALL_MARKS)), rng.choice((0.3, 0.6, 0.9))
    lines = list(lattice.lines())
    for number, line in enumerate(lines):
        if all(one.start == place for place, one in enumerate(line.segments)):  # no rival cuts
            kept = (
                s for s in line.segments if s.candidates[0][0] not in lost or rng.random() > share
            )
            lines[number] = line._replace(segments=[one._replace(start=None) for one in kept])
    return Lattice.from_lines(lines, engine=lattice.engine)


def _with_rough_boxes(lattice: Lattice, rng: Random) -> Lattice:
    """A line recogniser has no boxes for characters, so readers estimate them. They say little."""
    boxes, first = lattice.boxes.copy(), 0
    noise = np.random.default_rng(rng.getrandbits(32))
    for last, (box, _, vertical, _) in zip(
        lattice.line_ends.tolist(), lattice.layouts, strict=True
    ):
        if box and last > first:
            cuts = np.append(0, noise.lognormal(0, 0.15, last - first).cumsum())
            cuts = box[vertical] + cuts / cuts[-1] * (box[2 + vertical] - box[vertical])
            boxes[first:last] = box
            boxes[first:last, int(vertical)], boxes[first:last, 2 + vertical] = cuts[:-1], cuts[1:]
        first = last
    return replace(lattice, boxes=boxes)


def _reduced(lattice: Lattice, rng: Random) -> Lattice:
    """As an unknown engine, or a poorer format, would give it."""
    kind = rng.choice(("all", "all", "scores", "scores", "words", "words", "ranks"))
    lattice = replace(lattice, engine=None)
    if rng.random() < 0.5:
        lattice.boxes = np.full_like(lattice.boxes, UNKNOWN)
    lattice.probabilities = _rescaled(lattice.probabilities, rng)
    if kind == "all":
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


def _rescaled(scores: np.ndarray, rng: Random) -> np.ndarray:
    """On another engine's scale: steeper, flatter, rounded, or with little meaning at all."""
    noise, kind = (
        np.random.default_rng(rng.getrandbits(32)).random(len(scores), np.float32),
        rng.random(),
    )
    if kind < 0.4:
        return scores ** np.float32(4 ** rng.uniform(-1, 1))
    if kind < 0.65:
        return (scores * np.float32(rng.uniform(0.5, 1)) * (1 - 0.15 * noise)).round(2)
    if kind < 0.8:
        return scores * (1 - noise**3)
    if kind < 0.9:
        return np.where(scores > 0.5, np.float32(rng.choice((1, 0.99, 0.9))), scores)
    return np.where(scores > 0.5, 0.5 + noise / 2, scores)


def _thinned(text: str, truth: str, share: float, rng: Random) -> str:
    """The truth with only a share of the engine's errors."""
    return "".join(
        text[op.src_start : op.src_end]
        if rng.random() < share
        else truth[op.dest_start : op.dest_end]
        for op in Levenshtein.opcodes(text, truth)
    )


def _excerpts(lattice: Lattice, truth: str, rng: Random) -> Iterator[Lesson]:
    lines, true_lines = list(lattice.lines()), truth.strip().split("\n")
    for number in range(rng.randrange(2), len(lines) * (len(lines) == len(true_lines)), 2):
        line = Lattice.from_lines([lines[number]], engine=rng.choice((lattice.engine, None)))
        yield Lesson(
            line if rng.random() < 0.5 else Lattice.from_text(line.text), true_lines[number]
        )
