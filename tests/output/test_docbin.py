import pytest
from spacy.tokens import DocBin

from spacy_ocrfix import OcrfixError
from spacy_ocrfix.output import docbin

GROUPS = [["この間題を検討する。", ""], [], ["法津を 守る。"], ["この間題"] * 20]


def parts_of(nlp):
    return [docbin.part(None, nlp.pipe(texts)) for texts in GROUPS]


def test_joined_parts_are_what_spacy_would_merge(nlp, monkeypatch):
    monkeypatch.setattr(docbin, "_MOST_REMEMBERED", 3)
    merged, parts = DocBin(store_user_data=True), parts_of(nlp)
    for part in parts:
        merged.merge(DocBin(store_user_data=True).from_bytes(part))
    joined = DocBin(store_user_data=True).from_bytes(b"".join(docbin.join(parts)))
    assert len(joined) == 23 and joined.to_bytes() == merged.to_bytes()


def test_no_parts_make_an_empty_docbin():
    assert len(DocBin().from_bytes(b"".join(docbin.join([])))) == 0


def test_too_much_for_one_docbin_is_refused_before_anything_is_written(nlp, monkeypatch):
    monkeypatch.setattr(docbin, "_MOST_IN_COLUMN", 1000)
    with pytest.raises(OcrfixError, match="so many tokens: split the input"):
        next(docbin.join(parts_of(nlp)))
