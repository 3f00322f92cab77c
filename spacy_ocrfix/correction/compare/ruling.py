"""From a comparison's verdicts to the edits made and offered, and to revised suspicion."""

from __future__ import annotations

import re
from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from rapidfuzz.distance import Levenshtein

from ...text.characters import UNREADABLE
from ...text.edits import UNWRITABLE, Edit, apply_edits, slots_of
from ..decision import LEAST_OFFERED, Decision
from ..judge import HARMFUL, HELPFUL
from ..passage.numbers import keeps_numbers
from . import Comparison
from .account import Change
from .digits import is_digit_in_markup, other_digits
from .spelling import Speller
from .versions import whole

# Of the doubt that `min_confidence` tolerates, how much may be risk of harm. Between two engines,
# leaving the text is a guess too; an opinion must be surer, since it may have invented its words.
_HARM_SHARE, _OPINION_HARM_SHARE = 0.5, 0.2
_LONG_RUN = 3  # changes, from which a run is also judged as a whole
_NEAR = 4  # characters, within which two changes may be ways to one correction
_REACH = 24  # characters, within which two edits may together change a number
_NUMBER = re.compile(
    r"[-+±▲△¥￥$＄]?\d+(?:[,.:/，．：／]\d+)*[%％]?|[①-⑳Ⅰ-ⅿ%％¥￥▲△±]|[〇一二三四五六七八九十百千万億兆]+"
)


@dataclass
class Weighed(Decision):
    # The start, end and new text of each edit and offer that a voice has, and those voices' names.
    origins: list[tuple[int, int, str, list[str]]] = field(default_factory=list)


