"""Characters as small integers."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..lattice import code_points
from ..text.characters import UNREADABLE, fold, older_forms
from ..text.constants import UNKNOWN, WILDCARD

RESERVED = "\0\n\1" + UNREADABLE


class Alphabet:
    """Numbers the characters in the order given. Full and half width share a number."""

    def __init__(self, characters: str) -> None:
        self.characters = characters
        self.code_points = code_points(characters)
        self.ids = np.full(0x40000, UNKNOWN, np.uint16)  # by code point; higher ones take the last
        self.ids[self.code_points] = np.arange(len(characters))
        for code in [ord("〜"), *range(0xFF01, 0xFFEF)]:
            if len(folded := fold(chr(code))) == 1:
                self.ids[code] = self.ids[ord(folded)]
        self.ids[0xFFFD] = WILDCARD

    def __len__(self) -> int:
        return len(self.characters)

    @cached_property
    def everyday_ids(self) -> np.ndarray:
        """Each character's own id, or that of its everyday form if it is an old or variant one."""
        ids = np.arange(len(self.characters), dtype=np.uint16)
        older = self.encode("".join(older_forms()))
        known = older != UNKNOWN
        ids[older[known]] = self.encode("".join(older_forms().values()))[known]
        return ids

    def of_code_points(self, codes: np.ndarray) -> np.ndarray:
        return self.ids.take(codes, mode="clip")

    def encode(self, text: str) -> np.ndarray:
        return self.of_code_points(code_points(text))

    def decode(self, ids: np.ndarray) -> str:
        return self.code_points[ids].tobytes().decode("utf-32-le")
