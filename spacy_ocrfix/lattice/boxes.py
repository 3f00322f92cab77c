"""Which lines of two readings stand in the same place, whatever the scale of their boxes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .lines import UNKNOWN, Layout

Group = tuple[list[int], list[int]]  # lines of the first and of the other, in reading order
_MOST_PAIRS = 9_000_000  # of lines; more are no single page
_LEAST_OVERLAP = 0.6  # of the smaller box


def groups_by_boxes(
    one: Sequence[Layout], other: Sequence[Layout], known: Sequence[tuple[int, int]]
) -> list[Group]:
    """A line with the one or more lines of the other side that lie on it.

    The `known` pairs of lines, whose text is the same, show how one's boxes map on the other's.
    """
    boxes, theirs = _boxes(one), _boxes(other)
    if len(one) * len(other) > _MOST_PAIRS or np.isnan(boxes).all() or np.isnan(theirs).all():
        return []
    rows, columns = np.array(known, int).reshape(-1, 2).T
    boxed = ~np.isnan(boxes[rows, 0] + theirs[columns, 0])
    if boxed.any():
        moved = _moved(theirs, theirs[columns[boxed]], boxes[rows[boxed]])
    else:
        moved = _moved(theirs, _extent(theirs), _extent(boxes))
    return list(_groups(_overlaps(boxes, moved), boxes, moved, one))


def _boxes(layouts: Sequence[Layout]) -> np.ndarray:
    return np.array([one.box or (UNKNOWN,) * 4 for one in layouts], np.float32).reshape(-1, 4)


def _extent(boxes: np.ndarray) -> np.ndarray:
    return np.hstack([np.nanmin(boxes[:, :2], axis=0), np.nanmax(boxes[:, 2:], axis=0)])[None]


def _moved(boxes: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """By the scale and shift along each axis that take most of the sources to their targets."""
    moved = np.empty_like(boxes)
    for axis in range(2):
        old, new = sources[:, axis::2].ravel(), targets[:, axis::2].ravel()
        order, half = old.argsort(kind="stable"), len(old) // 2
        runs, rises = (side[order[half:]] - side[order[:half]] for side in (old, new))
        scale = np.median(rises[runs > 0] / runs[runs > 0]) if runs.any() else 1
        moved[:, axis::2] = np.sort(boxes[:, axis::2] * scale + np.median(new - old * scale))
    return moved


def _overlaps(boxes: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    shared = np.ones((len(boxes), len(theirs)), np.float32)
    for axis in range(2):
        ends = np.minimum(boxes[:, None, axis + 2], theirs[:, axis + 2])
        shared *= (ends - np.maximum(boxes[:, None, axis], theirs[:, axis])).clip(0)
    areas, their_areas = ((own[:, 2:] - own[:, :2]).prod(axis=1) for own in (boxes, theirs))
    return shared > _LEAST_OVERLAP * np.minimum(areas[:, None], their_areas)


def _groups(
    overlaps: np.ndarray, boxes: np.ndarray, theirs: np.ndarray, layouts: Sequence[Layout]
) -> Iterator[Group]:
    """Tangles of several lines on each side are left to the text."""
    by_row, by_column = overlaps.sum(axis=1), overlaps.sum(axis=0)
    for row in np.flatnonzero(by_row).tolist():
        columns = np.flatnonzero(overlaps[row])
        if (by_column[columns] == 1).all() and _in_a_row(theirs[columns], layouts[row]):
            yield [row], columns[theirs[columns, int(layouts[row].vertical)].argsort()].tolist()
    for column in np.flatnonzero(by_column > 1).tolist():
        rows = np.flatnonzero(overlaps[:, column])
        if (by_row[rows] == 1).all() and _in_a_row(boxes[rows], layouts[rows[0]]):
            yield rows[boxes[rows, int(layouts[rows[0]].vertical)].argsort()].tolist(), [column]


def _in_a_row(boxes: np.ndarray, layout: Layout) -> bool:
    """Or else they are lines of one paragraph, or a line and its ruby."""
    across = int(not layout.vertical)
    return bool(boxes[:, across].max() < boxes[:, across::2].mean(axis=1).min())
