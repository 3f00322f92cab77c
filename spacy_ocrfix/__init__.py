"""Corrects Japanese OCR output, as spaCy components."""
