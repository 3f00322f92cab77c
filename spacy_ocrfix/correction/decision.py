"""From the judge's verdicts to the edits made, those offered, and other readings."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ..text.characters import VOICED_HIRAGANA
from ..text.constants import WILDCARD
from ..text.edits import Edit, clash
from .judge import HELPFUL
from .judge.stakes import Stakes
from .passage.guard import Guard
from .search.paths import compatible
from .steps import Findings, Study

LEAST_OFFERED = 0.05
_HARM_SHARE = 1 / 6  # of the doubt that `min_confidence` tolerates, how much may be risk of harm
_SURE_GUESS = 0.85
_BRACKETS = "Ps", "Pe"
_FEW_WORDS = 60  # characters


@dataclass
class Decision:
    edits: list[Edit] = field(default_factory=list)
    offers: list[Edit] = field(default_factory=list)
    taken: list[np.ndarray] = field(default_factory=list)  # which contenders, in each passage


def decide(findings: Findings, min_confidence: float) -> Decision:
    decision, tidied = Decision(), findings.tidied
    for edit in tidied:
        (decision.edits if edit.confidence >= min_confidence else decision.offers).append(edit)
    inside_tidied = {at for edit in tidied for at in range(edit.start + 1, edit.end)}
    for study in findings.studies:
        edits = _worth_offering(findings, study, min(LEAST_OFFERED, min_confidence), inside_tidied)
        # Another value for a number is only ever offered.
        taken = accepted(study, min_confidence, partial(_is_permitted, findings.guard, edits))
        _limit_deletions(findings.guard, edits, taken)
        for index, edit in edits.items():
            (decision.edits if taken[index] else decision.offers).append(edit)
        decision.taken.append(taken)
    offered = {offer[:4] for offer in decision.offers}
    decision.offers += [edit for edit in findings.withheld if edit[:4] not in offered]
    decision.edits.sort()
    decision.offers.sort()
    return decision


def _worth_offering(
    findings: Findings, study: Study, least: float, inside_tidied: set[int]
) -> dict[int, Edit]:
    """By contender."""
    confidences = study.verdicts[:, HELPFUL]
    likely = confidences >= least
    if not (indexes := likely.nonzero()[0].tolist()):
        return {}
    spelled = findings.speller(study).edits(study.search.contenders.arcs, likely, confidences)
    return {
        index: edit
        for index, edit in zip(indexes, spelled, strict=True)
        if edit.before != edit.after
        and edit.start not in inside_tidied
        and findings.guard.keeps_markup(edit)
        and not _is_stray_bar(study, index, edit)
    }


def _is_permitted(guard: Guard, edits: dict[int, Edit], index: int) -> bool:
    return index in edits and guard.permits(edits[index])


def _limit_deletions(guard: Guard, edits: dict[int, Edit], taken: np.ndarray) -> None:
    """Deletions side by side may empty a line, though none of them would alone."""
    start = end = -1
    for index, edit in edits.items():
        if taken[index] and not edit.after:
            start = start if edit.start == end else edit.start
            whole = edit._replace(start=start, before=guard.text[start : edit.end])
            taken[index] = guard.keeps_markup(whole)
            end = edit.end if taken[index] else -1


def accepted(
    study: Study, min_confidence: float, permits: Callable[[int], bool] = lambda index: True
) -> np.ndarray:
    """Which contenders to take: the surest first, and then those that can stand beside them."""
    confidences = study.verdicts[:, HELPFUL]
    likely = (confidences >= min_confidence).nonzero()[0].tolist()
    sure = [one for one in likely if _is_sure(study, one, min_confidence) and permits(one)]
    sure.sort(key=confidences.item, reverse=True)
    return compatible(study.search.contenders, sure, len(study.search.keeps))


def _is_sure(study: Study, index: int, min_confidence: float) -> bool:
    helpful, _, harmful = study.verdicts[index].tolist()
    position = study.search.contenders.arcs.item(index, 0) // 2
    # An unreadable mark tells the truth, so only a sure guess may take its place.
    is_mark = study.passage.read.item(position) == WILDCARD
    if is_mark and helpful < min(2 * min_confidence, _SURE_GUESS):
        return False
    return harmful <= _HARM_SHARE * _allowance(study, index, position) * (1 - min_confidence)


def _is_stray_bar(study: Study, index: int, edit: Edit) -> bool:
    """Engines read ー into any wide gap, so an added one must complete a listed word."""
    return edit[2:4] == ("", "ー") and not Stakes(*study.stakes[index]).in_word


def _allowance(study: Study, index: int, position: int) -> float:
    """How many times the usual risk of harm a contender may run."""
    stakes, passage = Stakes(*study.stakes[index].tolist()), study.passage
    # A voiced hiragana may be dialect, and a few words are too few to show an engine's habit.
    guessed = stakes.kin_by_voicing and stakes.is_hiragana and not stakes.is_choice
    if guessed and len(passage) < _FEW_WORDS and chr(passage.codes[position]) in VOICED_HIRAGANA:
        return 1 / 3
    # A kana's size, or a voicing mark that completes a word, does little harm even when wrong.
    if stakes.kin_by_size or (stakes.kin_by_voicing and stakes.in_word):
        return 3
    if stakes.wanted_bracket and unicodedata.category(chr(passage.codes[position])) in _BRACKETS:
        return 3  # one bracket for another, so that it has a partner
    # Where the text as read does not parse, there is less to lose.
    return 2 if passage.broken[study.search.contenders.arcs.item(index, 0)] else 1


def other_readings(
    edits: Sequence[Edit], offers: Sequence[Edit], count: int
) -> list[tuple[float, list[Edit]]]:
    """The likeliest `count` sets of departures from the edits made, with their log odds."""
    made = {edit[:2]: edit for edit in edits}
    left = {place: 1 - edit.confidence for place, edit in made.items()}  # for the text as read
    for offer in offers:
        left[offer[:2]] = left.get(offer[:2], 1) - offer.confidence
    scored = []
    for offer in offers:
        current = made[offer[:2]].confidence if offer[:2] in made else left[offer[:2]]
        scored.append((_log_ratio(offer.confidence, current), offer))
    for start, end, before, _, confidence in edits:
        undone = Edit(start, end, before, before, left[start, end])
        scored.append((_log_ratio(undone.confidence, confidence), undone))
    readings: list[tuple[float, list[Edit]]] = [(0.0, [])]
    for score, edit in sorted(scored, reverse=True)[:count]:
        readings += [
            (total + score, [*changes, edit])
            for total, changes in readings
            if not any(clash(edit, other) for other in changes)
        ]
        readings = sorted(readings, key=lambda reading: -reading[0])[:count]
    return readings


def _log_ratio(rival: float, current: float) -> float:
    return min(math.log(max(rival, 1e-4) / max(current, 1e-4)), 0)
