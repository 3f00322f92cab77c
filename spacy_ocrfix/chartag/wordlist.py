"""Reads a user's word list."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable

from ..text.errors import OcrfixError

MAX_TERM = 200
_COUNTED = re.compile(r".*[,\t]\s*\d+\s*")
_COUNT = re.compile(r"\d{1,15}(\.0*)?")


def read_terms(text: str, is_table: bool) -> Counter[str]:
    """A term a line, where repeats add up, or rows of a term and its count."""
    lines = text.split("\n")
    sample = [line for line in lines[:200] if line.strip()]
    rows: Iterable[list[str]] = ([line] for line in lines)
    if sample and (is_table or all(map(_COUNTED.fullmatch, sample[1:] or sample))):
        delimiter = max(",\t;", key=sample[0].count)
        rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    terms: Counter[str] = Counter()
    number = 0
    try:
        for number, row in enumerate(rows, 1):
            term = "".join(row[0].split()) if row else ""
            count = row[1].strip() if len(row) > 1 else ""
            if count and not _COUNT.fullmatch(count):
                if not terms and not re.search(r"\d", count):
                    continue  # a header
                raise OcrfixError(f"line {number}: the count {count[:20]} is not a whole number")
            if len(term) > MAX_TERM:
                raise OcrfixError(f"line {number}: a term has at most {MAX_TERM} characters")
            if term:
                terms[term] += max(int(float(count or 1)), 1)
    except csv.Error as error:
        raise OcrfixError(f"line {number + 1}: {error}") from None
    if not terms:
        raise OcrfixError("it holds no terms")
    return terms
