"""Reads the picture of a page with RapidOCR. Needs the extra `image`."""
