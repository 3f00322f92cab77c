import re
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import DocBin

import spacy_ocrfix
from spacy_ocrfix import Lattice, make_doc, merge
from spacy_ocrfix.annotations.opinion import edit_origins, set_opinion
from spacy_ocrfix.models.bundle import SHIPPED, comparers_of, files_in, load_model
from spacy_ocrfix.text.edits import UNWRITABLE, apply_edits

LINES = [
    "駅前の図書館は、来月から開館時間を延ばす。",
    "利用者の多くが仕事帰りに立ち寄るためだ。",
    "児童室には新しい絵本を320冊そろえた。",
    "返却ポストも東口の広場に設けられる予定で、",
    "館長は気軽に使ってほしいと話している。",
    "工事の間も、予約した本は窓口で受け取れる。",
]
PAGE = "\n".join(LINES)
GARBLED = PAGE.replace("広場に設け", "広堤仁投lナ").replace("気軽", "気転").replace("窓口", "窒ロ")


def merged(nlp, first, *others):
    others = [Lattice.from_text(other, meta={"source": "other.txt"}) for other in others]
    return nlp(make_doc(nlp, merge(Lattice.from_text(first), *others)))


def advised(nlp, text, opinion):
    doc = nlp.make_doc(text)
    doc._.ocr_opinion = opinion
    return nlp(doc)


both_ways = pytest.mark.parametrize("weigh", [merged, advised])


@both_ways
def test_a_garbled_run_is_replaced_whole(nlp, weigh):
    assert nlp(GARBLED)._.ocr_corrected != PAGE
    doc = weigh(nlp, GARBLED, PAGE)
    assert doc.text == GARBLED and doc._.ocr_corrected == PAGE
    name = "other.txt" if weigh is merged else "opinion"
    assert edit_origins(doc, doc._.ocr_edits) == [[name]] * len(doc._.ocr_edits)


def test_a_weaker_reading_does_no_damage_and_agreement_lowers_suspicion(nlp):
    assert merged(nlp, PAGE, GARBLED)._.ocr_corrected == PAGE
    doc, at = merged(nlp, GARBLED, PAGE), GARBLED.index("転")
    scores, alone = doc._.ocr_suspicion, nlp(GARBLED)._.ocr_suspicion
    assert scores[at] > max(alone[at], 0.8) and max(scores[:40]) < 0.05
    assert (at, at + 1, ["軽", "転"]) in doc._.ocr_shortlist


@both_ways
@pytest.mark.parametrize(
    ("right", "misread"),
    [
        ("ずいぶん久しぶりですね」と彼は言った。", "ずいぶん久しぶりですむむ」と彼は言った。"),
        ("サービスやオペレーションを評価する。", "サービスやオペレョンを評価する。"),
        ("シートベルトの着用が義務となる。", "シートベ丿レトの着用が義務となる。"),
    ],
)
def test_two_ways_to_mend_a_place_are_not_mixed(nlp, weigh, right, misread):
    assert (
        weigh(nlp, f"{PAGE}\n{misread}", f"{PAGE}\n{right}")._.ocr_corrected == f"{PAGE}\n{right}"
    )


def test_what_another_engine_made_of_a_picture_is_not_added(nlp):
    other = "\n".join([*LINES[:3], "証円最篁蒜リニ蝋憩舅遡蕪豐鯏古", *LINES[3:]])
    assert merged(nlp, PAGE, other)._.ocr_corrected == PAGE


def test_a_lost_line_comes_back_with_its_numbers_only_offered(nlp):
    doc = merged(nlp, "\n".join(LINES[:2] + LINES[3:]), PAGE)
    assert [edit.after for edit in doc._.ocr_edits] == [LINES[2].replace("320", "〓")]
    assert LINES[2] in [offer.after for offer in doc._.ocr_offers]


@both_ways
@pytest.mark.parametrize("number", ["820", "3200", "20"])
def test_another_digit_is_flagged_and_offered_but_never_taken(nlp, weigh, number):
    other = PAGE.replace("320", number)
    doc, at = weigh(nlp, PAGE, other), PAGE.index("320")
    assert doc._.ocr_corrected == PAGE and max(doc._.ocr_suspicion[at : at + 3]) >= 0.5
    assert [span.label_ for span in doc.spans["ocr_flags"]] == ["digits"]
    assert other in [apply_edits(PAGE, [offer]) for offer in doc._.ocr_offers]


def test_another_digit_in_markup_is_offered_too(nlp):
    text = f"{PAGE}\n8. 詳しくは https://example.com/2016 を見る。"
    doc = merged(nlp, text, text.replace("8.", "3.").replace("2016", "2018"))
    assert doc._.ocr_corrected == text
    assert [span.label_ for span in doc.spans["ocr_flags"]] == ["digits"] * 2
    assert {("8", "3"), ("6", "8")} <= {offer[2:4] for offer in doc._.ocr_offers}


