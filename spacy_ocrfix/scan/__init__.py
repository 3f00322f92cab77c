"""Reads the picture of a page with RapidOCR. Needs the extra `image`."""

READING_VERSION = 8  # raise it with any change to what a picture is read as: caches are keyed by it
