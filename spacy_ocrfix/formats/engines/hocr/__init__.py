"""hOCR: plain, with character boxes, and with Tesseract's choices."""

from .lines import pages, recognise
from .short_cut import read

__all__ = ["pages", "read", "recognise"]
