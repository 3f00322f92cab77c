"""Sorts the dictionary's words into classes: those that belong to the same categories."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..models.dictionary import Dictionary
from .notation import Category, Condition

_SHAPE_BITS, _SHAPES = {"length": 1, "script": 2}, 4


def shape_of(word: str) -> int:
    return (len(word) == 1) + 2 * all("ぁ" <= char <= "ゖ" for char in word)


class WordClasses:
    """`of_token[token, shape]` is a class, and `members[class, category]` a truth.

    A shape is 1 for a word of one character, plus 2 for one that is all hiragana. The tokens
    of unknown words are numbered after the dictionary's.
    """

    def __init__(self, categories: Sequence[Category], dictionary: Dictionary) -> None:
        conditions = {c for category in categories for each in category.alternatives for c in each}
        words = sorted({word for c in conditions if c.key == "word" for word in c.values})
        # A kind is a left id, or a token that the grammar names by its spelling.
        kinds = dictionary.left_ids()
        features = [(*row[:6], "", row[7]) for row in dictionary.features]
        for word in words:
            for token in dictionary.words.lookup(word):
                row = features[kinds[token]]
                kinds[token] = len(features)
                features.append((*row[:6], word, row[7]))
        columns = {"pos": ["-".join(row[:4]) for row in features]}
        for place, key in enumerate(("type", "form", "word", "base"), 4):
            columns[key] = [row[place] for row in features]
        tables = {key: np.unique(column, return_inverse=True) for key, column in columns.items()}

        def holds(condition: Condition) -> np.ndarray:
            if bit := _SHAPE_BITS.get(condition.key):
                return np.tile(np.arange(_SHAPES) & bit > 0, len(features)) == condition.wanted
            values, places = tables[condition.key]
            if condition.key in ("word", "base"):
                met = np.isin(values, condition.values)
            else:
                met = np.array([value.startswith(condition.values) for value in values.tolist()])
            return met[places].repeat(_SHAPES) == condition.wanted

        truths = {condition: holds(condition) for condition in conditions}
        belongs = np.zeros((_SHAPES * len(features), max(len(categories), 1)), bool)
        for column, category in enumerate(categories):
            for alternative in category.alternatives:
                belongs[:, column] |= np.all([truths[c] for c in alternative], axis=0)
        packed = np.packbits(belongs, axis=1)
        _, firsts, classes = np.unique(
            packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
        )
        self.members = belongs[firsts]
        self.of_token = classes.astype(np.uint16).reshape(-1, _SHAPES).take(kinds, axis=0)
