"""Corrects Japanese OCR output, as spaCy components with their model inside.

The names here and in `spacy_ocrfix.grammar` are the public interface. All else is internal.
"""

try:
    from .text import constants  # noqa: F401
except ImportError as error:
    raise ImportError(
        f"the source in {__path__[0]} is not compiled, and hides any installed spacy_ocrfix: "
        "run `pip install -e .` in the clone, or start Python in another folder"
    ) from error

from .formats import register_reader
from .lattice import Lattice, Layout, Line, Segment
from .lattice.merging import merge
from .output.notebook import render
from .pipeline import load, make_doc, read
from .text.edits import Edit
from .text.errors import OcrfixError

__version__ = "0.2.0"
__all__ = [
    "Edit",
    "Lattice",
    "Layout",
    "Line",
    "OcrfixError",
    "Segment",
    "load",
    "make_doc",
    "merge",
    "read",
    "register_reader",
    "render",
]
