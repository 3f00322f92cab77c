"""Lines a passage up with what was printed, slot by slot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from rapidfuzz.distance import Levenshtein

from ...correction.passage.passage import Passage
from ...models.alphabet import Alphabet
from ...models.misreading import ErrorModel
from ...text.characters import fold, script_table
from ...text.constants import NOTHING, UNKNOWN, Script
from ...text.measures import differing_runs

_LONGEST_RUN = 12  # a longer run of errors is not worth aligning by likeness
_OPENING = "「『(〔【[○●◎■□◆※"
_REACH = 16  # slots on each side within which an edit's worth is judged


@dataclass
class Answer:
    """What was printed in slot s is `printed[starts[s] : starts[s + 1]]`."""

    printed: np.ndarray
    starts: np.ndarray
    wrong: np.ndarray  # by slot

    def gain(self, passage: Passage, arc: Sequence[int]) -> int:
        """By how much this arc alone lowers the edit distance."""
        first, last = max(arc[0] - _REACH, 0), min(arc[1] + 1 + _REACH, len(self.wrong))
        truth = self.printed[self.starts[first] : self.starts[last]].tolist()
        read = passage.read[first // 2 : last // 2].tolist()
        head, tail = read[: arc[0] // 2 - first // 2], read[(arc[1] + 1) // 2 - first // 2 :]
        edited = head + [label for label in arc[2:] if label != NOTHING] + tail
        return Levenshtein.distance(read, truth) - Levenshtein.distance(edited, truth)


def align(
    passages: Sequence[Passage],
    codes: np.ndarray,
    truth: str,
    alphabet: Alphabet,
    errors: ErrorModel | None,
) -> list[Answer]:
    """`codes` are those of the whole Reading. With an error model, a run of unequal lengths pairs
    off the characters that look alike."""
    if not passages:
        return []
    offsets = np.flatnonzero(script_table()[codes] < Script.SPACE)
    ids = np.maximum(alphabet.of_code_points(codes), UNKNOWN)
    # Each character's position, counted over all passages; -1 for markup, which they leave out.
    starts = np.concatenate([passage.starts for passage in passages])
    real = np.flatnonzero(np.concatenate([passage.codes for passage in passages]))
    real = real[np.concatenate([passage.read for passage in passages])[real] == ids[starts[real]]]
    positions = np.full(len(ids), -1)
    positions[starts[real]] = real
    places = [*positions[offsets].tolist(), -1]
    read, printed = ids[offsets].tolist(), alphabet.encode(fold(truth)).tolist()
    changes: dict[int, list[int]] = {}
    for start, end, first, last in differing_runs(read, printed):
        at = start
        for was_read, was_printed in _pair_off(read[start:end], printed[first:last], errors):
            if was_read != NOTHING:
                changes[2 * places[at] + 1] = [was_printed] if was_printed != NOTHING else []
                at += 1
            else:
                opens = places[at] >= 0 and alphabet.characters[was_printed] in _OPENING
                gap = places[at] if opens or places[at - 1] < 0 else places[at - 1] + 1
                changes.setdefault(2 * gap, []).append(was_printed)

    answers, first = [], 0
    for passage in passages:
        slots = [
            [] if slot % 2 == 0 else [label]
            for slot, label in enumerate(passage.read.repeat(2).tolist())
        ]
        answer = [changes.get(first + slot, held) for slot, held in enumerate(slots)]
        answers.append(
            Answer(
                np.array([label for held in answer for label in held], np.uint16),
                np.cumsum([0, *map(len, answer)]),
                np.array([one != other for one, other in zip(slots, answer, strict=True)]),
            )
        )
        first += len(slots)
    return answers


def _pair_off(
    read: list[int], printed: list[int], errors: ErrorModel | None
) -> list[tuple[int, int]]:
    """Pairs in order. Each of the shorter side's characters gets a partner."""
    size = max(len(read), len(printed))
    if (
        errors is None
        or len(read) == len(printed)
        or not read
        or not printed
        or size > _LONGEST_RUN
    ):
        return list(
            zip(
                *([*side, *[NOTHING] * (size - len(side))] for side in (read, printed)), strict=True
            )
        )
    likeness = errors.likeness(np.array(read)[:, None], np.array(printed)[None, :])
    short, long = sorted((read, printed), key=len)
    gains = (likeness if short is read else likeness.T).tolist()
    best: list[tuple[float, list[int]]] = [(-np.inf, [])] * (len(short) + 1)
    best[0] = 0, []
    for column in range(size):
        for row in range(min(column + 1, len(short)), 0, -1):
            total, chosen = best[row - 1]
            best[row] = max(best[row], (total + gains[row - 1][column], [*chosen, column]))
    partners = dict(zip(best[-1][1], short, strict=True))
    pairs = [(partners.get(column, NOTHING), label) for column, label in enumerate(long)]
    return pairs if short is read else [(label, partner) for partner, label in pairs]
