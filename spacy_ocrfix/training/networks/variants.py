"""Spellings that writers choose, and that look like an engine's slips."""

from __future__ import annotations

import re
from random import Random

_BETWEEN_KANA = re.compile("(?<=[ぁ-ぢつ-を])[かきくけこたちてと]")


def in_variant_kana(text: str) -> str:
    return text.translate(str.maketrans("ジズじず", "ヂヅぢづ"))


def in_dialect(speech: str, rng: Random) -> str:
    """With the voiced consonants of the north."""
    share = rng.choice((0.2, 0.5, 0.9))
    return _BETWEEN_KANA.sub(lambda kana: chr(ord(kana[0]) + (rng.random() < share)), speech)
