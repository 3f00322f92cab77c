import pytest
from spacy.tokens import DocBin

import spacy_ocrfix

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


def test_a_doc_stored_without_an_anchor(nlp):
    doc = nlp(f"本を読む。{WRONG}")
    doc.user_data = {key: value for key, value in doc.user_data.items() if isinstance(key, str)}
    assert part_of(doc, 5, 15)._.ocr_corrected == RIGHT
