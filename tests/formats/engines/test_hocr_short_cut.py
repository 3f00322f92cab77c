"""The compiled reader of Tesseract's hOCR agrees with the general one."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_ocrfix import Lattice, OcrfixError
from spacy_ocrfix.formats.engines import hocr
from spacy_ocrfix.formats.engines.hocr import short_cut
from spacy_ocrfix.formats.source import Source
from spacy_ocrfix.text.errors import MALFORMED


def outcome(reader, content):
    try:
        pages = reader(Source("page.hocr", content))
        return [(one if isinstance(one, Lattice) else one.lattice()).to_dict() for one in pages]
    except (OcrfixError, *MALFORMED) as error:
        return str(error)


def test_the_short_cut_through_hocr_gives_the_same_lattices(assets):
    for path in [assets / "page.hocr", *assets.glob("test/*.hocr")]:
        across = path.read_bytes()
        down = re.sub(rb"(bbox\w*) (\d+) (\d+) (\d+) (\d+)", rb"\1 \3 \2 \5 \4", across)
        for content in (across, down):
            (lattice,) = outcome(hocr.pages, content)
            assert outcome(short_cut.lifted_lattices, content) == [lattice]


@pytest.fixture(scope="module")
def small_page(assets):
    return min((path.read_bytes() for path in assets.glob("test/*.hocr")), key=len)


@given(st.data())
def test_and_the_same_outcome_for_a_spoiled_file(small_page, data):
    marks = [found.span() for found in re.finditer(rb"</span>|\d+|[\x80-\xff]+|'", small_page)]
    start, end = data.draw(st.sampled_from(marks))
    scraps = [b"", b" ", b"A", b"-1", b"1e3", b"999", b"&amp;", b"&#x41;", b"<b>x</b>", b"\0", b'"']
    content = small_page[:start] + data.draw(st.sampled_from(scraps)) + small_page[end:]
    assert outcome(short_cut.read, content) == outcome(hocr.pages, content)
