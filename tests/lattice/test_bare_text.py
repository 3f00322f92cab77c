"""A lattice made from text makes its columns late, and is read without them."""

import copy
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spacy_ocrfix
from spacy_ocrfix import Lattice, Line, Segment
from spacy_ocrfix.chartag.strip import Strips
from spacy_ocrfix.lattice import is_bare

TEXTS = st.text("東京都 ｶﾞ\n𠮷", max_size=20)


def spelled_out(text):
    lines = text.split("\n")
    return Lattice.from_lines(Line([Segment([(c, math.nan)]) for c in line]) for line in lines)


@given(TEXTS)
def test_its_columns_are_those_of_a_lattice_made_from_lines(text):
    whole = spelled_out(text)
    assert len(Lattice.from_text(text)) == len(whole)
    for copied in (copy.copy, replace, lambda one: pickle.loads(pickle.dumps(one))):
        lattice = copied(Lattice.from_text(text))
        assert lattice.to_dict() == whole.to_dict()
        assert (lattice.boxes.shape, lattice.spans.dtype) == (whole.boxes.shape, whole.spans.dtype)


@given(TEXTS, st.integers(0, 20), st.integers(0, 24))
def test_its_strips_are_too(text, start, size):
    bare, whole = (
        Strips(lattice).between(min(start, len(text)), start + size)
        for lattice in (Lattice.from_text(text), spelled_out(text))
    )
    assert repr(bare) == repr(whole)


def test_the_pipeline_makes_no_column_and_gives_the_same(nlp):
    text = "政府は新しい法津を制定した。\n住所は神奈川県横浜市中区山下町1-2-3です。"
    bare, whole = nlp(text), nlp(spacy_ocrfix.make_doc(nlp, spelled_out(text)))
    assert is_bare(bare._.ocr_lattice) and len(bare.spans["ocr_addresses"]) == 1
    assert (bare._.ocr_edits, bare._.ocr_suspicion) == (whole._.ocr_edits, whole._.ocr_suspicion)


def test_scores_written_into_a_column_are_used(nlp):
    lattice = Lattice.from_text(text := "政府は新しい制度を導入した。")
    lattice.probabilities[:] = np.where(np.arange(len(text)) == 6, 0.05, 0.999)
    doubted = nlp(spacy_ocrfix.make_doc(nlp, lattice))
    assert doubted._.ocr_suspicion[6] > 2 * nlp(text)._.ocr_suspicion[6]


def test_it_has_no_other_attributes():
    with pytest.raises(AttributeError, match="'box'"):
        Lattice.from_text("猫").box  # noqa: B018
