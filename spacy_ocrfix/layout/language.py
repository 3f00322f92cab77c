"""The language model that settles what the layout leaves open."""

from __future__ import annotations

from functools import cache

from ..models.bundle import SHIPPED
from ..models.language import LanguageModel


@cache
def shipped_language() -> LanguageModel:
    return LanguageModel.load(SHIPPED / "language.bin")
