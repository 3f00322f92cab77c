"""From the judge's verdicts to the edits made, those offered, other readings and bunsetsu."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..grammar.bunsetsu import Parser, bunsetsu_starts
from ..lattice import code_points
from ..models.alphabet import Alphabet
from ..text.constants import WILDCARD
from ..text.edits import Edit, clash
from .judge import HARMFUL, HELPFUL
from .judge.speller import Speller
from .parse import with_code_points
from .passage.numbers import keeps_numbers
from .passage.passage import Passage
from .search.paths import compatible, lay_arcs
from .steps import Findings, Study
from .widen.traits import TRAITS

_STAKES = ("kin_by_voicing", "kin_by_size", "in_word", "is_hiragana", "is_choice")
_STAKE_COLUMNS = list(map(TRAITS.index, _STAKES))
_IN_WORD = TRAITS.index("in_word")
_VOICED = np.zeros(0x3100, bool)
_VOICED[code_points("がぎぐげござじずぜぞだぢづでどばびぶべぼ")] = True
LEAST_OFFERED = 0.05
_HARM_SHARE = 1 / 6  # of the doubt that `min_confidence` tolerates, how much may be risk of harm
_SURE_GUESS = 0.85
_FEW_WORDS = 60  # characters


@dataclass
class Decision:
    edits: list[Edit] = field(default_factory=list)
    offers: list[Edit] = field(default_factory=list)
    bunsetsu: list[tuple[int, int]] = field(default_factory=list)


def decide(findings: Findings, min_confidence: float) -> Decision:
    decision, alphabet = Decision(), findings.toolkit.model.errors.alphabet
    tidied, guard = findings.tidied, findings.guard
    for edit in tidied:
        (decision.edits if edit.confidence >= min_confidence else decision.offers).append(edit)
    inside_tidied = {at for edit in tidied for at in range(edit.start + 1, edit.end)}
    for study in findings.studies:
        passage, arcs = study.passage, study.search.contenders.arcs
        confidences = study.verdicts[:, HELPFUL]
        likely = confidences >= min(LEAST_OFFERED, min_confidence)
        spelled = Speller(findings.text, passage, alphabet).edits(arcs, likely, confidences)
        edits = {
            index: edit
            for index, edit in zip(likely.nonzero()[0].tolist(), spelled, strict=True)
            if edit.before != edit.after
            and edit.start not in inside_tidied
            and guard.keeps_markup(edit)
            and not _is_stray_bar(study, index, edit)
        }
        # Another value for a number is only ever offered.
        permitted = np.zeros(len(arcs), bool)
        sure = (index for index in edits if confidences[index] >= min_confidence)
        permitted[[index for index in sure if keeps_numbers(findings.text, edits[index])]] = True
        made = accepted(study, permitted, min_confidence)
        for index, edit in edits.items():
            (decision.edits if made[index] else decision.offers).append(edit)
        decision.bunsetsu += _bunsetsu(passage, arcs[made], alphabet, findings.toolkit.parser)
    offered = {offer[:4] for offer in decision.offers}
    decision.offers += [edit for edit in findings.withheld if edit[:4] not in offered]
    decision.edits.sort()
    decision.offers.sort()
    return decision


def accepted(study: Study, permitted: np.ndarray | bool, min_confidence: float) -> np.ndarray:
    """Which contenders to take: the surest first, and then those that can stand beside them."""
    contenders, verdicts = study.search.contenders, study.verdicts
    sure = permitted & (verdicts[:, HELPFUL] >= min_confidence)
    sure &= verdicts[:, HARMFUL] <= _HARM_SHARE * _allowances(study) * (1 - min_confidence)
    # An unreadable mark tells the truth, so only a sure guess may take its place.
    marks = study.passage.read[contenders.arcs[:, 0] // 2] == WILDCARD
    sure &= ~marks | (verdicts[:, HELPFUL] >= min(2 * min_confidence, _SURE_GUESS))
    order = sure.nonzero()[0][(-verdicts[sure, HELPFUL]).argsort(kind="stable")]
    return compatible(contenders, order, len(study.search.keeps))


def _is_stray_bar(study: Study, index: int, edit: Edit) -> bool:
    """Engines nearly read ー into any wide gap, so an added one must complete a listed word."""
    return edit[2:4] == ("", "ー") and not study.search.contenders.traits[index, _IN_WORD]


def _allowances(study: Study) -> np.ndarray:
    """How many times the usual risk of harm each contender may run."""
    contenders = study.search.contenders
    voicing, size, in_word, hiragana, named = contenders.traits[:, _STAKE_COLUMNS].T
    # A kana's size, or a voicing mark that completes a word, does little harm even when wrong.
    slight = np.maximum(size, voicing * in_word)
    # A voiced hiragana may be dialect, and a few words are too few to show an engine's habit.
    was_voiced = _VOICED.take(study.passage.codes[contenders.arcs[:, 0] // 2], mode="clip")
    brief = len(study.passage) < _FEW_WORDS
    return np.where(voicing * hiragana * (1 - named) * was_voiced * brief, 1 / 3, 1 + 2 * slight)


def other_readings(decision: Decision, count: int) -> list[tuple[float, list[Edit]]]:
    """The likeliest `count` sets of departures from the decision, with their log odds."""
    made = {edit[:2]: edit for edit in decision.edits}
    left = {place: 1 - edit.confidence for place, edit in made.items()}  # for the text as read
    for offer in decision.offers:
        left[offer[:2]] = left.get(offer[:2], 1) - offer.confidence
    scored = []
    for offer in decision.offers:
        current = made[offer[:2]].confidence if offer[:2] in made else left[offer[:2]]
        scored.append((_log_ratio(offer.confidence, current), offer))
    for start, end, before, _, confidence in decision.edits:
        undone = Edit(start, end, before, before, left[start, end])
        scored.append((_log_ratio(undone.confidence, confidence), undone))
    readings: list[tuple[float, list[Edit]]] = [(0.0, [])]
    for score, edit in sorted(scored, reverse=True)[:count]:
        readings += [
            (total + score, [*edits, edit])
            for total, edits in readings
            if not any(clash(edit, other) for other in edits)
        ]
        readings = sorted(readings, key=lambda reading: -reading[0])[:count]
    return readings


def _log_ratio(rival: float, current: float) -> float:
    return min(math.log(max(rival, 1e-4) / max(current, 1e-4)), 0)


def _bunsetsu(
    passage: Passage, arcs: np.ndarray, alphabet: Alphabet, parser: Parser
) -> list[tuple[int, int]]:
    """Those of the corrected text, as ranges of the text that was read."""
    codes, offsets = lay_arcs(passage.codes, with_code_points(arcs, alphabet))
    begins = np.zeros(len(passage), bool)
    as_read = not len(arcs) and len(passage.analysis)
    found = bunsetsu_starts(
        codes, passage.analysis if as_read else parser.analyse(codes, passage.is_open)
    )
    begins[(offsets.searchsorted(found, "right") - 1) // 2] = begins[0] = True
    real = passage.codes.nonzero()[0]
    firsts = real.searchsorted(begins.nonzero()[0]).tolist()
    cuts = np.array(list(dict.fromkeys([*firsts, len(real)])))
    starts, ends = (
        passage.ranges[2 * real[cuts[:-1]] + 1, 0],
        passage.ranges[2 * real[cuts[1:] - 1] + 1, 1],
    )
    return list(zip(starts.tolist(), ends.tolist(), strict=True))
