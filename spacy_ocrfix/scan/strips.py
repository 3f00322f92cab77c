"""A line of a page, cut out so that it runs rightwards, and where its ink lies."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from ..lattice import Box


@dataclass(frozen=True, eq=False)
class Strip:
    """The top of a vertical line's strip is the line's right side."""

    page: np.ndarray
    origin: np.ndarray  # the corner at which the line starts, as x and y
    along: np.ndarray  # a step of one pixel in the direction of reading
    length: int
    thickness: int
    known_band: tuple[int, int] | None = None  # for ruby, which is too short to show its own

    @classmethod
    def of(cls, page: np.ndarray, quad: np.ndarray, tall: float = 1.5) -> Strip:
        """It is a vertical line if it is `tall` times as high as it is wide."""
        width, height = (float(np.linalg.norm(quad[n] - quad[0])) or 1.0 for n in (1, 3))
        if height >= tall * width:
            return cls(page, quad[1], (quad[3] - quad[0]) / height, round(height), round(width))
        along = (quad[1] - quad[0]) / width if width > 1 else np.array([1.0, 0.0])
        return cls(page, quad[0], along, round(width), round(height))

    @classmethod
    def around(cls, page: np.ndarray, box: np.ndarray, size: float, tall: float = np.inf) -> Strip:
        """For a box of ink, with the room that the detector leaves around print of that size."""
        reach = np.maximum(box[2:] - box[:2], 0.7 * size) / 2 + 0.22 * size
        quad = (box[:2] + box[2:]) / 2 + reach * [(-1, -1), (1, -1), (1, 1), (-1, 1)]
        return cls.of(page, quad, tall)

    @property
    def vertical(self) -> bool:
        return bool(abs(self.along[1]) > abs(self.along[0]))

    @cached_property
    def _frame(self) -> np.ndarray:
        """The matrix that takes the strip's coordinates to the page's."""
        return np.column_stack([self.along, (-self.along[1], self.along[0]), self.origin])

    def part(self, start: float, end: float) -> Strip:
        length = max(round(end - start), 1)
        return replace(self, origin=self.origin + start * self.along, length=length)

    def spanning(self, start: float, end: float) -> Strip:
        """Itself, made longer if it does not hold that stretch."""
        if start >= 0 and end <= self.length:
            return self
        return self.part(min(start - 0.2 * self.size, 0), max(end + 0.2 * self.size, self.length))

    def between(self, top: float, bottom: float) -> Strip:
        origin = self.origin + top * self._frame[:, 1]
        return replace(self, origin=origin, thickness=max(round(bottom - top), 1))

    def locate(self, boxes: np.ndarray) -> np.ndarray:
        """Small boxes of the page, as their start, top, end and bottom in the strip."""
        middles = ((boxes[:, :2] + boxes[:, 2:]) / 2 - self.origin) @ self._frame[:, :2]
        reach = (boxes[:, 2:] - boxes[:, :2])[:, :: -1 if self.vertical else 1] / 2
        return np.hstack([middles - reach, middles + reach])

    def box(self, start: float, end: float, skew: float = 0.0) -> Box:
        """Around that stretch of the line's ink, on the page once it is turned back by `skew`."""
        corners = [(x, y, 1) for x in (start, end) for y in self.band]
        cos, sin = np.cos(skew), np.sin(skew)
        x, y = (np.array([[cos, sin], [-sin, cos]]) @ self._frame @ np.transpose(corners)).tolist()
        return round(min(x), 1), round(min(y), 1), round(max(x), 1), round(max(y), 1)

    def ink_box(self, skew: float = 0.0) -> Box:
        return self.box(self.runs[0][0], self.runs[-1][1], skew)

    @cached_property
    def pixels(self) -> np.ndarray:
        flags, size = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP, (self.length, self.thickness)
        return cv2.warpAffine(self.page, self._frame, size, None, flags, cv2.BORDER_REPLICATE)

    @cached_property
    def darkness(self) -> np.ndarray:
        """Ink is high and paper low, also where the print is white on black."""
        grey = cv2.cvtColor(self.pixels, cv2.COLOR_BGR2GRAY)
        return 255 - grey if np.median(grey) >= grey.mean() else grey

    @cached_property
    def ink(self) -> np.ndarray:
        """Without rules, which cross the whole strip."""
        ink = cv2.threshold(self.darkness, 0, 1, cv2.THRESH_OTSU)[1].astype(bool)
        for start, end in stretches(np.all(ink, axis=0)):
            if end - start < 0.25 * self.thickness:
                ink[:, max(start - 1, 0) : end + 1] = False
        return ink

    @cached_property
    def band(self) -> tuple[int, int]:
        """The rows that the line's own characters fill. The rest may hold ruby or a neighbour."""
        if self.known_band:
            return self.known_band
        rows = self.ink.sum(axis=1)
        filled = stretches(rows > 0.15 * np.percentile(rows, 80))
        top, bottom = max(filled, key=lambda own: rows[slice(*own)].sum(), default=(0, 0))
        return (top, bottom) if bottom - top > 0.35 * self.thickness else (0, self.thickness)

    @property
    def size(self) -> int:
        """Of a character."""
        return self.band[1] - self.band[0]

    @property
    def reach(self) -> tuple[int, int]:
        """The band, and room for strokes that stick out of it."""
        slack = max(round(0.07 * self.size), 1)
        return max(self.band[0] - slack, 0), min(self.band[1] + slack, self.thickness)

    @cached_property
    def own_ink(self) -> np.ndarray:
        """From 0 for paper to 255, with nothing of ruby or of a neighbour."""
        rows, own = slice(*self.reach), np.zeros_like(self.darkness)
        paper, black = np.percentile(self.darkness[rows], (40, 99.5))
        own[rows] = ((self.darkness[rows] - paper) * 255 / max(black - paper, 1)).clip(0, 255)
        return own

    @cached_property
    def strokes(self) -> np.ndarray:
        """Its own ink, with the hairlines that are too pale to count by themselves."""
        own = self.own_ink
        ridges = (own > 50) & (own > cv2.dilate(own, np.ones((3, 3), np.uint8)) // 2)
        count, labels = cv2.connectedComponents((ridges | self.ink & (own > 0)).view(np.uint8))
        firm = np.bincount(labels[self.ink], minlength=count) > 0
        firm[0] = False
        return firm[labels] & (ridges | self.ink)

    @cached_property
    def runs(self) -> list[tuple[int, int]]:
        """The stretches of the line that have ink, and more of it than a speck."""
        amounts, least = self.ink[slice(*self.band)].sum(axis=0), 0.015 * self.size**2
        runs = [run for run in stretches(amounts > 0) if amounts[slice(*run)].sum() > least]
        return runs or [(0, self.length)]


def stretches(flags: np.ndarray) -> list[tuple[int, int]]:
    """The start and end of each run of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def runs_down(strips: list[Strip]) -> bool:
    return sum(strip.length if strip.vertical else -strip.length for strip in strips) > 0


def usual_size(strips: list[Strip]) -> float:
    """Of the characters that make up most of the text."""
    ranked = sorted(strips, key=lambda strip: strip.size)
    lengths = np.cumsum([strip.length for strip in ranked])
    return ranked[int(np.searchsorted(lengths, lengths[-1] / 2))].size


def skew_of(strips: list[Strip]) -> float:
    """The angle by which the page's lines stray from its edges."""
    long = [strip.along for strip in strips if strip.length > 5 * strip.thickness]
    angles = [(np.arctan2(y, x) + np.pi / 4) % (np.pi / 2) - np.pi / 4 for x, y in long]
    return float(np.median(angles)) if angles else 0.0
