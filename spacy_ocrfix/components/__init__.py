"""The spaCy factories, one a file. Importing them registers them.

Their annotations are not postponed, which the config checks of spaCy before 3.8.12 cannot read.
"""

from . import address, candidates, consult, corrector, detector, fields, lexicon, rewrite, rules

__all__ = [
    "address",
    "candidates",
    "consult",
    "corrector",
    "detector",
    "fields",
    "lexicon",
    "rewrite",
    "rules",
]
