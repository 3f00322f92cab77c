"""The signs that a position was misread, before any candidate is tried: a row of numbers each.

They come from the language model, the engine's scores and boxes, the error model's rates, and the
passage as a whole, which tells how noisy the document is.
"""

from __future__ import annotations

import numpy as np

from ..characters import Script
from ..models.alphabet import BREAK, NOTHING, WILDCARD
from ..models.language import LanguageModel
from ..models.misreading import ENGINES, ErrorModel
from ..models.network import log_odds
from .passage import Passage

_OPENING, _CLOSING = "「『(〔【〈《[", "」』)〕】〉》]"
_FLOOR = 1e-9
_WORTH_PROBING = 7.0  # nats for three characters
_NEAR = 7  # positions on each side that count as the neighbourhood

Columns = list[np.ndarray | float]


def around(values: np.ndarray, first: int, last: int) -> Columns:
    """The values from `first` to `last` positions away, with zeros past the ends."""
    padded = np.zeros(len(values) + last - first, np.float32)
    padded[-first : len(values) - first] = values
    return [padded[shift : shift + len(values)] for shift in range(last - first + 1)]


def nearby_mean(values: np.ndarray) -> np.ndarray:
    window = np.full(2 * _NEAR + 1, 1 / (2 * _NEAR))
    window[_NEAR] = 0
    return np.convolve(values, window)[_NEAR:-_NEAR]


def as_rows(columns: Columns, size: int) -> np.ndarray:
    table = np.empty((len(columns), size), np.float32)
    for index, column in enumerate(columns):
        table[index] = column
    return np.ascontiguousarray(table.T)


def measure_signs(passage: Passage, language: LanguageModel, errors: ErrorModel) -> np.ndarray:
    columns = [
        *_language_signs(passage, language, errors),
        *_character_signs(passage, errors),
        *_score_signs(passage),
        *_offer_signs(passage),
        *_box_signs(passage),
        *_line_signs(passage),
        *(passage.engine == name for name in [*errors.engines, "", ""][:ENGINES]),
        np.log(len(passage)),
        np.log1p(passage.style.large_tsu),
        np.log1p(passage.style.small_tsu),
    ]
    return as_rows(columns, len(passage))


def wanted_brackets(passage: Passage, errors: ErrorModel) -> np.ndarray:
    """For each position: the bracket that would close one left open, the bracket that would open
    one closed later, and whether it is itself such a bracket."""
    brackets = errors.alphabet.encode(_OPENING + _CLOSING).tolist()
    partners = dict(zip(brackets, brackets[len(_OPENING) :] + brackets, strict=False))
    wanted = np.zeros((3, len(passage)), np.uint16)
    still_open: dict[int, int] = {}
    for at in np.flatnonzero(np.isin(passage.read, brackets)).tolist():
        bracket = int(passage.read[at])
        if bracket in brackets[: len(_OPENING)]:
            if bracket in still_open:
                wanted[0, still_open[bracket] + 1 : at + 1] = partners[bracket]
                wanted[2, still_open[bracket]] = 1
            still_open[bracket] = at
        elif still_open.pop(partners[bracket], None) is None:
            wanted[1, max(at - 40, 0) : at + 1] = partners[bracket]
            wanted[2, at] = 1
    for bracket, at in still_open.items():
        wanted[0, at + 1 : at + 80] = partners[bracket]
        wanted[2, at] = 1
    return wanted


def _language_signs(passage: Passage, language: LanguageModel, errors: ErrorModel) -> Columns:
    suspects = errors.usual_suspects[passage.modern]
    costs, contexts, gains = language.trie.probe(passage.modern, suspects, _WORTH_PROBING)
    kindred = np.maximum(gains[:, 0], gains[:, 1])
    rarity = language.frequency_costs.take(passage.modern, mode="clip")
    surprise = (costs - rarity).clip(0)
    twice = np.minimum(surprise, np.roll(surprise, -1))
    # A few clean-looking characters do not show that a document is clean, nor the reverse.
    shrink = len(passage) / (len(passage) + 30)
    return [
        *around(costs, -2, 3),
        *around(rarity, -1, 2),
        *around(contexts, -1, 3),
        *around(kindred, -1, 1),
        *around(gains[:, 2], -1, 1),
        *around(gains[:, 3], -1, 1),
        *around(gains[:, 4], -1, 0),
        np.sqrt((kindred - 4).clip(0).mean()) * shrink,
        nearby_mean(surprise),
        nearby_mean(costs),
        (costs.mean() - 3.5) * shrink,
        np.sqrt(surprise.mean()) * shrink,
        np.sqrt(twice.mean()) * shrink,
    ]


