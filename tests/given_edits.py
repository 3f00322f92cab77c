"""Writing back with edits that are given, so that no model is involved."""

import re
from types import SimpleNamespace

from spacy_ocrfix import Edit
from spacy_ocrfix.formats import read_source
from spacy_ocrfix.formats.source import Source
from spacy_ocrfix.output import same

CHANGES = {"雷": "電", "のの": "の", "刂": "リー", "＿": "="}


def source_of(content, name="input", **options):
    return Source(name, content if isinstance(content, bytes) else content.encode(), **options)


def texts(content, name="input", **options):
    return [lattice.text for lattice in read_source(source_of(content, name, **options))]


def written(source, changes=CHANGES):
    docs = []
    for lattice in read_source(source):
        found = re.finditer("|".join(changes), lattice.text)
        edits = [Edit(*one.span(), one[0], changes[one[0]], 1) for one in found]
        docs.append(SimpleNamespace(_=SimpleNamespace(ocr_edits=edits)))
    return same.part(source, iter(docs))


def corrected(content, name="input", changes=CHANGES, **options):
    return written(source_of(content, name, **options), changes)
