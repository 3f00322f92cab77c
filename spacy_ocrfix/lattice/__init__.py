"""What OCR engines saw: a lattice of one reading, and the other readings aligned to it."""

from .columns import code_points, is_bare
from .lattice import FORMAT_VERSION, PROPOSAL, Lattice, Proposal
from .lines import UNKNOWN, Aside, Box, Layout, Line, Segment
from .others import Other, Said, disagreements, names_of, others_at

__all__ = [
    "FORMAT_VERSION",
    "PROPOSAL",
    "UNKNOWN",
    "Aside",
    "Box",
    "Lattice",
    "Layout",
    "Line",
    "Other",
    "Proposal",
    "Said",
    "Segment",
    "code_points",
    "disagreements",
    "is_bare",
    "names_of",
    "others_at",
]

# Pickles name a class by its module, which must not depend on the file that holds it.
for _pickled in (Aside, Lattice, Layout, Line, Other, Proposal, Segment):
    _pickled.__module__ = __name__
