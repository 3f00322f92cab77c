"""Spellings that writers choose, and that look like an engine's slips."""

from __future__ import annotations

import re
from random import Random

from ...text.characters import kin_pairs
from ...text.constants import Kin

_BETWEEN_KANA = re.compile("(?<=[ぁ-ぢつ-を])[かきくけこたちてと]")
_AFTER_U = re.compile("(?<=ウ)[イエオィェォ](?=[ァ-ヶ])")
_OTHER_SIZE = dict(zip("イエオィェォ", "ィェォイエオ", strict=True))


def in_variant_kana(text: str) -> str:
    return text.translate(str.maketrans("ジズじず", "ヂヅぢづ"))


def in_variant_loanwords(text: str, rng: Random) -> str:
    """The official rules for loanwords allow both ウイ and ウィ, and so with エ and オ."""
    changed = rng.sample(list(_OTHER_SIZE), 3)
    return _AFTER_U.sub(lambda kana: _OTHER_SIZE[kana[0]] if kana[0] in changed else kana[0], text)


def as_a_name(word: str, rng: Random) -> str:
    """A foreign name that is one voicing mark from a word of the dictionary."""
    changes = [pair for pair, kin in kin_pairs().items() if kin == Kin.VOICING and pair[0] in word]
    return word.replace(*rng.choice(changes), 1) if changes else word


def in_dialect(speech: str, rng: Random) -> str:
    """With the voiced consonants of the north."""
    share = rng.choice((0.2, 0.5, 0.9))
    return _BETWEEN_KANA.sub(lambda kana: chr(ord(kana[0]) + (rng.random() < share)), speech)
