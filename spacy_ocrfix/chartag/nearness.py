"""Weighs a near miss of a listed term against the text as it was read.

A name one character away from a listed one is often just another name, so nearness alone does not
decide: the characters must look alike, or what was read must be unlikely as language.
"""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from ..models.bundle import Model
from ..text.characters import KANJI_NUMERALS
from ..text.edits import apply_edits
from .matcher import Piece, edits_of

_CONTEXT = 4
_DIGIT = re.compile(rf"[\d{KANJI_NUMERALS}]")


class Signs(NamedTuple):
    """What speaks for and against a near miss; also the weights of these, in nats."""

    constant: float = 0
    log_count: float = 0
    listed_once: float = 0
    kept: float = 0  # characters of the term that were read right
    share_missing: float = 0
    misread: float = 0
    kanji_for_kanji: float = 0
    likeness: float = 0
    lost: float = 0
    gaps: float = 0
    cut_short: float = 0  # whether characters are lost at either end
    added: float = 0
    added_rarity: float = 0
    foreign: float = 0  # characters read that Japanese does not use
    read_cost: float = 0  # by the language model, in context
    term_cost: float = 0
    read_cost_rate: float = 0
    log_lost: float = 0
    kanji_lost: float = 0
    symbols: float = 0  # characters that are changed and are neither kana, kanji nor letters
    added_words: float = 0  # added kana and kanji
    new_pairs: float = 0  # of a field: neighbours that are neighbours in no listed term
    new_end: float = 0
    log_doubt: float = 0  # in running text: the corrector's own, where the term departs
    other_number: float = 0  # whether a digit would change, which is never done


def signs_of(
    text: str, span: tuple[int, int], term: str, count: float, pieces: list[Piece], model: Model
) -> Signs:
    if not pieces:
        return Signs()
    language, errors, (start, end) = model.language, model.errors, span
    first = max(start - _CONTEXT, 0)
    around = text[first : end + _CONTEXT]
    moved = [
        e._replace(start=e.start - first, end=e.end - first) for e in edits_of(pieces, text, 0)
    ]
    missing, read_cost = sum(len(piece.text) for piece in pieces), language.cost(around)
    total = np.array(
        Signs(
            constant=1,
            log_count=math.log(count),
            listed_once=count == 1,
            kept=len(term) - missing,
            share_missing=missing / len(term),
            read_cost=read_cost,
            term_cost=language.cost(apply_edits(around, moved)),
            read_cost_rate=read_cost / (len(around) + 1),
        )
    )
    for piece in pieces:
        read = "".join(text[at] for at in piece.offsets)
        paired, ids = min(len(read), len(piece.text)), errors.alphabet.encode(read)
        rarities = language.frequency_costs.take(ids, mode="clip").clip(max=11)
        # The likeness is a ratio: P(read | printed) also goes with how common `read` is.
        likeness = errors.likeness(ids[:paired], language.alphabet.encode(piece.text[:paired]))
        likeness = likeness.clip(-2 if piece.gain is None else max(piece.gain + 2, -2))
        total += Signs(
            misread=paired,
            kanji_for_kanji=sum(min(pair) >= "一" for pair in zip(read, piece.text, strict=False)),
            likeness=float((likeness - 0.7 * (rarities[:paired] - 8)).sum()),
            lost=len(piece.text) - paired,
            log_lost=math.log1p(len(piece.text) - paired),
            kanji_lost=sum(char >= "一" for char in piece.text[paired:]),
            symbols=sum(not char.isalnum() for char in read + piece.text),
            added_words=sum(char.isalpha() and char >= "ぁ" for char in read[paired:]),
            gaps=len(piece.text) > paired,
            cut_short=len(piece.text) > paired and not start < piece.at < end - len(read),
            added=len(read) - paired,
            added_rarity=float(rarities[paired:].sum()),
            foreign=sum(not char.encode("cp932", "ignore") for char in read),
            other_number=bool(_DIGIT.search(piece.text) and (_DIGIT.search(read) or not read)),
        )
    return Signs(*total.tolist())
