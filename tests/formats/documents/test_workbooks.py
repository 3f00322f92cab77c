"""Which cells of a workbook are data, and what else changes when they do."""

import io
import zipfile

import pytest
from given_edits import corrected, source_of, texts, written
from openpyxl import load_workbook
from xlsxwriter import Workbook

from spacy_ocrfix import OcrfixError
from spacy_ocrfix.formats import read_source

NOTES = [["この表について"], ["品名"], ["雷子版は別にある。"], ["以上。"], ["総務課。"]]


def workbook(fill=None, **sheets):
    with Workbook(file := io.BytesIO()) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if fill:
            fill(sheet)
    return file.getvalue()


def values(content, sheet=0):
    return list(load_workbook(io.BytesIO(content), data_only=True).worksheets[sheet].values)


def test_what_is_not_edited_keeps_its_spelling():
    gas = "カ\u3099ス"
    content = workbook(**{gas: [["text", "元"], [f"{gas}と雷気\r\n水道", gas]]})
    assert texts(content) == ["ガスと雷気\n水道"]
    assert values(corrected(content))[1] == (f"{gas}と電気_x000D_\n水道", gas)


def test_no_formula_keeps_a_stale_value():
    def fill(sheet):
        formulas = {"=B3": "雷池", "=表!$A$2": "雷池", "=LEFT(表!A2,1)": "雷", "=B4&1": "雷1"}
        formulas |= {"=表!A3": "水", '="表!A2"&表!B:B': "雷", "=品": "雷池", "=SUM(数)": 3}
        for row, (formula, value) in enumerate(formulas.items(), 1):
            sheet.write_formula(row, 1, formula, None, value)

    source = source_of(workbook(fill, 表=[["text"], ["雷池"], ["水"]], 計算=[["名", "式"]]))
    result = [row[1] for row in values(written(source), 1)[1:]]
    assert result == ["電池", "電池", None, None, "水", "雷", None, 3]
    assert "計算!B4" in source.warnings[-1]


def test_the_cells_of_an_array_formula_are_left():
    def fill(sheet):
        sheet.write_array_formula("A2:A3", "{=B2:B3}", None, "雷池")
        sheet.write("A3", "雷話")

    source = source_of(workbook(fill, 表=[["text", "元"], ["", "雷池"], ["", "雷話"]]))
    assert written(source) == source.content
    assert ["row 2" in source.warnings[0], "row 3" in source.warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("rows", "column"),
    [
        ([["備品の一覧"], [], ["品名"], ["雷池"], ["雷球"]], None),
        ([["", "品名"], ["", "雷池"], ["", "雷球"]], None),
        (
            [
                ["備品の一覧", "", "2021年3月"],
                ["番号", "品名", "数"],
                [1, "雷池", 4],
                [2, "雷球", 1],
            ],
            "2",
        ),
        ([["備品の一覧"], ["番号", "品名", "数"], [1, "雷池", 4], [2, "雷球", 1]], "品名"),
    ],
)
def test_a_title_is_no_data(rows, column):
    assert texts(workbook(表=rows), column=column) == ["雷池", "雷球"]


@pytest.mark.parametrize(("title", "column"), [("text", None), ("品名", "1"), ("品名", "品名")])
def test_a_sheet_of_notes_is_no_data(title, column):
    source = source_of(workbook(注=NOTES, 表=[[title, "数"], ["雷池", 4]]), column=column)
    assert [one.text for one in read_source(source)] == ["雷池"]
    assert "sheet 注" in source.warnings[0]


def test_notes_do_not_stand_in_for_a_column_that_was_not_named():
    with pytest.raises(OcrfixError, match="sheet 表.*--column from 品名, 数"):
        texts(workbook(注=NOTES, 表=[["品名", "数"], ["雷池", 4]]))


@pytest.mark.parametrize(
    ("header", "codes"),
    [
        ("〒,住所,勤務先郵便番号,勤務先住所", ["0", "2"]),
        ("住所,Zip,勤務先住所,勤務先〒", ["1", "3"]),
        ("郵便番号,住所,電話,勤務先住所", ["0", None]),
    ],
)
def test_each_address_gets_its_own_postal_code(header, codes):
    book = workbook(表=[header.split(","), [0, 1, 2, 3]])
    for content in (book, f"{header}\n0,1,2,3\n"):
        lattices = read_source(source_of(content, column=["住所", "勤務先住所"]))
        assert [one.meta.get("postal_code") for one in lattices] == codes


def test_address_columns_are_added(command, write, tmp_path):
    rows = [["名簿"], [], ["住所", "備考"], ["北海道函館市東雲町4-13"], ["不明", "", "欄外"]]
    path, out = write("a.xlsx", workbook(表=rows)), tmp_path / "out/a.xlsx"
    options = ["--config", "address", "--column", "住所", "--to", "same", "--address-columns"]
    command("correct", path, *options, "-o", out.parent)
    header, found, unknown = values(out.read_bytes())[2:]
    assert header[3:] == ("prefecture", "city", "town", "postal_code", "confidence")
    assert found[3:7] == ("北海道", "函館市", "東雲町", "040-0036") and found[7] > 0.9
    assert unknown[:4] == ("不明", None, "欄外", None)
    assert b'ref="A1:H' in zipfile.ZipFile(out).read("xl/worksheets/sheet1.xml")
