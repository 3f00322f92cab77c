"""The compiled parts agree with what plain Python says."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.models.dense import Dense, rough_dense
from spacy_ocrfix.models.walk import Walk


@given(st.integers(0, 20), st.integers(1, 40), st.integers(1, 40), st.booleans())
def test_a_dense_layer_of_any_shape(count, depth, width, rectify):
    rng = np.random.default_rng(0)
    rows, weight, bias = (
        rng.standard_normal(shape, np.float32) for shape in ((count, depth), (depth, width), width)
    )
    expected = (rows @ weight + bias).clip(0 if rectify else -np.inf)
    np.testing.assert_allclose(Dense(weight, bias, rectify)(rows), expected, atol=1e-4)


def test_a_dense_layer_takes_blocks_with_inputs_that_are_zero():
    rng = np.random.default_rng(0)
    rows = rng.standard_normal((23, 40), np.float32) * (rng.random((23, 40)) < 0.1)
    layer = Dense(weight := rng.standard_normal((40, 20), np.float32))
    together = layer(*np.split(rows, [0, 1, 1, 9, 23]))
    np.testing.assert_allclose(together, rows @ weight, atol=1e-5)
    assert together.tolist() == [layer(row[None])[0].tolist() for row in rows]


@given(st.integers(0, 110), st.integers(1, 700), st.integers(1, 40), st.booleans())
def test_a_rough_layer_of_any_shape(count, depth, width, extreme):
    """Rows and weights that are all at their largest would overflow first."""
    rng = np.random.default_rng(0)
    rows, weight, bias = (
        np.ones(shape, "f") if extreme else rng.standard_normal(shape, np.float32)
        for shape in ((count, depth), (depth, width), width)
    )
    rows[1:2] = 0
    layer = rough_dense(weight, bias)
    np.testing.assert_allclose(layer(rows), rows @ weight + bias, atol=5e-3 * depth**0.5)
    assert layer(rows)[-1:].tolist() == layer(rows[-1:]).tolist()


@given(st.lists(st.sampled_from([*"\n〓鬱𠮷aの", "政府は", "しなければならない。"]), max_size=200))
def test_scoring_side_by_side_gives_what_scoring_in_turn_gives(pieces):
    language = load_model().language
    ids = language.alphabet.encode("".join(pieces))
    assert Walk(language.trie, ids).cost() == pytest.approx(language.trie.score(ids).sum(dtype="d"))
