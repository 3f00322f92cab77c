"""The compiled parts agree with what plain Python says."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.models.cloze import TOPIC_REACH
from spacy_ocrfix.models.dense import Dense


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
