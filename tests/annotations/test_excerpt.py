import json

import pytest
from spacy.tokens import Doc, DocBin

import spacy_ocrfix
from spacy_ocrfix import Lattice, OcrfixError

WRONG, RIGHT = "この間題を検討する。", "この問題を検討する。"


def part_of(doc, start, end):
    return doc.char_span(start, end).as_doc(copy_user_data=True)


@pytest.mark.parametrize("start", [0, 16])
def test_a_span_as_a_doc_has_its_own_results(nlp, start):
    whole = nlp(f"{WRONG}本を読む。\n{WRONG}")
    loaded = DocBin().from_bytes(DocBin(store_user_data=True, docs=[whole]).to_bytes())
    for doc in whole, *loaded.get_docs(nlp.vocab):
        part = part_of(doc, start, start + 10)
        assert (part._.ocr_corrected, part._.ocr_lattice.text) == (RIGHT, WRONG)
        assert part._.ocr_suspicion == doc._.ocr_suspicion[start : start + 10]
        assert part_of(part, 2, 10)._.ocr_corrected == RIGHT[2:]
        assert nlp(part)._.ocr_corrected == RIGHT
        assert doc._.ocr_corrected == f"{RIGHT}本を読む。\n{RIGHT}"


def test_records_move_with_the_span():
    doc = spacy_ocrfix.load("forms")("合計は\n¥1,2OO")
    assert part_of(doc, 4, 10)[:]._.ocr_field["start"] == 0
    assert part_of(doc, 0, 3)[:]._.ocr_field is None


def through_docbin(doc, **options):
    packed = DocBin(docs=[doc], **options).to_bytes()
    return next(DocBin().from_bytes(packed).get_docs(doc.vocab))


def through_json(doc, *underscore):
    return Doc(doc.vocab).from_json(json.loads(json.dumps(doc.to_json(list(underscore)))))


def test_a_doc_in_the_first_format(nlp):
    doc = nlp.make_doc(f"本を読む。{WRONG}")
    doc.user_data = {
        "ocrfix.version": 1,
        "ocrfix.lattice": Lattice.from_text(doc.text),
        "ocrfix.edits": [(7, 8, "間", "問", 0.9)],
    }
    assert part_of(doc, 5, 15)._.ocr_corrected == RIGHT
    assert doc._.ocr_corrected == f"本を読む。{RIGHT}"


@pytest.mark.filterwarnings("error", "ignore:.*'ocrfix.version")
@pytest.mark.parametrize("space", ["", " "])
def test_joined_docs_keep_their_results(space):
    forms = spacy_ocrfix.load("forms")
    first, last = forms(WRONG), forms(f"{WRONG}¥1,2OO")
    docs = [first, forms(""), through_docbin(last, store_user_data=True)]
    whole = through_docbin(Doc.from_docs(docs, bool(space)), store_user_data=True)
    at = len(WRONG + space)
    assert whole._.ocr_corrected == whole._.ocr_nbest[0].text == f"{RIGHT}{space}{RIGHT}¥1,200"
    assert "".join(t._.ocr_corrected + t.whitespace_ for t in whole) == whole._.ocr_corrected
    assert whole._.ocr_suspicion == first._.ocr_suspicion + [0] * len(space) + last._.ocr_suspicion
    assert whole.spans["ocr_fields"][0]._.ocr_field["start"] == at + 10
    assert part_of(whole, at, at + 10)._.ocr_corrected == RIGHT
    assert forms(whole)._.ocr_corrected == f"{RIGHT}{space}{RIGHT}¥1,200"


def test_a_doc_that_was_never_corrected_can_be_joined(nlp):
    whole = Doc.from_docs([nlp.make_doc(WRONG), nlp(WRONG)])
    assert (whole._.ocr_corrected, whole._.ocr_suspicion) == (f"{WRONG} {RIGHT}", None)


def test_joined_rewritten_docs_point_back():
    nlp = spacy_ocrfix.load()
    nlp.add_pipe("ocrfix_rewrite")
    whole = Doc.from_docs([nlp("会 議を開く。"), nlp(WRONG)])
    (word,) = (token for token in whole if token.text == "問題")
    assert whole._.ocr_original == f"会 議を開く。 {WRONG}"
    assert whole._.ocr_original[slice(*word._.ocr_source)] == "間題"


def test_json_carries_what_it_is_asked_to(nlp):
    doc = nlp(WRONG)
    names = ["ocr_corrected", "ocr_edits", "ocr_offers", "ocr_suspicion", "ocr_shortlist"]
    for name in names:
        assert through_json(doc, name)._.get(name) == doc._.get(name)
    assert through_json(doc, "ocr_edits")._.ocr_corrected == RIGHT
    with pytest.raises(OcrfixError, match="another text"):
        nlp.make_doc(RIGHT)._.ocr_edits = doc._.ocr_edits


@pytest.mark.parametrize(
    "lose",
    [
        through_json,
        through_docbin,
        lambda doc: Doc.from_docs([doc, doc], exclude=["user_data"]),
        lambda doc: Doc.from_docs([doc, through_json(doc)]),
        lambda doc: Doc.from_docs([part_of(doc, 0, 2), part_of(doc, 2, 10)]),
    ],
)
def test_lost_edits_raise_until_the_doc_is_corrected_again(nlp, lose):
    doc = lose(nlp(WRONG))
    for holder in doc, doc[0]:
        with pytest.raises(OcrfixError, match="run the pipeline on it again"):
            holder._.ocr_corrected  # noqa: B018
    assert "問題" in nlp(doc)._.ocr_corrected
