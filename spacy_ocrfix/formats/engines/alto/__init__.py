"""ALTO 2 to 4."""

from .reading import pages, recognise
from .writing import settle

__all__ = ["pages", "recognise", "settle"]
