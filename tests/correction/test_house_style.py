"""The document's own punctuation, labels, spaces and spelling."""

import pytest

from spacy_ocrfix.correction.passage.labels import read_labels
from spacy_ocrfix.correction.passage.style import HouseStyle
from spacy_ocrfix.text.edits import apply_edits


@pytest.mark.parametrize(
    ("text", "spellings"),
    [
        ("まず測り，次に比べた．", "，．…"),
        ("まず測り, 次に比べた。待って...", ",。..."),
        ("まず測り、次に比べた。それは⋯⋯", "、。⋯"),
    ],
)
def test_an_edit_is_spelled_as_the_document_spells(text, spellings):
    assert "、。…".translate(HouseStyle.of(text).spellings) == spellings


def test_the_style_of_one_passage_holds_in_the_others(nlp):
    first = "試料を加熱し，冷却してから，質量を測定した。\n" * 70
    assert nlp(first + "結果は良好であり，" + "問題は生じなかった。" * 3)._.ocr_edits == []


@pytest.mark.parametrize(
    "text",
    [
        "注意点は 1) 火を使わない、2) 窓を開ける、の二つである。",
        "（ア）申請書\n（イ）写真\n（ウ）印鑑",
        "問12 正しいものを選べ。\nア 鉄\nイ 銅\nウ 鉛",
        "● 持ち物\n● 集合場所",
        "春 夏 秋 冬",
        "きょうは いい てんきだから そとで あそぼう",
        "ちょっと 待って それ 本当なの",
        "森 進 様",
        "渡\ufa19さんと山\ufa11さん",
    ],
)
def test_stays(nlp, text):
    assert nlp(text)._.ocr_edits == []


@pytest.mark.parametrize(
    ("read", "printed"),
    [
        ("駅前の図 書館で本を借りた。", "駅前の図書館で本を借りた。"),
        ("新しい制度 を来年から導入する。", "新しい制度を来年から導入する。"),
        ("⾼校の⼊学式は四⽉に⾏う。", "高校の入学式は四月に行う。"),
        ("⻄の⼾を開けると⻘い空が⾒えた。", "西の戸を開けると青い空が見えた。"),
        ("\uf9dd用\uf9be金を払う。", "利用料金を払う。"),
    ],
)
def test_is_mended(nlp, read, printed):
    assert nlp(read)._.ocr_corrected == printed


@pytest.mark.parametrize(
    ("read", "printed"),
    [
        ("ア 鉄\nイ 銅\nウ 鉛\n工 銀", "ア 鉄\nイ 銅\nウ 鉛\nエ 銀"),
        ("了 鉄　イ 銅　ウ 鉛　エエ 銀", "ア 鉄　イ 銅　ウ 鉛　エ 銀"),
        ("イ 氏名\n口 住所\nハ 年齢\n二 職業", "イ 氏名\nロ 住所\nハ 年齢\nニ 職業"),
        ("ア 鉄\nイー銅\nウ 鉛", "ア 鉄\nイ 銅\nウ 鉛"),
        ("ア 鉄\nイ 銅\nウ 鉛を使う\n工事をする", None),
        ("アイス\nイースト\nウール\n工具", None),
        ("間3 答えよ。", "問3 答えよ。"),
        ("契約期\n間3年とする。", None),
    ],
)
def test_a_run_of_labels_shows_the_misread_one(read, printed):
    assert apply_edits(read, sorted(read_labels(read).edits)) == (printed or read)
