"""The spaCy factories, one a file. Importing them registers them."""

from . import address, candidates, corrector, detector, fields, lexicon, rewrite, rules

__all__ = [
    "address",
    "candidates",
    "corrector",
    "detector",
    "fields",
    "lexicon",
    "rewrite",
    "rules",
]
