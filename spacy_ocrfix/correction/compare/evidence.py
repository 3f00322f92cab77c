"""Lays out all that is known of each change, for the networks that judge it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...models.bundle import Model
from .account import Account, Change
from .company import COMPANY, SIDES, Company, numbered
from .likeness import LIKENESS, NEIGHBOURS, likeness, scripts_of
from .stances import SILENCE, VOICE_EVIDENCE, odds, spokesmen, stance_of, worth_of
from .versions import Version, Voice, whole
from .wording import CLOZE, FLUENCY, RECURRENCE, SPEECH, SPELLING, WORDS, Setting, Wording


class Place(NamedTuple):
    own_suspicion: float
    own_suspicion_before: float
    own_suspicion_after: float
    own_gives_scores: float
    own_character_score: float
    own_word_score: float
    own_choice: float
    own_helps: float
    own_harms: float
    own_gain: float
    own_other_edit: float
    removed: float
    added: float
    ends_line: float
    starts_line: float
    by_space: float
    reads_full_width: float
    own_page_suspicion: float
    readings_for: float
    readings_against: float
    readings_astray: float


class Run(NamedTuple):
    run_removed: float
    run_added: float
    run_mean_suspicion: float
    run_most_suspicion: float
    run_likeness: float
    run_kanji_growth: float


FIRST_EVIDENCE = [
    *Place._fields, *LIKENESS, *NEIGHBOURS, *WORDS, *RECURRENCE, *SPELLING, *Run._fields, *SPEECH,
    *(f"{side}.{name}" for side in SIDES for name in VOICE_EVIDENCE),
    *(f"{context}_{name}" for context in ("alone", "among_others", "run") for name in FLUENCY),
    *CLOZE,
]  # fmt: skip
SECOND_EVIDENCE = [*FIRST_EVIDENCE, *COMPANY]


class Case:
    """A page's first reading, the voices beside it, and every change that any of them calls for."""

    def __init__(self, first: Account, voices: Sequence[Voice], model: Model) -> None:
        self.first, self.voices, self.model = first, voices, model
        self.wording, text = Wording(first, model), first.ink.text
        self.own = Version(text, sorted(first.made))
        self.offered = first.changes_of(first.decision.offers)
        self.worths = [worth_of(voice, first, self.wording) for voice in voices]
        self._page_suspicion = odds(float(np.median(first.doubt[1::2])))
        self.heard = np.any([voice.speaks for voice in voices], axis=0)  # by slot
        # Each change with the version that it is part of, the likeliest if there are several.
        trusted = sorted(
            zip(self.worths, voices, strict=True), key=lambda one: one[0].page_suspicion
        )
        versions = [one for _, voice in trusted for one in (voice.mended, voice.read)]
        self.versions: dict[Change, Version] = {}
        for version in versions:
            for change in version.run_of:
                self.versions.setdefault(change, version)
        for change in (*first.made, *self.offered):
            if self.heard[change.slots].all():
                self.versions.setdefault(change, self.own)
        self.changes = sorted(self.versions)
        self.numbers = {change: number for number, change in enumerate(self.changes)}
        self.spokesmen = np.zeros((len(self.changes), len(SIDES)), int)

    def run_of(self, change: Change) -> list[Change]:
        return self.versions[change].run_of.get(change, [change])

    def aim_of(self, change: Change) -> Version:
        """The version that it leads to. One of our own may be another way to a voice's."""
        if (version := self.versions[change]) is not self.own:
            return version
        theirs = (one for voice in self.voices for one in (voice.mended, voice.read))
        return next((one for one in theirs if one.gain(change) > 0), version)

    def first_rows(self) -> np.ndarray:
        if not self.changes:
            return np.zeros((0, len(FIRST_EVIDENCE)), np.float32)
        wording, changes = self.wording, self.changes
        wholes, runs = self._wholes()
        alone, among = list(map(wording.setting, changes)), []
        for change, setting in zip(changes, alone, strict=True):
            left, right = self.versions[change].around(change.start, change.end)
            among.append(Setting(left, setting.before, setting.after, right))
        rows = [
            self._row(number, among[number], runs[wholes[number]]) for number in range(len(changes))
        ]
        in_runs = dict(zip(runs, wording.fluency(list(map(wording.setting, runs))), strict=True))
        fluency = wording.fluency(alone), wording.fluency(among), [in_runs[one] for one in wholes]
        return np.hstack(
            [np.array(rows, np.float32), *fluency, wording.cloze(changes)], dtype=np.float32
        )

    def _wholes(self) -> tuple[list[Change], dict[Change, list[float]]]:
        """Each change's run as one change, and the evidence on each run."""
        wholes, known, evidence = [], dict[int, Change](), {}
        for change in self.changes:
            run = self.run_of(change)
            if len(run) == 1 or id(run) not in known:
                known[id(run)] = one = whole(run)
                evidence[one] = self._run_row(run, one)
            wholes.append(known[id(run)])
        return wholes, evidence

    def _run_row(self, run: Sequence[Change], one: Change) -> list[float]:
        setting, text = self.wording.setting(one, 6), self.first.ink.text
        doubts = [self.first.doubt.item(change.slots.start) for change in run]
        alike = [likeness(text[a:b], after, self.model)[0] for a, b, after in run]
        kanji = [sum(char >= "㐀" for char in side) for side in (setting.before, setting.after)]
        sizes = map(math.log1p, (len(setting.before), len(setting.after)))
        means = odds(sum(doubts) / len(run)), odds(max(doubts)), sum(alike) / len(run)
        return [*sizes, *means, math.asinh(kanji[1] - kanji[0]), *self.wording.speech(setting)]

    def _row(self, number: int, setting: Setting, of_run: list[float]) -> list[float]:
        change, wording = self.changes[number], self.wording
        stances = [stance_of(voice, change) for voice in self.voices]
        gains = [
            (one.gain_as_read + one.gain_as_corrected) / 2
            for voice, one in zip(self.voices, stances, strict=True)
            if one and not voice.is_opinion
        ]
        row = [
            *self._place(change, gains),
            *likeness(setting.before, setting.after, self.model),
            *scripts_of(setting.left[-1:]),
            *scripts_of(setting.right[:1]),
            *wording.words(setting),
            *wording.recurrence(setting),
            *wording.spelling(),
            *of_run,
        ]
        self.spokesmen[number] = chosen = spokesmen(self.voices, stances)
        for at in chosen:
            row += SILENCE if at < 0 else (*(stances[at] or ()), *self.worths[at])
        return row

    def _place(self, change: Change, gains: Sequence[float]) -> Place:
        (start, end, after), slots, first = change, change.slots, self.first
        doubt, ink = first.doubt, first.ink
        character, word = first.scores[slots.start].tolist()
        helps, harms = first.verdicts.get(change, (0, 1))
        left, right = max(start - 1, 0), min(end, len(ink) - 1)
        inner = (
            min(start, right) if start < end else left,
            max(end - 1, left) if start < end else right,
        )
        return Place(
            odds(max(doubt[slots].tolist())),
            odds(max(doubt[max(slots.start - 2, 0) : slots.start].tolist(), default=0)),
            odds(max(doubt[slots.stop : slots.stop + 2].tolist(), default=0)),
            character >= 0 or word >= 0,
            odds(character),
            odds(word),
            odds(first.choice(slots.start, after)) / 2 + 1.5,
            odds(helps),
            odds(harms),
            self.own.gain(change),
            any(self.own.changed[slots]) and change not in self.own.run_of,
            end - start,
            math.log1p(len(after)),
            end == len(ink) or ink.lines[right] != ink.lines[inner[0]],
            not start or ink.lines[left] != ink.lines[inner[1]],
            ink.offsets[right] - ink.offsets[left] > right - left,
            start < end and "！" <= first.lattice.text[ink.offsets[start]] <= "～",
            self._page_suspicion,
            math.log1p(sum(gain for gain in gains if gain > 0)),
            math.log1p(-sum(gain for gain in gains if gain < 0)),
            math.log1p(gains.count(0)),
        )

    def company(self) -> Company:
        """Once the first rows have been made."""
        changes, text = self.changes, self.first.ink.text
        return Company(
            len(text),
            np.array([change[:2] for change in changes], int).reshape(-1, 2),
            numbered(self.run_of(change)[0] for change in changes),
            numbered((text[start:end], after) for start, end, after in changes),
            self.spokesmen,
            np.array(
                [[one in voice.read.run_of for one in changes] for voice in self.voices], bool
            ),
            [int(voice.speaks[1::2].sum()) for voice in self.voices],
        )