class Ruling:
    def __init__(self, comparison: Comparison, alone: Decision, min_confidence: float) -> None:
        """`alone` is what the corrector decided from the first reading alone."""
        self.comparison, self.case, self.verdicts = comparison, comparison.case, comparison.verdicts
        self.speller, self.min_confidence = Speller(self.case), min_confidence
        self.findings = findings = self.case.first.findings
        self.changes: dict[Edit, list[Change]] = {}  # of each edit and offer that was judged here
        self._taken: list[Change] = []
        self._used = bytearray(2 * len(findings.text) + 1)
        self._made: list[Edit] = []
        tidied = set(findings.tidied)
        self._spaces = [edit for edit in alone.edits if edit.before.isspace() and not edit.after]
        spaces = set(self._spaces)
        for edit in alone.edits:
            if edit not in spaces and (edit in tidied or not self._is_judged(edit)):
                self._make(edit)
        ruled = tidied | set(findings.withheld)
        self._offers = [one for one in alone.offers if one in ruled or not self._is_judged(one)]
        self._alone = alone

    def _is_judged(self, edit: Edit) -> bool:
        return self.case.first.change_of(edit) in self.case.numbers

    def decision(self) -> Weighed:
        sure = self._sure()
        for group in self.speller.joined(sure):
            if not self._try(group):
                for change in sorted(group, key=self._lead, reverse=True) if len(group) > 1 else ():
                    self._try([change])
        for change in set(sure).difference(self._taken):
            self._try_without_numbers(change)
        spaces = [one for one in self._spaces if not any(self._used[slots_of(*one[:2])])]
        edits = sorted([*self._made, *filter(self._keeps_numbers, spaces)])
        made = {edit[:4] for edit in edits}
        offers = {one[:4]: one for one in (*self._more_offers(), *self._offers)}
        left = sorted(offers[key] for key in offers.keys() - made)
        origins = [(*one[:2], one.after, self.origins(one)) for one in sorted(edits + left)]
        return Weighed(edits, left, self._alone.taken, [row for row in origins if row[3]])

    def _verdict(self, changes: Sequence[Change]) -> np.ndarray:
        return self.verdicts[[self.case.numbers[change] for change in changes]].mean(axis=0)

    def _lead(self, change: Change) -> float:
        verdict = self.verdicts[self.case.numbers[change]]
        return verdict.item(HELPFUL) - verdict.item(HARMFUL)

    def _is_sure(self, changes: Sequence[Change]) -> bool:
        helps, _, harms = self._verdict(changes).tolist()
        reading, _, opinion = self.case.spokesmen[self.case.numbers[changes[0]]].tolist()
        share = _OPINION_HARM_SHARE if opinion >= 0 > reading else _HARM_SHARE
        return helps >= self.min_confidence and harms <= share * (1 - self.min_confidence)

    def _sure(self) -> list[Change]:
        """The surest first, and then those that can stand beside them. A garbled run that is
        mostly mended is mended whole, so that no word is left half one reading's."""
        case, least = self.case, self.min_confidence
        likely = np.flatnonzero(self.verdicts[:, HELPFUL] >= least).tolist()
        sure = {case.changes[at] for at in likely if self._is_sure([case.changes[at]])}
        for run in {id(run): run for run in map(case.run_of, sure)}.values():
            if len(run) >= _LONG_RUN and 3 * len(sure.intersection(run)) >= 2 * len(run):
                sure.update(one for one in run if self._lead(one) > -0.3 and self._is_sure(run))
        chosen: list[Change] = sorted(case.first.changes_of(self._made))
        fixed = set(chosen)
        for cluster in _clusters(sorted(sure - fixed)):
            low = bisect_left(chosen, (cluster[0].start - _NEAR - 1,))
            high = bisect_left(chosen, (cluster[-1].end + _NEAR,))
            chosen[low:high] = self._best_of(cluster, chosen[low:high])
        return [change for change in chosen if change not in fixed]

    def _worth(self, change: Change) -> float:
        """How many errors it is expected to remove."""
        return self._lead(change) * max(len(change.after), 1)

    def _best_of(self, cluster: Sequence[Change], fixed: Sequence[Change]) -> list[Change]:
        """Each version may mend a place by other steps, and steps of two versions seldom add up.
        So each in turn goes first, and the others fill in what it leaves."""
        ranked, options = sorted(cluster, key=self._worth, reverse=True), []
        for version in dict.fromkeys(self.case.versions[change] for change in ranked):
            own, worth = list(fixed), 0.0
            for change in sorted(ranked, key=lambda one: one not in version.run_of):
                if self._adds_to(own, change):
                    insort(own, change)
                    worth += self._worth(change)
            options.append((worth, own))
        return max(options, key=lambda option: option[0])[1]

    def _adds_to(self, chosen: Sequence[Change], change: Change) -> bool:
        """Two readings may make one correction in two ways, as by doubling either of two kana."""
        low = bisect_left(chosen, (change.start - _NEAR - 1,))
        high = bisect_left(chosen, (change.end + _NEAR,))
        if not (near := chosen[low:high]):
            return True
        if any(
            one[:2] == change[:2] or (one.start < change.end and change.start < one.end)
            for one in near
        ):
            return False
        start, end = min(near[0].start, change.start), max(change.end, *(one.end for one in near))
        text, version = self.case.first.ink.text[start:end], self.case.aim_of(change)
        if all(one in version.run_of for one in (*near, change)):
            return True

        def edited(changes: Sequence[Change]) -> str:
            return apply_edits(
                text, [Edit(a - start, b - start, "", own, 0) for a, b, own in sorted(changes)]
            )

        aim = version.between(start, end) if version.gain(change) > 0 else edited([change])
        distance = partial(Levenshtein.distance, aim)
        return distance(edited([*near, change])) < distance(edited(near))

    def _spelled(self, group: list[Change]) -> list[Edit]:
        edits = list(self.speller.edits(group, self._verdict(group).item(HELPFUL)))
        self.changes.update(dict.fromkeys(edits, group))
        return edits

    def _try(self, group: list[Change]) -> bool:
        edits = self._spelled(group)
        if fits := all(map(self._fits, edits)):
            self._taken += group
            for edit in edits:
                self._make(edit)
        return fits

    def _try_without_numbers(self, change: Change) -> None:
        """A lost line comes back with a mark for each number, and the numbers are offered."""
        if change.start == change.end and len(_NUMBER.sub("", change.after)) >= max(
            4, len(change.after) / 2
        ):
            for whole_edit in self._spelled([change]):
                edit = whole_edit._replace(after=_NUMBER.sub(UNREADABLE, whole_edit.after))
                if self._fits(edit):
                    self.changes[edit] = [change]
                    self._make(edit)

    def _make(self, edit: Edit) -> None:
        slots = slots_of(edit.start, edit.end)
        self._used[slots] = b"\1" * (slots.stop - slots.start)
        insort(self._made, edit)

    def _is_open(self, edit: Edit) -> bool:
        return (
            not UNWRITABLE.search(edit.before + edit.after)
            and self.findings.guard.spares(edit)
            and not self._in_ruby(edit)
        )

    @cached_property
    def _ruby(self) -> np.ndarray:
        lattice = self.case.first.lattice
        sizes = [len(line) + 1 for line in lattice.text.split("\n")]
        flags = [layout.ruby for layout in lattice.layouts[: len(sizes)]]
        return np.repeat(flags + [False] * (len(sizes) - len(flags)), sizes)

    def _in_ruby(self, edit: Edit) -> bool:
        return bool(self._ruby[edit.start])

    def _fits(self, edit: Edit) -> bool:
        return (
            not any(self._used[slots_of(edit.start, edit.end)])
            and self._is_open(edit)
            and self.findings.guard.permits(edit)
            and self._keeps_numbers(edit)
            and not self._empties_line(edit)
        )

    def _amid_others(self, edit: Edit) -> tuple[str, str]:
        """The text on each side, with the edits that are made there."""
        text, low = self.findings.text, max(edit.start - _REACH, 0)
        first, last = (bisect_left(self._made, (at,)) for at in (low, edit.end + _REACH))
        middle = bisect_left(self._made, edit)
        sides = (
            (low, edit.start, self._made[first:middle]),
            (edit.end, edit.end + _REACH, self._made[middle:last]),
        )
        left, right = (
            apply_edits(
                text[start:end],
                [one._replace(start=one.start - start, end=one.end - start) for one in near],
            )
            for start, end, near in sides
        )
        return left, right

    def _keeps_numbers(self, edit: Edit) -> bool:
        """The guard sees one edit at a time, and two may join two numbers where neither does."""
        left, right = self._amid_others(edit)
        moved = edit._replace(start=len(left), end=len(left) + len(edit.before))
        return keeps_numbers(left + edit.before + right, moved)

    def _empties_line(self, edit: Edit) -> bool:
        left, right = self._amid_others(edit)
        return not (left.rpartition("\n")[2] + edit.after + right.partition("\n")[0]).strip()

    def _more_offers(self) -> Iterator[Edit]:
        taken, least = set(self._taken), min(LEAST_OFFERED, self.min_confidence)
        likely = (
            self.case.changes[at] for at in np.flatnonzero(self.verdicts[:, HELPFUL] >= least)
        )
        left = set(likely).union(self.case.first.made.keys() & self.case.numbers.keys()) - taken
        runs: dict[Change, list[Change]] = {}
        for change in sorted(left.difference(self.case.first.changes_of(self._made))):
            runs.setdefault(self.case.run_of(change)[0], []).append(change)
        groups = [group for run in runs.values() for group in self.speller.joined(run)]
        yield from (edit for one in groups for edit in self._spelled(one) if self._is_open(edit))
        for digits in other_digits(self.case):
            for group in self.speller.joined([one for one in digits if one not in taken]):
                for edit in self._spelled(group):
                    if self._is_open(edit) or is_digit_in_markup(self.case, whole(group)):
                        yield edit

    def origins(self, edit: Edit) -> list[str]:
        """The names of the voices that have it."""
        if edit.before.isspace():
            return []
        changes = self.changes.get(edit) or [self.case.first.change_of(edit)]
        change = whole(changes)
        return [
            voice.name
            for voice in self.case.voices
            if voice.read.gain(change) > 0.99 or all(one in voice.read.run_of for one in changes)
        ]


def _clusters(changes: Sequence[Change]) -> Iterator[Sequence[Change]]:
    first = 0
    for at, change in enumerate(changes, 1):
        if at == len(changes) or changes[at].start > change.end + _NEAR:
            yield changes[first:at]
            first = at
