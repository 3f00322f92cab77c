"""A text as readings are compared: with no white space, and full and half width as one."""

from __future__ import annotations

from functools import cache, cached_property

import numpy as np

from ..text.characters import fold, script_table
from ..text.constants import Script
from .columns import code_points

GRAM = 3  # characters, of which each takes 21 bits


class Ink:
    def __init__(self, text: str) -> None:
        codes = code_points(text)
        self.offsets = np.flatnonzero(script_table().take(codes) != Script.SPACE)  # in the text
        self.lines = np.cumsum(codes == ord("\n"))[self.offsets]  # the number of each one's line
        inked = codes[self.offsets]
        self.codes = np.where(inked < len(_folded()), _folded().take(inked, mode="clip"), inked)
        self.text = self.codes.tobytes().decode("utf-32-le")
        # Line n is from `line_starts[n]` to `line_starts[n + 1]`.
        self.line_starts = self.lines.searchsorted(np.arange(text.count("\n") + 2))

    def __len__(self) -> int:
        return len(self.text)

    def line_around(self, index: int) -> tuple[int, int]:
        line = self.lines.item(index)
        return self.line_starts.item(line), self.line_starts.item(line + 1)

    @cached_property
    def grams(self) -> tuple[np.ndarray, np.ndarray]:
        """Every run of GRAM characters as a number, sorted, and where each starts."""
        count = max(len(self) - GRAM + 1, 0)
        keys = np.zeros(count, np.int64)
        for step in range(GRAM):
            keys = keys << 21 | self.codes[step : step + count]
        order = keys.argsort(kind="stable")
        return keys[order], order


@cache
def _folded() -> np.ndarray:
    table = np.arange(0x10000, dtype=np.uint32)
    for code in [ord("〜"), *range(0xFF01, 0xFFEF)]:
        if len(folded := fold(chr(code))) == 1:
            table[code] = ord(folded)
    return table
