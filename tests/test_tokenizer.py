import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_ocrfix import OcrfixError


def test_attributes(nlp):
    doc = pickle.loads(pickle.dumps(nlp.tokenizer))("猫が走った。")
    assert [(t.text, t.pos_, t.lemma_) for t in doc] == [
        ("猫", "NOUN", "猫"),
        ("が", "ADP", "が"),
        ("走っ", "VERB", "走る"),
        ("た", "AUX", "た"),
        ("。", "PUNCT", "。"),
    ]
    assert doc[2].tag_ == "動詞-一般" and doc[2].morph.get("Reading") == ["ハシッ"]


def test_a_verbal_noun_takes_its_part_of_speech_from_what_follows(nlp):
    assert [token.pos_ for token in nlp.make_doc("勉強する勉強")] == ["VERB", "AUX", "NOUN"]


@given(st.text() | st.text(' \u3000\n\t\0猫,"*\x1c\x85EOS'))
def test_any_text_is_kept_exactly(nlp, text):
    assert nlp.make_doc(text).text == text


@pytest.mark.parametrize("unit", ["あ", "ア", "a", " ", "長い文である。"])
def test_any_length(nlp, unit):
    assert nlp.make_doc(unit * 30_000).text == unit * 30_000


def test_memory_zones(nlp):
    for _ in range(2):
        with nlp.memory_zone():
            assert nlp("鸚鵡が囀った")[2].lemma_ == "囀る"


def test_a_lone_surrogate_is_named(nlp):
    with pytest.raises(OcrfixError, match="character 2 is a lone surrogate"):
        nlp("猫\ud800")
