"""The compiled parts agree with what plain Python says."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_ocrfix import Lattice, OcrfixError
from spacy_ocrfix.characters import Kin, Script
from spacy_ocrfix.errors import MALFORMED
from spacy_ocrfix.formats import hocr, tesseract_hocr
from spacy_ocrfix.formats.source import Source
from spacy_ocrfix.models import misreading
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.models.cloze import TOPIC_REACH
from spacy_ocrfix.models.dense import Dense
from spacy_ocrfix.search.style import Rule


def test_shared_constants_have_their_python_values(root):
    source = (root / "spacy_ocrfix/search/common.pxd").read_text("utf-8")
    declared = re.findall(r"(\w+) = (\d+)", source.split("cdef enum:")[1])
    known = vars(misreading) | Script.__members__ | Kin.__members__ | Rule.__members__
    assert len(declared) > 10
    assert [(name, int(value)) for name, value in declared] == [(n, known[n]) for n, _ in declared]


@given(st.integers(0, 20), st.integers(1, 40), st.integers(1, 40), st.booleans())
def test_a_dense_layer_of_any_shape(count, depth, width, rectify):
    rng = np.random.default_rng(0)
    rows, weight, bias = (
        rng.standard_normal(shape, np.float32) for shape in ((count, depth), (depth, width), width)
    )
    expected = (rows @ weight + bias).clip(0 if rectify else -np.inf)
    np.testing.assert_allclose(Dense(weight, bias, rectify)(rows), expected, atol=1e-4)


def test_a_cloze_query_is_the_networks_output():
    model = load_model()
    cloze, ids = model.cloze, model.language.alphabet.encode("政府は来年から新しい法律を施行する。")
    around = np.delete(ids, 10)
    window = cloze.embeddings[around[10 - cloze.reach : 10 + cloze.reach]]
    row = np.append(window, cloze.topics[around].sum(axis=0) / TOPIC_REACH)
    for number, (hidden, bias, projection) in enumerate(cloze.blocks):
        value, gate = np.split(row @ hidden + bias, 2)
        row = (value * gate.clip(0)) @ projection + (row if number else 0)
    np.testing.assert_allclose(cloze.queries(ids, np.array([[10, 11]], "i"))[0], row, atol=1e-3)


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
            assert outcome(tesseract_hocr.lifted_lattices, content) == [lattice]


@pytest.fixture(scope="module")
def small_page(assets):
    return min((path.read_bytes() for path in assets.glob("test/*.hocr")), key=len)


@given(st.data())
def test_and_the_same_outcome_for_a_spoiled_file(small_page, data):
    marks = [found.span() for found in re.finditer(rb"</span>|\d+|[\x80-\xff]+|'", small_page)]
    start, end = data.draw(st.sampled_from(marks))
    scraps = [b"", b" ", b"A", b"-1", b"1e3", b"999", b"&amp;", b"&#x41;", b"<b>x</b>", b"\0", b'"']
    content = small_page[:start] + data.draw(st.sampled_from(scraps)) + small_page[end:]
    assert outcome(tesseract_hocr.read, content) == outcome(hocr.pages, content)
