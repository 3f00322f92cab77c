import pytest
import spacy


def test_what_the_tokenizer_wrote_is_of_the_new_text():
    pytest.importorskip("sudachipy")
    nlp = spacy.blank("ja", config={"nlp.tokenizer.split_mode": "C"})
    nlp.add_pipe("ocrfix_corrector")
    nlp.add_pipe("ocrfix_rewrite")
    old = nlp.make_doc("選挙 管理 委員 会 が 法津 を 調べ た 。")
    old._.ocr_truth = "選挙管理委員会が法律を調べた。"
    new = nlp(old)
    assert new.text == new._.ocr_truth
    assert new.user_data["sub_tokens"] == nlp.make_doc(new.text).user_data["sub_tokens"]
