"""From the judge's verdicts to the edits made, those offered, other readings and bunsetsu."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..edits import Edit, clash
from ..lattice import Lattice
from ..models.alphabet import WILDCARD, Alphabet
from .draft import with_arcs
from .judge import HARMFUL, HELPFUL, Judge, Judged
from .parse import Parser
from .passage import Passage
from .widen import VOICING_TRAIT, WORD_TRAIT

LEAST_OFFERED = 0.05
_HARM_SHARE = 0.25  # of the doubt that `min_confidence` tolerates, how much may be risk of harm
_SURE_GUESS = 0.85
_NEIGHBOURHOOD = 6  # slots within which two edits may be rival cures of one fault


@dataclass
class Decision:
    edits: list[Edit] = field(default_factory=list)
    offers: list[Edit] = field(default_factory=list)
    bunsetsu: list[tuple[int, int]] = field(default_factory=list)


def decide(judge: Judge, lattice: Lattice, min_confidence: float) -> Decision:
    decision, alphabet = Decision(), judge.model.errors.alphabet
    tidied = judge.searcher.search(lattice).tidied
    for edit in tidied:
        (decision.edits if edit.confidence >= min_confidence else decision.offers).append(edit)
    inside_tidied = {at for edit in tidied for at in range(edit.start + 1, edit.end)}
    for judged in judge.judge(lattice):
        passage, arcs = judged.draft.passage, judged.draft.arcs[judged.draft.contenders]
        confidences = judged.verdicts[:, HELPFUL]
        made = accepted(judged, min_confidence)
        offered = ~made & (confidences >= LEAST_OFFERED)
        for which, edits in ((made, decision.edits), (offered, decision.offers)):
            spelled = spell(passage, arcs[which], alphabet)
            edits += [
                Edit(start, end, lattice.text[start:end], after, round(confidence, 4))
                for (start, end, after), confidence in zip(
                    spelled, confidences[which].tolist(), strict=True
                )
                if start not in inside_tidied
            ]
        decision.bunsetsu += _bunsetsu(passage, arcs[made], alphabet, judge.parser)
    decision.edits.sort()
    decision.offers.sort()
    return decision


def accepted(judged: Judged, min_confidence: float) -> np.ndarray:
    """Which contenders to take: the surest first, and then those that can stand beside them."""
    draft, verdicts = judged.draft, judged.verdicts
    sure = verdicts[:, HELPFUL] >= min_confidence
    # A voicing mark that completes a dictionary word does little harm even when it is wrong.
    slight = draft.traits[:, VOICING_TRAIT] * draft.traits[:, WORD_TRAIT]
    sure &= verdicts[:, HARMFUL] <= _HARM_SHARE * (1 + slight) * (1 - min_confidence)
    # An unreadable mark tells the truth, so only a sure guess may take its place.
    marks = draft.passage.read[draft.arcs[draft.contenders, 0] // 2] == WILDCARD
    sure &= ~marks | (verdicts[:, HELPFUL] >= min(2 * min_confidence, _SURE_GUESS))
    order = np.flatnonzero(sure)[np.argsort(-verdicts[sure, HELPFUL], kind="stable")]
    arcs = draft.contenders[order]
    columns = (order, *draft.arcs[arcs, :2].T, draft.posteriors[arcs], draft.on_best_path[arcs])
    made = np.zeros(len(verdicts), bool)
    taken: dict[int, tuple[float, bool]] = {}
    for index, first, last, posterior, best in zip(*(c.tolist() for c in columns), strict=True):
        near = taken.keys() & range(first - _NEIGHBOURHOOD, last + _NEIGHBOURHOOD + 1)
        # Posteriors that add up to more than 1 must share paths.
        if all(
            not first <= slot <= last
            and (posterior + taken[slot][0] > 1 or best and taken[slot][1])
            for slot in near
        ):
            made[index] = True
            taken.update(dict.fromkeys(range(first, last + 1), (posterior, best)))
    return made


def spell(passage: Passage, arcs: np.ndarray, alphabet: Alphabet) -> list[tuple[int, int, str]]:
    """Each arc's range in the text, and its characters as the passage would write them."""
    starts, ends = passage.offsets(arcs[:, 0], arcs[:, 1])
    characters, spellings = alphabet.characters, passage.style.spellings
    texts = [
        (characters[first] + characters[second]).rstrip("\0").translate(spellings)
        for first, second in arcs[:, 2:].tolist()
    ]
    return list(zip(starts.tolist(), ends.tolist(), texts, strict=True))


def other_readings(decision: Decision, count: int) -> list[tuple[float, list[Edit]]]:
    """The likeliest `count` sets of departures from the decision, with their log odds."""
    made = {edit[:2]: edit for edit in decision.edits}
    left = {place: 1 - edit.confidence for place, edit in made.items()}  # for the text as read
    for offer in decision.offers:
        left[offer[:2]] = left.get(offer[:2], 1) - offer.confidence
    departures = [
        edit._replace(after=edit.before, confidence=left[edit[:2]]) for edit in decision.edits
    ]
    scored = []
    for edit in departures + decision.offers:
        current = made[edit[:2]].confidence if edit[:2] in made else left[edit[:2]]
        scored.append((min(math.log(max(edit.confidence, 1e-4) / max(current, 1e-4)), 0), edit))
    readings: list[tuple[float, list[Edit]]] = [(0.0, [])]
    for score, edit in sorted(scored, reverse=True)[:count]:
        readings += [
            (total + score, [*edits, edit])
            for total, edits in readings
            if not any(clash(edit, other) for other in edits)
        ]
        readings = sorted(readings, key=lambda reading: -reading[0])[:count]
    return readings


def _bunsetsu(
    passage: Passage, arcs: np.ndarray, alphabet: Alphabet, parser: Parser
) -> list[tuple[int, int]]:
    """Those of the corrected text, as ranges of the text that was read."""
    kept = np.where(passage.codes > 0, passage.codes.astype(np.int64), -1)
    held = with_arcs(kept, np.hstack([arcs[:, :2], alphabet.code_points[arcs[:, 2:]]]))
    slots = np.nonzero(held)[0]
    codes = held[held != 0].clip(0)
    firsts = np.unique(slots[parser.bunsetsu(codes, passage.read[-1] == WILDCARD)] // 2)
    real = np.flatnonzero(passage.codes)
    firsts = np.unique(np.searchsorted(real, np.append(firsts, 0)))
    firsts = firsts[firsts < len(real)]
    starts, ends = passage.starts[real[firsts]], passage.ends[real[np.append(firsts[1:], 0) - 1]]
    return list(zip(starts.tolist(), ends.tolist(), strict=True))
