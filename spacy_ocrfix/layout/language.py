"""The language model that settles what the layout leaves open."""

from __future__ import annotations

from functools import cache

from ..models.bundle import SHIPPED
from ..models.language import LanguageModel
from ..text.characters import fold


@cache
def shipped_language() -> LanguageModel:
    return LanguageModel.load(SHIPPED / "language.bin")


def bond(text: str, following: str) -> float:
    """By how many nats the text's last words make the following's first ones likelier."""
    cost, tail, head = shipped_language().cost, fold(text)[-6:], fold(following)[:3]
    return cost(tail) + cost(head) - cost(tail + head)
