"""The separate marks of ink on a page, which cost next to nothing to find."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

_LONGEST_SIDE = 3600  # a larger page is reduced
_FAINTEST = 24  # levels of grey by which ink differs from its paper
_SPECK = 4  # pixels


class Marks(NamedTuple):
    boxes: np.ndarray  # a row each: left, top, right and bottom on the page
    areas: np.ndarray
    extent: tuple[int, int, int, int]  # of anything but blank paper, however faint

    @classmethod
    def of(cls, page: np.ndarray) -> Marks:
        step = -(-max(page.shape) // _LONGEST_SIDE)
        grey = cv2.cvtColor(page, cv2.COLOR_BGR2GRAY)
        if step > 1:
            size = [max(side // step, 1) for side in grey.shape[::-1]]
            grey = cv2.resize(grey, size, interpolation=cv2.INTER_AREA)
        if np.median(grey[::4, ::4]) < 96:  # a negative
            grey = 255 - grey
        reach = max(max(grey.shape) // 100, 9) | 1  # more than any stroke is wide
        darkness = cv2.morphologyEx(grey, cv2.MORPH_BLACKHAT, np.ones((reach, reach), np.uint8))
        level = max(cv2.threshold(darkness, 0, 1, cv2.THRESH_OTSU)[0], _FAINTEST)
        found = cv2.connectedComponentsWithStats((darkness > level).view(np.uint8))[2][1:]
        found = found[found[:, cv2.CC_STAT_AREA] >= _SPECK]
        boxes = np.hstack([found[:, :2], found[:, :2] + found[:, 2:4]])
        edges = cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
        left, top, width, height = cv2.boundingRect((edges > _FAINTEST // 2).view(np.uint8))
        extent = left * step, top * step, (left + width) * step, (top + height) * step
        return cls(boxes * step, found[:, cv2.CC_STAT_AREA] * step**2, extent)

    @property
    def size(self) -> float:
        """A low guess at the size of the page's characters, many of which fall into parts."""
        sides = np.sort(self.boxes[:, 2:] - self.boxes[:, :2], axis=1)
        sizes = np.sort(sides[sides[:, 1] < 2 * sides[:, 0], 1])
        if not len(sizes):
            return 0.0
        weights = np.cumsum(np.minimum(sizes, np.percentile(sizes, 90)))
        return float(sizes[np.searchsorted(weights, 0.6 * weights[-1])])
