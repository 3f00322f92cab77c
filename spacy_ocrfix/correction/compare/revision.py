"""Revises suspicion and the shortlists by what other readings and an opinion say."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from ..judge import HELPFUL
from ..suspicion import Shortlists, Suspicions
from . import Comparison
from .digits import is_digit_in_markup, other_digits
from .spelling import Speller
from .versions import whole

_DIGIT_FLOOR = 0.5  # a convention: one of two readings is wrong, and a number is worth a look
_MOST_LISTED = 3


def revised(
    alone: Suspicions, comparison: Comparison, threshold: float, atsumi: bool
) -> Suspicions:
    """What a rule raised stays, and so does all that no voice speaks of. Atsumi's score is the
    grammar's alone, so only the digits are added to it."""
    case = comparison.case
    findings, heard = case.first.findings, case.heard[1::2]
    scores, ruled = alone.scores.copy(), np.zeros(len(alone.scores), bool)
    if not atsumi:
        scores[case.first.ink.offsets[heard]] = comparison.misread_chances()[heard]
    for edit in findings.tidied:
        ruled[edit.start : edit.end] = True
    for start, end, _ in alone.flags:
        ruled[start:end] = True
    ruled |= alone.scores == 1  # an unreadable mark
    scores[ruled] = alone.scores[ruled]
    scores[findings.guard.protected] = 0
    flags = digit_flags(comparison)
    for start, end, _ in flags:
        scores[start:end] = np.maximum(scores[start:end], _DIGIT_FLOOR + scores[start:end] / 100)
    settled = np.zeros(len(scores) + 1, bool)
    settled[case.first.ink.offsets[heard]] = True
    settled[:-1] &= (scores < threshold) & (alone.scores >= threshold)
    listed = _rivals(comparison, scores, threshold)
    shortlists = partial(_shortlists, alone.shortlists, listed, settled)
    return Suspicions(scores, sorted(alone.flags + flags), shortlists)


def _rivals(comparison: Comparison, scores: np.ndarray, threshold: float) -> Shortlists:
    """At each place that is suspect, or where a change is likely."""
    case, speller = comparison.case, Speller(comparison.case)
    inked, spares = scores[case.first.ink.offsets], case.first.findings.guard.spares
    rivals: dict[tuple[int, int], dict[str, float]] = defaultdict(dict)
    for change, chance in zip(case.changes, comparison.verdicts[:, HELPFUL].tolist(), strict=True):
        if inked[change.start : change.end].max(initial=chance) >= threshold:
            for edit in filter(spares, speller.edits([change], chance)):
                own = rivals[edit[:2]]
                own.setdefault(edit.before, 1 - scores[edit.start : edit.end].max(initial=chance))
                own[edit.after] = chance
    return [
        (*place, sorted(own, key=own.__getitem__, reverse=True)[:_MOST_LISTED])
        for place, own in rivals.items()
    ]


def digit_flags(comparison: Comparison) -> list[tuple[int, int, str]]:
    """A digit that the first reading lacks flags the character beside the gap."""
    first, flags = comparison.case.first, set()
    offsets, protected = first.ink.offsets, first.findings.guard.protected
    for change in map(whole, other_digits(comparison.case)):
        start, end, _ = change
        if start == end:
            follows = start and not first.ink.text[start : start + 1].isdecimal()
            start = start - 1 if follows else start
            end = start + 1
        if not protected[offsets[start:end]].all() or is_digit_in_markup(comparison.case, change):
            flags.add((offsets.item(start), offsets.item(end - 1) + 1, "digits"))
    return sorted(flags)


def _shortlists(
    alone: Callable[[], Shortlists], listed: Shortlists, settled: np.ndarray
) -> Shortlists:
    places = {one[:2] for one in listed}
    kept = [
        one
        for one in alone()
        if one[:2] not in places and not (one[0] < one[1] and settled[one[0]])
    ]
    return sorted(kept + listed)
