"""Columns of an Excel workbook: a cell a document. Needs the extra `xlsx`."""

from .reading import read, recognise
from .writing import write_back

__all__ = ["read", "recognise", "write_back"]
