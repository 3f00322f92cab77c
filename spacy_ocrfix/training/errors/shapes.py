"""What an engine that cuts a line into characters may read for each glyph, from the glyphs alone.

Such an engine scales each piece of ink to a square, so it loses size and place, and it may cut a
character in two. One that lacks a kanji writes the nearest that it has.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from ...lattice import code_points
from ...text.characters import script_table
from ...text.constants import Script
from .glyphs import EM, GRID, WIDEST, gradient_maps, stretched

Splits = dict[tuple[int, int, int], float]
_COMMON = 3000  # characters that every engine has
_NEAREST, _LEAST_ALIKE = 4, 0.45
_PART = 4  # rows or columns of the grid that make a side of a kanji
_KANA = Script.HIRAGANA, Script.KATAKANA
_READINGS = (
    (Script.KANJI, 3),
    (_KANA, 3),
    ((Script.LATIN, Script.DIGIT), 8),
    (Script.PUNCTUATION, 5),
)
_WIDENINGS = 1, WIDEST  # some engines keep a piece's proportions
_JAPANESE_LAG, _TELLING = 0.22, 0.8
_MOST_WHOLES, _BY_RANK = 10, 0.04  # a common character goes before one that is a little more alike


def look_alikes(characters: str, drawings: Sequence[np.ndarray]) -> dict[tuple[int, int], float]:
    """(read, printed) ids, each with a weight. One that all fonts agree on has about 1 to 3."""
    scripts, found = _scripts(characters), defaultdict[tuple[int, int], float](float)
    for pictures in drawings:
        drawn = np.flatnonzero(pictures.any(axis=(1, 2)))
        maps = np.zeros((len(pictures), GRID * GRID * 9), np.float32)
        maps[drawn] = gradient_maps(np.array([stretched(pictures[index]) for index in drawn]))
        grids = (maps - maps[drawn[:_COMMON]].mean(axis=0)).reshape(len(maps), -1, GRID, GRID)
        common = drawn[drawn < _COMMON]
        kanji, others = drawn[scripts[drawn] == Script.KANJI], drawn[scripts[drawn] != Script.KANJI]
        hiragana = drawn[scripts[drawn] == Script.HIRAGANA]
        sides = np.s_[..., -_PART:], np.s_[..., :_PART], np.s_[:, :, -_PART:], np.s_[:, :, :_PART]
        searches = [
            (grids, others[others < 2 * _COMMON], common, _NEAREST + 2, _LEAST_ALIKE),
            (grids, hiragana, hiragana, 2 * _NEAREST, 0),
            (grids, kanji, common, _NEAREST, _LEAST_ALIKE),
            *((grids[side], kanji, common, 3, _LEAST_ALIKE + 0.15) for side in sides),
        ]
        for features, printed, read, count, least in searches:
            rows = _unit(features.reshape(len(maps), -1))
            similarity = rows[printed] @ rows[read].T * (printed[:, None] != read)
            for row, column, value in _nearest(similarity, count, least):
                found[int(read[column]), int(printed[row])] += (0.2 + value**2) / len(drawings)
    return found


def split_glyphs(characters: str, drawings: Sequence[np.ndarray]) -> Splits:
    """(left, right, whole) ids, such as 言, 十 and 計, and how alike the halves are."""
    scripts, splits = _scripts(characters), Splits()
    is_western = (scripts > Script.KANJI) & (code_points(characters) < 0x3010)
    for pictures in drawings:
        common = np.flatnonzero(pictures[: min(_COMMON, len(characters))].any(axis=(1, 2)))
        cut = {
            int(index): halves
            for index in common
            if scripts[index] in (Script.KANJI, *_KANA) and (halves := _halves(pictures[index]))
        }
        if not cut:
            continue
        pieces, own = [side for halves in cut.values() for side in halves], scripts[common]
        similarity = np.maximum(
            *(_similarity(pieces, pictures[common], widening) for widening in _WIDENINGS)
        )
        # Each script has its say, since most characters are kanji and most pieces are simple.
        readings: list[list[tuple[int, float]]] = [[] for _ in pieces]
        for script, count in _READINGS:
            among = np.isin(own, script) & (is_western[common] | (own <= Script.KANJI))
            for piece, column, value in _nearest(similarity * among, count, _LEAST_ALIKE):
                if is_western[common[column]] or value > similarity[piece].max() - _JAPANESE_LAG:
                    readings[piece].append((int(common[column]), value))
        for whole, lefts, rights in zip(cut, readings[::2], readings[1::2], strict=True):
            for (left, one), (right, other) in product(lefts, rights):
                # Any narrow ink passes for a letter, so the other half must tell more.
                telling = max(one * (not is_western[left]), other * (not is_western[right]))
                vague = scripts[whole] == Script.KANJI and (is_western[left] or is_western[right])
                if whole not in (left, right) and telling > _TELLING * vague:
                    key = left, right, whole
                    splits[key] = max(splits.get(key, 0), min(one, other))
    return _likeliest(splits)


def _likeliest(splits: Splits) -> Splits:
    """Two plain strokes are like the halves of hundreds of kanji, so each pair keeps a few."""
    wholes = defaultdict[tuple[int, ...], list[tuple[int, int, int]]](list)
    for key in sorted(splits, key=lambda key: _BY_RANK * math.log(key[2]) - splits[key]):
        wholes[key[:2]].append(key)
    return {key: splits[key] for keys in wholes.values() for key in keys[:_MOST_WHOLES]}


def _similarity(pieces: Sequence[np.ndarray], glyphs: np.ndarray, widening: float) -> np.ndarray:
    rows, columns = (
        gradient_maps(np.array([stretched(picture, widening) for picture in pictures]))
        for pictures in (pieces, glyphs)
    )
    return _unit(rows - columns.mean(axis=0)) @ _unit(columns - columns.mean(axis=0)).T


def _scripts(characters: str) -> np.ndarray:
    return script_table()[code_points(characters)]


def _halves(picture: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Cut where the ink is thinnest, if it is thin anywhere."""
    ink, first, last = picture.sum(axis=0), round(EM * 0.3), round(EM * 0.64)
    cut = first + int((ink[first:last] + 0.01 * abs(np.arange(first, last) - EM / 2)).argmin())
    sides = picture[:, :cut], picture[:, cut:]
    tall = all((side > 0.3).any(axis=1).sum() > EM / 3 for side in sides)
    return sides if tall and ink[cut] < min(6, ink.max() / 5) else None


def _unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-9)


def _nearest(similarity: np.ndarray, count: int, least: float) -> Iterator[tuple[int, int, float]]:
    """Each row's best columns, with their values."""
    count = min(count, similarity.shape[1] - 1)
    for row, columns in enumerate(np.argpartition(-similarity, count)[:, :count].tolist()):
        for column in columns:
            if (value := similarity.item(row, column)) > least:
                yield row, column, value
