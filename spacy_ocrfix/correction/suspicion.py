"""Suspicion for each character of a document, and Ikeda's shortlists at the doubtful places."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ..models.dense import parted
from ..text.characters import JAPANESE, UNREADABLE
from ..text.edits import Edit
from .chains import recurs
from .judge import HELPFUL
from .judge.speller import Speller
from .steps import Findings, misread_chances

_FLAGGED = 0.9  # a convention: such text is surely wrong somewhere, but not character by character
_RUNAWAY = re.compile(f"([{JAPANESE}]{{2,12}}?)\\1{{4,}}|([ぁ-んァ-ヶ一-鿿])\\2{{7,}}")
_DOUBLED = re.compile(r"^([^\n]{10,200})\n\1$", re.M)
_LETTER = re.compile("[ぁ-んァ-ヶ一-鿿]")
_UNREADABLE = re.compile(f"[{UNREADABLE}\ufffd]")


Shortlists = list[tuple[int, int, list[str]]]


@dataclass
class Suspicions:
    scores: np.ndarray
    flags: list[tuple[int, int, str]]
    shortlists: Callable[[], Shortlists]  # it does not keep the findings alive


class _Place(NamedTuple):
    """What the shortlists of a passage are drawn from."""

    speller: Speller
    scores: np.ndarray
    codes: np.ndarray
    arcs: np.ndarray
    posteriors: np.ndarray
    contenders: np.ndarray  # their indexes
    verdicts: np.ndarray


def suspect(documents: Sequence[Findings], atsumi: bool, threshold: float) -> list[Suspicions]:
    """The documents' findings come from one toolkit."""
    studies = [study for findings in documents for study in findings.studies]
    if atsumi:
        scores = [study.blame() for study in studies]
    else:
        scores = misread_chances(studies, documents[0].toolkit)
    own = parted(scores, (len(findings.studies) for findings in documents))
    return list(map(_suspect, documents, own, repeat(atsumi), repeat(threshold)))


def _suspect(
    findings: Findings, by_passage: Sequence[np.ndarray], atsumi: bool, threshold: float
) -> Suspicions:
    text, guard, places = findings.text, findings.guard, []
    scores, flags = np.zeros(len(text), np.float32), sorted(flag_repeats(text))
    for study, own in zip(findings.studies, by_passage, strict=True):
        speller, search = findings.speller(study), study.search
        speller.spread(own, scores)
        arcs = search.arcs, search.posteriors, search.contenders.indexes, study.verdicts
        places.append(_Place(speller, own, study.passage.codes, *arcs))
    if guard.spans:
        scores[guard.protected] = 0
    ruled = [] if atsumi else _raise_by_rule(scores, findings, flags)
    shortlists = partial(_shortlists, places, ruled, guard.protected, threshold)
    return Suspicions(scores, flags, shortlists)


def _raise_by_rule(
    scores: np.ndarray, findings: Findings, flags: Sequence[tuple[int, int, str]]
) -> list[Edit]:
    """Where a rule knows more than the network. Gives tidying's edits that it went by."""
    ruled = [edit for edit in findings.tidied + findings.withheld if not edit.before.isspace()]
    for edit in ruled:
        # A converted circle was misread in any case, whether or not its digit is right.
        scores[edit.start : edit.end] = max(edit.confidence, _FLAGGED)
    for start, end, _ in flags:
        scores[start:end] = scores[start:end].clip(_FLAGGED)
    for mark in _UNREADABLE.finditer(findings.text):
        scores[mark.start()] = 1
    return ruled


def _shortlists(
    places: Sequence[_Place], ruled: Sequence[Edit], protected: np.ndarray, threshold: float
) -> Shortlists:
    found = [
        one for place in places for one in place.speller.shortlists(*_chances(place), threshold)
    ]
    if protected.any():
        found = [one for one in found if not protected[one[0] : one[1]].any()]
    return sorted(found + [(edit.start, edit.end, [edit.after, edit.before]) for edit in ruled])


def flag_repeats(text: str) -> Iterator[tuple[int, int, str]]:
    """A decoder that loops repeats a few characters, and a layout stage may give a line twice."""
    for run in _RUNAWAY.finditer(text) if recurs(text, 12, 7) else ():  # the pattern is slow
        if _LETTER.search(run[0]):
            yield run.start() + len(run[1] or run[2]), run.end(), "runaway"
    for pair in _DOUBLED.finditer(text):
        if _LETTER.search(pair[1]):
            yield pair.end(1) + 1, pair.end(), "doubled"


def _chances(place: _Place) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """All arcs, how likely each is, and the doubt at each slot."""
    helpful, doubt = place.verdicts[:, HELPFUL], np.zeros(2 * len(place.codes), np.float32)
    np.maximum.at(doubt, place.arcs[place.contenders, 0], helpful)
    doubt[1::2] = place.scores * (place.codes > 0)
    chances = place.posteriors / 2
    chances[place.contenders] = helpful + 0.01
    return place.arcs, chances, doubt
