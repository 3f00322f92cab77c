"""Weighs a near miss of a listed term against the text as it was read.

A name one character away from a listed one is often just another name, so nearness alone does not
decide: the characters must look alike, or what was read must be unlikely as language.
"""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from ..characters import KANJI_NUMERALS
from ..edits import apply_edits
from ..models.bundle import Model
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


# Fitted by benchmarks/names.py and benchmarks/terms.py, but for the counts of terms in text.
WEIGHTS = {
    "field": Signs(
        constant=-7.82, log_count=0.9, listed_once=-0.08, kept=0.08, share_missing=0.26,
        misread=-2.65, kanji_for_kanji=-1.18, likeness=0.27, lost=-0.79, gaps=-1.17, cut_short=0.47,
        added=0.35, added_rarity=-0.33, foreign=1.92, read_cost=0.18, term_cost=-0.05,
        read_cost_rate=0.68, log_lost=1.86, kanji_lost=-0.09, symbols=0.74, added_words=-1.71,
        new_pairs=1.19, new_end=1.01,
    ),
    "text": Signs(
        constant=-0.36, log_count=0.5, listed_once=-0.36, kept=0.41, share_missing=-1.44,
        misread=-4.33, kanji_for_kanji=1.18, likeness=0.52, lost=-1.87, gaps=-0.06, added=-0.59,
        added_rarity=-0.41, foreign=-1.22, read_cost=0.19, term_cost=-0.14, read_cost_rate=-0.26,
        log_lost=-0.75, kanji_lost=0.11, symbols=-0.63, added_words=-0.92, log_doubt=0.53,
    ),
    "personal": Signs(
        constant=-0.27, log_count=-0.07, listed_once=0.05, kept=0.41, share_missing=-0.5,
        misread=-2.49, kanji_for_kanji=0.06, likeness=0.4, lost=-0.18, gaps=-0.18, added=0.33,
        added_rarity=-0.38, foreign=-0.34, read_cost=0.06, term_cost=-0.13, read_cost_rate=0.93,
        log_lost=-0.13, symbols=-0.5, added_words=0.76, log_doubt=0.76,
    ),
}  # fmt: skip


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
