"""Results that are worked out when they are read behave as if they had been there all along."""

import copy
import gc
import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
from spacy.tokens import Doc, DocBin, SpanGroup

from spacy_ocrfix.components import corrector
from spacy_ocrfix.correction import phrasing, suspicion

TEXT = "政府は新しい法津を制定した。詳細は https://example.com を見る。"
PHRASES = ["政府は", "新しい", "法津を", "制定した。"]


def results(doc):
    spans = {key: [(one.start, one.end, one.label_) for one in doc.spans[key]] for key in doc.spans}
    return spans, doc._.ocr_nbest, doc._.ocr_shortlist


@pytest.mark.parametrize(
    ("module", "function", "read"),
    [
        (phrasing, "_bunsetsu", lambda doc: doc.spans["bunsetsu"]),
        (corrector, "other_readings", lambda doc: doc._.ocr_nbest),
        (suspicion, "_chances", lambda doc: doc._.ocr_shortlist),
    ],
)
def test_the_work_is_done_once_and_only_for_a_reader(nlp, monkeypatch, module, function, read):
    calls, work = [], getattr(module, function)
    monkeypatch.setattr(module, function, lambda *given: calls.append(1) or work(*given))
    doc = nlp(TEXT)
    assert "法律" in doc._.ocr_corrected and doc._.ocr_suspicion and not calls
    assert len(read(doc)) == len(read(doc)) > 0 and len(calls) == 1


@pytest.mark.parametrize(
    "copied",
    [
        Doc.copy,
        copy.deepcopy,
        lambda doc: pickle.loads(pickle.dumps(doc)),
        lambda doc: Doc(doc.vocab).from_bytes(doc.to_bytes()),
        lambda doc: next(DocBin(store_user_data=True, docs=[doc]).get_docs(doc.vocab)),
    ],
)
def test_a_copy_has_what_was_never_read(nlp, copied):
    assert results(copied(nlp(TEXT))) == results(nlp(TEXT))


def test_they_can_be_read_later_and_by_other_threads(nlp):
    texts = [TEXT[: size + 3] for size in range(30)] * 10
    expected = [results(nlp(text)) for text in texts]
    docs = list(nlp.pipe(texts))
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(results, docs)) == expected


def test_later_settings_do_not_change_them(nlp, monkeypatch):
    doc, expected = nlp(TEXT), results(nlp(TEXT))
    monkeypatch.setattr(nlp.get_pipe("ocrfix_corrector"), "nbest", 1)
    monkeypatch.setattr(nlp.get_pipe("ocrfix_detector"), "shortlist_threshold", 1)
    assert results(doc) == expected != results(nlp(TEXT))


def test_the_span_groups_are_spacys_own(nlp):
    doc = nlp.make_doc(TEXT)
    doc.spans["mine"] = [doc[:1]]
    spans = nlp(doc).spans
    assert "制定した。" in repr(spans) and len(spans["mine"]) == 1
    assert all(isinstance(group, SpanGroup) for group in nlp(TEXT).spans.data.copy().values())
    spans["bunsetsu"].append(doc[:2])
    assert spans.get("bunsetsu")[-1].text == "政府は" and spans["bunsetsu"].name == "bunsetsu"
    other = nlp(TEXT)
    assert other.to_json()["spans"]["ocr_protected"][0]["label"] == "url"
    assert len(other.spans.pop("ocr_corrections")) == 1 and "ocr_corrections" not in other.spans


def test_spans_follow_tokens_that_were_merged_before_they_were_read(nlp):
    doc = nlp(TEXT)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2])
    assert [span.text for span in doc.spans["bunsetsu"]][:4] == PHRASES


def test_a_doc_that_is_kept_does_not_keep_the_findings(nlp):
    doc = nlp(TEXT)
    study = weakref.ref(nlp.get_pipe("ocrfix_corrector").findings([doc])[0].studies[0].passage)
    nlp("次の文書。")
    gc.collect()
    assert study() is None and [span.text for span in doc.spans["bunsetsu"]][:4] == PHRASES


def test_a_group_has_its_length_after_its_doc_is_gone(nlp):
    assert len(nlp("政府は新しい法津を制定した。").spans["bunsetsu"]) == len(PHRASES)
    assert not nlp(TEXT).spans["ocr_flags"]
