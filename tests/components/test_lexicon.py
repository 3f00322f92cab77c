import pytest

import spacy_ocrfix
from spacy_ocrfix import OcrfixError
from spacy_ocrfix.chartag.wordlist import read_terms

NAMES = (
    "株式会社ミナトテクノサービス\n" * 9
    + "青葉精密工業株式会社\n" * 3
    + "株式会社山田商事\n第2港湾倉庫株式会社\n"
)


@pytest.fixture
def with_terms(write):
    def load(terms):
        nlp = spacy_ocrfix.load()
        nlp.add_pipe("ocrfix_lexicon", config={"path": str(write("terms.txt", terms))})
        return nlp

    return load


def test_a_listed_term_is_protected(nlp, with_terms):
    text = "駅前のデバートで買い物をした。"
    assert nlp(text)._.ocr_edits
    doc = with_terms("デバート\n")(text)
    assert doc._.ocr_edits == [] and doc.spans["ocr_terms"][0]._.ocr_term["term"] == "デバート"


def test_a_near_miss_is_mended(nlp, with_terms):
    text, printed = "新型の鏡槻灯籠を展示した。", "新型の鏡楓灯籠を展示した。"
    assert nlp(text)._.ocr_corrected != printed
    assert with_terms("鏡楓灯籠\n")(text)._.ocr_corrected == printed


def test_another_word_near_a_term_stays(with_terms):
    doc = with_terms("東京大学\n国際会議場\n")("東北大学で国際会議が開かれた。")
    assert doc._.ocr_edits == [] and not doc.spans["ocr_terms"]


def test_a_word_read_well_in_one_place_mends_another_far_away(nlp, with_terms, assets):
    filler = (assets / "text.txt").read_text("utf-8")[:2000]
    text = f"ヴェルナリオンは新しい品種である。\n{filler}\n今年はヴェルナリ才ンの苗を植えた。"
    own = with_terms("無関係\n")
    docs = list(own.pipe([text, text[-18:]], batch_size=2))
    assert docs[0]._.ocr_corrected.count("ヴェルナリオン") == 2
    assert [span.text for span in docs[0].spans["ocr_terms"]] == ["ヴェルナリ才ン"]
    assert docs[1]._.ocr_edits == own(text[-18:])._.ocr_edits and not docs[1].spans["ocr_terms"]


@pytest.mark.parametrize(
    ("read", "expected"),
    [
        ("株式会社ミナトテクノサ一ピス", "株式会社ミナトテクノサービス"),
        ("青葉精密工業株式会", "青葉精密工業株式会社"),
        ("株式会社山本商事", "株式会社山本商事"),
        ("第3港湾倉庫株式会社", "第3港湾倉庫株式会社"),
        ("株式会社ﾐﾅﾄﾃｸﾉｻｰﾋﾞｽ", "株式会社ﾐﾅﾄﾃｸﾉｻｰﾋﾞｽ"),
    ],
)
def test_names(write, read, expected):
    names = spacy_ocrfix.load(
        "names", config={"components.ocrfix_lexicon.path": str(write("n.txt", NAMES))}
    )
    assert names(read)._.ocr_corrected == expected


@pytest.mark.parametrize(
    ("text", "is_table", "expected"),
    [
        ("甲\n\n乙 丙\n甲\n", False, {"甲": 2, "乙丙": 1}),
        ("Foo, Inc.\n甲\n", False, {"Foo,Inc.": 1, "甲": 1}),
        ('term,count\n"甲,乙",5\n丙,\n', True, {"甲,乙": 5, "丙": 1}),
        ("甲\t3\n乙\t4\n", False, {"甲": 3, "乙": 4}),
    ],
)
def test_word_lists(text, is_table, expected):
    assert read_terms(text, is_table) == expected


@pytest.mark.parametrize(
    ("text", "cause"), [("甲,1\n乙,-2\n", "line 2: the count -2"), ("\n", "no terms")]
)
def test_a_bad_word_list(text, cause):
    with pytest.raises(OcrfixError, match=cause):
        read_terms(text, True)


def test_a_name_takes_its_listed_form_only_from_an_engines_form(write):
    terms = write("names.txt", "丸井産業株式会社\n高橋商店\n")
    names = spacy_ocrfix.load("names", config={"components.ocrfix_lexicon.path": str(terms)})
    assert names("丸井產業株式会社")._.ocr_corrected == "丸井産業株式会社"
    assert names("髙橋商店")._.ocr_edits == []


@pytest.mark.parametrize(
    ("term", "word"),
    [
        ("プレドニゾロン", "プレドニゾン"),
        ("メチルプレドニゾロン錠", "メチルプレドニゾン錠"),
        ("オーストラリア", "オーストリア"),
        ("動脈硬化症", "静脈硬化症"),
        ("高カリウム血症", "低カリウム血症"),
        ("ビタミンB欠乏症", "ビタミンD欠乏症"),
    ],
)
def test_a_word_of_the_dictionary_is_not_taken_for_a_term(with_terms, write, term, word):
    assert with_terms(term)(f"次に{word}について述べる。")._.ocr_edits == []
    path = str(write("names.txt", term))
    names = spacy_ocrfix.load("names", config={"components.ocrfix_lexicon.path": path})
    assert names(word)._.ocr_edits == []


@pytest.mark.parametrize("read", ["プレドニソロン", "プレドニゾ口ン", "ブレドニゾロン"])
def test_a_near_miss_that_is_no_word_is_mended(with_terms, read):
    doc = with_terms("プレドニゾロン")(f"患者に{read}を投与した。")
    assert doc._.ocr_corrected == "患者にプレドニゾロンを投与した。"
