"""Suspicion for each character of a document, and Ikeda's shortlists at the doubtful places."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..text.characters import JAPANESE, UNREADABLE
from .judge import HELPFUL
from .judge.speller import Speller
from .steps import Findings, Study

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


def suspect(findings: Findings, atsumi: bool, threshold: float) -> Suspicions:
    text = findings.text
    found = Suspicions(np.zeros(len(text), np.float32), [], sorted(flag_repeats(text)))
    for study in findings.studies:
        passage = study.passage
        scores = study.blame() if atsumi else study.misread_chances(findings.toolkit)
        real = passage.codes > 0
        found.scores[passage.starts[real]] = scores[real]
        speller = Speller(text, passage, findings.toolkit.model.errors.alphabet)
        found.shortlists += speller.shortlists(*_chances(study, scores * real), threshold)
    found.scores[findings.guard.protected] = 0
    found.shortlists = [
        one for one in found.shortlists if not findings.guard.protected[one[0] : one[1]].any()
    ]
    if atsumi:
        return found
    for edit in findings.tidied + findings.withheld:
        if not edit.before.isspace():
            # A converted circle was misread in any case, whether or not its digit is right.
            found.scores[edit.start : edit.end] = max(edit.confidence, _FLAGGED)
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


def _chances(study: Study, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """All arcs, how likely each is, and the doubt at each slot."""
    search, helpful = study.search, study.verdicts[:, HELPFUL]
    doubt = np.zeros(len(search.keeps), np.float32)
    np.maximum.at(doubt, search.contenders.arcs[:, 0], helpful)
    doubt[1::2] = scores
    chances = search.posteriors / 2
    chances[search.contenders.indexes] = helpful + 0.01
    return search.arcs, chances, doubt