def _character_signs(passage: Passage, errors: ErrorModel) -> Columns:
    read = passage.read
    rates = errors.read_rates[read]
    wrong = rates[:, :ENGINES]
    scripts = errors.scripts[read]
    following = np.roll(read, -1)
    _, same, counts = np.unique(read, return_inverse=True, return_counts=True)
    pairs = read.astype(np.int32) << 16 | following
    _, same_pair, pair_counts = np.unique(pairs, return_inverse=True, return_counts=True)
    usage = errors.usage[read]
    return [
        *rates.T,
        *around(wrong.mean(axis=1), -1, 1)[::2],
        *np.exp(wrong.clip(max=1)).mean(axis=0) ** 0.5,
        *usage.T,
        np.arcsinh((usage[:, 0] - usage[:, 1]).mean() * 20),
        *(
            column
            for script in range(1, Script.SPACE)
            for column in around(scripts == script, -1, 1)
        ),
        *around(read == BREAK, -1, 1),
        read == WILDCARD,
        read >= len(errors.printed_vectors),
        read != passage.modern,
        *around(read == following, -1, 0),
        errors.likeness(read, following),
        errors.likeness(read, np.roll(read, 1)),
        np.log(counts[same]),
        *around(np.log(pair_counts[same_pair]), -1, 0),
        wanted_brackets(passage, errors)[2],
    ]


def _score_signs(passage: Passage) -> Columns:
    columns: Columns = []
    for scores, reach in ((passage.confidences, 2), (passage.word_confidences, 1)):
        known = scores >= 0
        doubt = np.where(known, 8 - log_odds(np.where(known, scores, 1), 1e-4), 0)
        low = np.where(known, 1 - scores, 0)
        columns += [known, low, *around(doubt, -reach, reach), nearby_mean(doubt)]
        columns += [doubt.mean(), np.sqrt(low.mean())]
    return columns


def _offer_signs(passage: Passage) -> Columns:
    counts = np.diff(passage.offer_starts)
    slots = np.repeat(np.arange(len(counts)), counts)
    probabilities, ids = passage.offer_probabilities, passage.offer_ids
    scored = probabilities >= 0
    strengths = np.where(scored, 1 + np.log(probabilities.clip(_FLOOR) / _FLOOR), 1)
    own = (ids == passage.read[slots // 2]) & (slots % 2 == 1)

    def strongest(which: np.ndarray) -> np.ndarray:
        best = np.zeros(len(counts), strengths.dtype)
        np.maximum.at(best, slots[which], strengths[which])
        return best

    rivals, itself = strongest(~own), strongest(own)[1::2]
    return [
        len(ids) > 0,
        scored.any(),
        own.any(),
        *around(counts[1::2].clip(max=10), -1, 1),
        counts[::2].clip(max=10),
        *around(rivals[1::2], -1, 1),
        np.exp(rivals[1::2] / 2 - 11),
        *around(rivals[::2], 0, 1),
        np.exp(rivals[::2] / 2 - 11),
        *around(itself, -1, 1),
        np.exp(itself / 2 - 11),
        strongest(ids == NOTHING)[1::2],
    ]


def _box_signs(passage: Passage) -> Columns:
    left, top, right, bottom = passage.boxes.T
    known = right >= left
    if not known.any():
        return [0.0] * 12
    size = max(float(np.median((bottom - top)[known])), 1e-6)
    same_line = np.diff(passage.lines, append=-1) == 0
    gaps = np.where(same_line, np.roll(left, -1) - right, np.nan)
    advances = np.where(same_line, np.roll(left + right, -1) - left - right, np.nan) / 2
    forward = advances[advances > 0]
    pitch = float(np.median(forward)) if len(forward) else size

    def tame(values: np.ndarray) -> np.ndarray:
        return np.nan_to_num(values).clip(-2, 2)

    return [
        known,
        *around(tame((right - left) / pitch - 1), -1, 1),
        tame((bottom - top) / size - 1),
        *around(tame(gaps / pitch), -1, 0),
        *around(tame(advances / pitch - 1), -2, 1),
        nearby_mean(tame(advances / pitch - 1)),
    ]


def _line_signs(passage: Passage) -> Columns:
    """Japanese is set at a fixed pitch, so a line a character too long has likely gained one."""
    lines = passage.lines - passage.lines[0]
    lengths = np.bincount(lines[:-1], passage.read[:-1] != BREAK).astype(int)
    tally = np.bincount(lengths)[1:]
    usual = tally.argmax() + 1
    regularity = (tally.max() - 1) / tally.sum()
    excess = (lengths - usual)[lines] * (regularity > 0.2)
    new_line = np.diff(lines, prepend=-1) > 0
    return [
        regularity,
        excess.clip(0, 3),
        np.where(excess < -4, 0, excess.clip(-3, 0)),
        (excess == 0) * regularity,
        *around(new_line, 0, 1),
        *around(passage.spaced & ~new_line, 0, 1),
        np.arange(len(passage))[::-1].clip(max=3),
    ]
