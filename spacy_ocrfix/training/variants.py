"""Spellings that writers choose, and that look like an engine's slips."""

from __future__ import annotations

import re
from random import Random

_BETWEEN_KANA = re.compile("(?<=[ぁ-ぢつ-を])[かきくけこたちてと]")


def in_spoken_spelling(text: str, rng: Random) -> str:
    """With the voiced consonants of northern speech, or with ヂ and ヅ for ジ and ズ."""
    if rng.random() < 0.4:
        return text.translate(str.maketrans("ジズじず", "ヂヅぢづ"))
    share = rng.choice((0.2, 0.5, 0.9))
    return _BETWEEN_KANA.sub(lambda kana: chr(ord(kana[0]) + (rng.random() < share)), text)