@pytest.mark.parametrize(
    "opinion",
    [
        PAGE.replace("新しい", "あたらしい").replace("仕事帰り", "仕事がえり"),
        PAGE.replace("予定", "計画").replace("話して", "語って").replace("ためだ", "からです"),
        "訂正した文章を示します。\n" + PAGE,
        "\n".join(LINES[:2] + LINES[4:]),
        PAGE[:52],
        "I cannot help with that.",
        "",
    ],
    ids=["kana", "synonyms", "preamble", "missing", "broken off", "nonsense", "empty"],
)
def test_rewording_does_not_get_through(nlp, opinion):
    assert advised(nlp, PAGE, opinion)._.ocr_corrected == PAGE


def test_old_spelling_is_not_modernised(nlp):
    old = "私は學校の歸りに、友達が笑つてゐるのを見たやうに思ふ。\n國へ歸らうと云ふ聲も聞えてゐた。"
    new = "私は学校の帰りに、友達が笑っているのを見たように思う。\n国へ帰ろうと云う声も聞えていた。"
    assert advised(nlp, old, new)._.ocr_corrected == old


@both_ways
def test_markup_is_out_of_reach(nlp, weigh):
    text = "詳しくは https://example.com/図害 と `間題` を見る。\n" + PAGE
    doc = weigh(nlp, text, text.replace("図害", "図書").replace("間題", "問題"))
    assert doc._.ocr_corrected == text and not doc._.ocr_offers


def test_a_copy_of_the_first_reading_does_not_veto_a_plain_correction(nlp):
    text = PAGE + "\nこの間題を検討する。"
    doc = merged(nlp, text, text)
    assert doc._.ocr_corrected.endswith("この問題を検討する。")
    assert edit_origins(doc, doc._.ocr_edits) == [[]]


def test_an_opinion_can_be_given_later_limited_and_withdrawn(nlp):
    doc = nlp(GARBLED)
    alone = doc._.ocr_edits
    set_opinion(doc, PAGE, [(GARBLED.index("館長"), GARBLED.index("工事"))])
    assert "気軽" in nlp(doc)._.ocr_corrected and "広場に設け" not in doc._.ocr_corrected
    doc._.ocr_opinion = None
    assert nlp(doc)._.ocr_edits == alone and not any(edit_origins(doc, alone))


def test_the_opinion_and_the_origins_are_stored_and_cut(nlp):
    doc = advised(nlp, GARBLED, PAGE)
    content = DocBin(store_user_data=True, docs=[doc]).to_bytes()
    (back,) = DocBin(store_user_data=True).from_bytes(content).get_docs(nlp.vocab)
    assert back._.ocr_opinion == PAGE and all(edit_origins(back, back._.ocr_edits))
    start = GARBLED.index("館長")
    part = doc.char_span(start, start + len(LINES[4])).as_doc(copy_user_data=True)
    assert part._.ocr_opinion == LINES[4] and edit_origins(part, part._.ocr_edits) == [["opinion"]]


def test_a_model_from_before_merging_uses_the_shipped_networks(tmp_path):
    for name in set(files_in(SHIPPED)) - {"comparing.bin"}:
        shutil.copy(SHIPPED / name, tmp_path)
    assert (
        load_model(tmp_path).comparers is None and comparers_of(load_model(tmp_path)).first.inputs
    )
    nlp = spacy_ocrfix.load(config={"components.ocrfix_corrector.model": str(tmp_path)})
    assert merged(nlp, GARBLED, PAGE)._.ocr_corrected == PAGE


PIECES = st.lists(
    st.sampled_from([*"12 \n、ーlOあ間問ｶﾞ（(", "会議", "円", "\r\n", "𠮷"]), max_size=12
)


@settings(max_examples=60)
@given(
    first=PIECES, other=PIECES, context=st.sampled_from(["{}", "来月の{}を検討する。" + LINES[1]])
)
def test_any_opinion_leaves_lines_and_numbers_as_they_were(nlp, first, other, context):
    text, opinion = (context.format("".join(pieces)) for pieces in (first, other))
    doc = advised(nlp, text, opinion)
    for edit in doc._.ocr_edits + doc._.ocr_offers:
        assert text[edit.start : edit.end] == edit.before
        assert not UNWRITABLE.search(edit.before + edit.after)
    if not re.search("[lOー]", text):  # which may be misread digits
        digits = re.findall(r"\d+", doc._.ocr_corrected)
        assert digits in (re.findall(r"\d+", text), re.findall(r"\d+", nlp(text)._.ocr_corrected))
