"""No edit changes a number's value, sign, unit or currency."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_ocrfix.correction.passage.numbers import keeps_numbers
from spacy_ocrfix.text.edits import Edit


def permitted(marked):
    left, before, after, right = re.fullmatch(r"(.*)\[(.*)→(.*)\](.*)", marked).groups()
    return keeps_numbers(
        left + before + right, Edit(len(left), len(left + before), before, after, 1)
    )


@pytest.mark.parametrize(
    "edit",
    [
        "2[8→0]20年", "5[O→]O円", "1[→、]000円",
        "12[→0]円", "1[.→,]234円", "3[ →]4", "[▲→き]1,000",
        "[¥→は]480", "[-→]5度", "[→-]5度", "5[円→内]",
        "3[日→月]", "30[%→]", "5[→万]円", "5[万→]円",
        "7[あ→]8", "蛋白（[−→一]）", "[三→二]百円",
        "三[→十]人", "[二→ニ]人", "1[ー→1]2ー3", "[④→6]月",
        "選択肢[2→を]選ぶ", "5[k→]g", "192[.→,]168.100.200", "[あ→3]円",
        "[+→±]5度", "[土→±]地", "[土→▲]5",
        "[土→±1]5度", "[\\→¥9]80", "[→土±]5",
    ],
)  # fmt: skip
def test_refused(edit):
    assert not permitted(edit)


@pytest.mark.parametrize(
    "edit",
    [
        "2[O→0]24", "3[ー→1]日", "１[Ｏ→０]名",
        "三[憶→億]円", "2[力→カ]月", "[④→4]月", "コ[一→ー]ヒー",
        "[ー→一]番", "[言十→計]画", "IS[0→O]規格",
        "「うん[1→」]と", "1[.→,]234.567円", "3日の[間→問]題",
        "[土→±]2度",
    ],
)  # fmt: skip
def test_permitted(edit):
    assert permitted(edit)


@pytest.mark.parametrize(
    ("read", "printed"),
    [
        ("会費は2OOO円です。", "会費は2000円です。"),
        ("1l月2ー日に届く。", "11月21日に届く。"),
        ("〒53O-OOO1", "〒530-0001"),
        ("定価は８ＯＯ円。", "定価は８００円。"),
        ("残高は12.345.678円、前期は9,800円。", "残高は12,345,678円、前期は9,800円。"),
        ("期限は⑦月②⑧日です。", "期限は7月28日です。"),
        ("型番はAB-1O0です。", None),
        ("H2OとO2の反応。", None),
        ("水を1l入れる。", None),
        ("差額 △2,500\n消費税 ¥980", None),
        ("画像（①～⑤）から選べ。", None),
    ],
)
def test_in_text(nlp, read, printed):
    assert nlp(read)._.ocr_corrected == (printed or read)


def test_a_circled_six_may_be_a_zero_and_says_so(nlp):
    doc = nlp("締切は④月③⑥日です。")
    assert doc._.ocr_corrected == "締切は4月36日です。"
    assert [edit.confidence > 0.9 for edit in doc._.ocr_edits] == [True, False]


@settings(max_examples=60)
@given(
    st.sampled_from(
        ["価格は{}円です。", "合計 ¥{}", "値引 ▲{}", "{}人が参加した。", "前年比−{}%", "{}"]
    ),
    st.integers(1, 10**8),
    st.booleans(),
    st.randoms(use_true_random=False),
)
def test_amounts_with_look_alike_letters_keep_their_value(any_config, frame, value, grouped, rng):
    digits = f"{value:,}" if grouped else str(value)
    read = "".join(rng.choice({"0": "0OO", "1": "1lI"}.get(char, char)) for char in digits)
    corrected = any_config(frame.format(read))._.ocr_corrected
    assert corrected.translate(str.maketrans("OlI", "011")) == frame.format(digits)


def test_a_stop_that_may_be_a_decimal_point_is_only_offered(nlp):
    doc = nlp("現金 1.250.000\n預金 3.400.500\n雑費 7,200\n利息 12.345\n")
    assert doc._.ocr_corrected == "現金 1,250,000\n預金 3,400,500\n雑費 7,200\n利息 12.345\n"
    at = doc.text.index(".345")
    assert (at, ",") in [(one.start, one.after) for one in doc._.ocr_offers]
    assert doc._.ocr_suspicion[at] > 0.8
