"""Grammars and their error-correcting parsers. docs/grammars.md is the manual."""

from .channel import Channel
from .cyk import Nearest, classify, distance, to_chomsky_normal_form
from .earley import Analyses, Reading, near_minimal, parse
from .forest import Leaf, Tree
from .notation import Grammar

__all__ = [
    "Analyses",
    "Channel",
    "Grammar",
    "Leaf",
    "Nearest",
    "Reading",
    "Tree",
    "classify",
    "distance",
    "near_minimal",
    "parse",
    "to_chomsky_normal_form",
]
