import pytest

import spacy_ocrfix


@pytest.fixture(scope="module")
def forms():
    return spacy_ocrfix.load("forms")


def fields(doc):
    return [span._.ocr_field for span in doc.spans["ocr_fields"]]


@pytest.mark.parametrize(
    ("read", "printed", "kind"),
    [
        ("令和6年1O月3l日", "令和6年10月31日", "date"),
        ("平成１２年１Ｏ月３日", "平成１２年１０月３日", "date"),
        ("2O24/O2/29", "2024/02/29", "date"),
        ("昭和60年4?15日", "昭和60年4月15日", "date"),
        ("¥12,8OO", "¥12,800", "amount"),
        ("3.450,000円", "3,450,000円", "amount"),
        ("O6ー1234ー567B", "06-1234-5678", "phone"),
        ("テ53O-0001", "〒530-0001", "postal_code"),
        ("T7OOOOl2050002", "T7000012050002", "invoice_number"),
    ],
)
def test_a_field_is_mended(forms, read, printed, kind):
    doc = forms(f"記入欄：{read}\n")
    assert doc._.ocr_corrected == f"記入欄：{printed}\n"
    assert [(one["kind"], one["problem"]) for one in fields(doc)] == [(kind, None)]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("令和6年1X月3日", "guessed"),
        ("令和6年4月31日", "guessed"),
        ("03-1234-567", "guessed"),
        ("2023年2月29日", "check"),
        ("昭和69年1月1日", "check"),
        ("T8000012050002", "check"),
    ],
)
def test_a_doubtful_field_is_flagged_and_left(forms, text, problem):
    doc = forms(text)
    (field,) = fields(doc)
    assert doc._.ocr_edits == [] and field["value"] is None and problem in field["problem"]


@pytest.mark.parametrize(
    "text", ["版は1.2.3で、型番はAB-1234です。", "ISBN978-4-00-310101-8", "一円でも安く売る。"]
)
def test_other_numbers_are_no_fields(forms, text):
    assert fields(forms(text)) == []


@pytest.mark.parametrize(
    ("text", "normal"),
    [
        ("令和元年5月1日", "2019-05-01"),
        ("R6.1.5", "2024-01-05"),
        ("¥12,8OO-", 12800),
        ("値引 ▲1,000円", -1000),
        ("値引−1,000円", -1000),
        ("¥-1,2OO", -1200),
        ("- 500円", 500),
        ("コーヒー500円", 500),
        ("1億2千万円", 120_000_000),
        ("金1万2千円也", 12_000),
        ("1.5万円", 15_000),
        ("5百万円", 5_000_000),
        ("¥1万", None),
        ("03(1234)5678", "0312345678"),
        ("+81-3-l234-5678", "0312345678"),
        ("TEL +81 90 1234 5678", "09012345678"),
        ("+81(0)6-1234-5678", "0612345678"),
        ("〒060-0001", "0600001"),
        ("T7-0000-1205-0002", "T7000012050002"),
        ("2023年2月29日", None),
    ],
)
def test_a_field_has_a_normal_value(forms, text, normal):
    assert [one["normal"] for one in fields(forms(text))] == [normal]


def test_amounts_side_by_side_keep_their_own_values(forms):
    found = fields(forms("単価 1,200円 3,600円、100円-200円"))
    assert [one["normal"] for one in found] == [1200, 3600, 100, 200]


def test_fields_side_by_side(forms):
    values = [one["value"] for one in fields(forms("2020年1月1日〜2021年12月31日 5,000円"))]
    assert values == ["2020年1月1日", "2021年12月31日", "5,000円"]


def test_a_users_grammar_and_a_tie(write):
    grammar = write("order.grammar", 'Order -> "PO-" [0-9]{4} "-" [1l]')
    own = spacy_ocrfix.load(
        "forms", config={"components.ocrfix_fields.grammars": {"order": str(grammar)}}
    )
    assert own("P0-12O4-1")._.ocr_corrected == "PO-1204-1"
    assert fields(own("PO-1204-I"))[0]["problem"] == "repairs tie"


def test_a_span_is_classified_by_its_nearest_grammar(forms):
    assert forms.get_pipe("ocrfix_fields").classify(forms("０３－12X4-5678")[:])[:2] == (
        ["phone"],
        1,
    )


def found(finder, text):
    """Each field as its kind's initial and its normal value, or as ? if it has a problem."""
    records = fields(finder(text))
    initials = {"postal_code": "〒"}
    return " ".join(
        "?" if one["problem"] else f"{initials.get(one['kind'], one['kind'][0])}{one['normal']}"
        for one in records
    )


