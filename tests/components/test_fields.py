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
