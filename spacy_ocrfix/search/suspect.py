"""Suspicion for each character of a document, and Ikeda's shortlists at the doubtful places."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..characters import JAPANESE, UNREADABLE
from ..lattice import Lattice
from ..models.alphabet import WILDCARD, Alphabet
from .decide import spell
from .judge import HELPFUL, Judge, Judged

_MOST_LISTED = 3
_FLAGGED = 0.9  # a convention: such text is surely wrong somewhere, but not character by character
_RUNAWAY = re.compile(f"([{JAPANESE}]{{2,12}}?)\\1{{4,}}|([ぁ-んァ-ヶ一-鿿])\\2{{7,}}")
_DOUBLED = re.compile(r"^([^\n]{10,200})\n\1$", re.M)
_LETTER = re.compile("[ぁ-んァ-ヶ一-鿿]")
_UNREADABLE = re.compile(f"[{UNREADABLE}\ufffd]")


@dataclass
class Suspicions:
    scores: np.ndarray
    shortlists: list[tuple[int, int, list[str]]]
    flags: list[tuple[int, int, str]]


def suspect(judge: Judge, lattice: Lattice, atsumi: bool, threshold: float) -> Suspicions:
    text = lattice.text
    found = Suspicions(np.zeros(len(text), np.float32), [], sorted(flag_repeats(text)))
    for judged in judge.judge(lattice):
        passage = judged.draft.passage
        scores = judged.parse.blame() if atsumi else judge.suspicion(judged)
        real = passage.codes > 0
        found.scores[passage.starts[real]] = scores[real]
        found.shortlists += _shortlists(
            judged, scores, threshold, text, judge.model.errors.alphabet
        )
    if atsumi:
        return found
    for edit in judge.searcher.search(lattice).tidied:
        if edit.after:
            found.scores[edit.start : edit.end] = edit.confidence
            found.shortlists.append((edit.start, edit.end, [edit.after, edit.before]))
    for start, end, _ in found.flags:
        found.scores[start:end] = found.scores[start:end].clip(_FLAGGED)
    found.scores[[mark.start() for mark in _UNREADABLE.finditer(text)]] = 1
    found.shortlists.sort()
    return found


def flag_repeats(text: str) -> Iterator[tuple[int, int, str]]:
    """A decoder that loops repeats a few characters, and a layout stage may give a line twice."""
    for run in _RUNAWAY.finditer(text):
        if _LETTER.search(run[0]):
            yield run.start() + len(run[1] or run[2]), run.end(), "runaway"
    for pair in _DOUBLED.finditer(text):
        if _LETTER.search(pair[1]):
            yield pair.end(1) + 1, pair.end(), "doubled"


def _shortlists(
    judged: Judged, scores: np.ndarray, threshold: float, text: str, alphabet: Alphabet
) -> Iterator[tuple[int, int, list[str]]]:
    draft, passage = judged.draft, judged.draft.passage
    slots = draft.arcs[:, 0]
    doubt = np.zeros(len(draft.doubt), np.float32)
    np.maximum.at(doubt, slots[draft.contenders], judged.verdicts[:, HELPFUL])
    doubt[1::2] = scores * (passage.codes > 0)
    chances = draft.posteriors / 2
    chances[draft.contenders] = judged.verdicts[:, HELPFUL] + 0.01
    listed = np.flatnonzero((doubt[slots] >= threshold) & (draft.arcs[:, 2] != WILDCARD))
    listed = listed[np.lexsort((-chances[listed], slots[listed]))]
    listed = listed[
        np.arange(len(listed)) - np.searchsorted(slots[listed], slots[listed]) < _MOST_LISTED
    ]
    options: dict[int, list] = {slot: [] for slot in np.flatnonzero(doubt >= threshold).tolist()}
    spelled = spell(passage, draft.arcs[listed], alphabet)
    for slot, *option in zip(
        slots[listed].tolist(), chances[listed].tolist(), spelled, strict=True
    ):
        options[slot].append(option)
    places = np.array(list(options), int)
    starts, ends = passage.offsets(places, places)
    for (slot, own), start, end in zip(
        options.items(), starts.tolist(), ends.tolist(), strict=True
    ):
        own.append([1 - float(doubt[slot]) - 0.02, (start, end, text[start:end])])
        best = [reading for _, reading in sorted(own, reverse=True)[:_MOST_LISTED]]
        end = max(reading[1] for reading in best)
        yield start, end, list(dict.fromkeys(after + text[last:end] for _, last, after in best))