@pytest.fixture(scope="module")
def finder(forms):
    return lambda text: forms.get_pipe("ocrfix_fields")(forms.make_doc(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("御請求額 ¥2l0,OOO- ¥lO,OOO", "a210000 a10000"),
        ("¥48,000.- ￥４８，０００．－ ¥***48,000* 48,000 JPY", "a48000 a48000 a48000 a48000"),
        ("¥48, 000- ¥1 48,000 ¥48,0 00 48 000円", "a48000 a148000 a48000 a48000"),
        ("¥1,234.00 12.5円 ¥12 800", "a1234 aNone aNone"),
        ("合 計 金 額（税込）：48,OOO", "a48000"),
        ("お買上げ合計 3点 1,200\n10%対象 1,100 内消費税 100\n値引 -50", "a1200 a1100 a100 a-50"),
        ("ご請求金額\n48,000\n| 小計 | 900 |", "a48000 a900"),
        ("違約金として2000 万円を払う。総額 48,000 円（税込）", "a20000000 a48000"),
        ("(単位:千円)\n合計 1,200", "aNone"),
        ("合計 3点、合計 120名、残高 12:30、時計 2、資料 2024、配送料 1 500 500", ""),
        ("金額 48,000 円、請求金額48,OOO円、金額壱万円也", "a48000 a48000 a10000"),
        ("金券500円、賞金も500円、工事1式500円", "a500 a500 a500"),
        ("品名 金額\n1 封筒 5", ""),
        ("封筒 2 25,000円 インク 2 500円 12個500円 ¥120×3", "a25000 a500 a500 a120"),
        ("[¥500] Total500円 Size S 300円\n|¥500|500円|", "a500 a500 a300 a500 a500"),
        ("コーヒーS300円、¥12,80、¥1,2345", "? ? ?"),
        ("金 参拾弐万円也、一金 壱萬伍阡圓也、金一二〇、〇〇〇円", "a320000 a15000 a120000"),
        ("金参抬万円也、金壱X壱万円也", "a300000 ?"),
        ("ランチ三千五百円、工事一式五万円", "a3500 a50000"),
        ("北陸一円、数十万円、二、三千円、千円札、(単位:百万円)、前半500、5内線", ""),
        ("登録番号 T1O1OOO1OOOOO6", "iT1010001000006"),
        ("登録番号：1010001000006 登録番号 T 1 0100 0100 0006", "iT1010001000006 iT1010001000006"),
        ("登録番号 T700001205000", "?"),
        ("法人番号 1010001000006、LOT1010001000006", ""),
        ("見積番号 No. 2O25-0412、整理 246-8024、品番 AB-246-8024、246-8024-13", ""),
        ("受注番号\n246-8024\n会員番号 246-8024 東京都港区\nTEL 246-8024", ""),
        ("注文番号 03-2468-1357、請求番号 2025-04-12、版 2025.04.12.1", ""),
        ("郵便番号：2310023\n231-OO23 横浜市中区\n231-0023", "〒2310023 〒2310023 〒2310023"),
        (
            "TEL 0324681357 FAX 03 2468 1357 携帯 O9O-l2O4-OOO1",
            "p0324681357 p0324681357 p09012040001",
        ),
        ("TEL 090-2468-135", "?"),
        ("2024年2月末日 令和7年4月未日 9月末日 4月12日", "d2024-02-29 d2025-04-30 dNone dNone"),
        ("R7.4.12 R7-4-12 R7年4月12日 令7.4.12", " ".join(["d2025-04-12"] * 4)),
        (
            "令和　7年　4月　2日、発行日 20250402、2025(令和7)年4月2日",
            " ".join(["d2025-04-02"] * 3),
        ),
        ("令和七年四月二十ー日、二〇二五年四月二一日", "d2025-04-21 d2025-04-21"),
        ("令和七年二月三十日、2025(令和6)年4月2日", "? ?"),
        ("2025/4/1 2 500円 2025年1 1月3日", "d2025-04-01 a500 d2025-11-03"),
        ("2025/04/01-2025/04/30", "d2025-04-01 d2025-04-30"),
        ("2025年11月未定、5月3目標、Hb 9.1g/dL", ""),
    ],
)
def test_what_invoices_print(finder, text, expected):
    assert found(finder, text) == expected


def test_a_neighbour_is_not_mended_into_a_field(finder):
    assert finder("1,100 内消費税、¥500~、料金500円、ランチ五百円")._.ocr_edits == []
    assert fields(finder("料金500円"))[0]["value"] == "500円"
