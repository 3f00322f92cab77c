"""How likely a row of dictionary words is, as learned from parsed text.

Each of UniDic's words has a role: its part of speech and inflected form, or, for the commonest
words, a role of its own. A 5-gram model scores the roles, and each word has a cost within its role.
So it can tell which particle should follow a noun that the character models have never seen.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..text.errors import OcrfixError
from .alphabet import RESERVED
from .dictionary import unidic
from .language import LanguageModel
from .storage import load_arrays, save_arrays

_KIND, _VERSION = "syntax model", 1


@dataclass
class SyntaxModel:
    sequences: LanguageModel  # its characters stand for roles
    roles: np.ndarray  # by the dictionary's token, with those of unknown words last
    word_costs: np.ndarray  # the same, in the 5-gram model's steps

    @classmethod
    def load(cls, path: Path) -> SyntaxModel:
        arrays, meta = load_arrays(path, _KIND, _VERSION)
        roles, word_costs = arrays.pop("roles"), arrays.pop("word_costs")
        if len(roles) != len(unidic().words.tokens) + len(unidic().unknown.tokens):
            raise OcrfixError(f"{path}: it was built with another version of unidic-lite")
        return cls(LanguageModel(role_characters(meta["roles"]), arrays), roles, word_costs)

    def save(self, path: Path) -> None:
        arrays = self.sequences.arrays | {"roles": self.roles, "word_costs": self.word_costs}
        save_arrays(path, _KIND, _VERSION, arrays, {"roles": len(self.sequences.alphabet)})


def role_characters(count: int) -> str:
    return RESERVED + "".join(chr(ord("一") + role) for role in range(len(RESERVED), count))
