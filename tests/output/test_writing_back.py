"""A file that is written back agrees with itself. The edits are given, so no model is involved."""

import io
import re
import zipfile

import pytest
from given_edits import corrected
from lxml import etree

from spacy_ocrfix import OcrfixError
from spacy_ocrfix.formats import read_source
from spacy_ocrfix.formats.source import Source


def alto(*lines):
    body = "".join(f"<TextLine>{line}</TextLine>" for line in lines)
    return etree.fromstring(corrected(f"<alto><Page><TextBlock>{body}</TextBlock></Page></alto>"))


def test_alto_has_a_digit_and_a_glyph_for_each_character():
    glyphs = "".join(f'<Glyph ID="g{n}" CONTENT="{char}"/>' for n, char in enumerate("朝ののフ刂"))
    root = alto(f'<String CONTENT="朝ののフ刂" CC="0 1 2 3 4">{glyphs}</String>')
    assert root.xpath("//Glyph/@CONTENT") == list("朝のフリー")
    assert root.xpath("//String/@CONTENT | //@CC") == ["朝のフリー", "0 1 3 4 4"]
    assert root.xpath("//@ID") == ["g0", "g1", "g3", "g4"]


def test_alto_loses_an_emptied_string_with_its_space():
    root = alto('<String CONTENT="朝の"/><String CONTENT="の"/><SP/><String CONTENT="港"/>')
    assert [e.get("CONTENT") for e in root.find(".//TextLine")] == ["朝の", "港"]


def test_both_halves_of_a_broken_word_hold_the_corrected_whole():
    half = '<String CONTENT="{}" SUBS_TYPE="HypPart{}" SUBS_CONTENT="雷話雷報"/>'.format
    assert alto(half("雷話", 1), half("雷報", 2)).xpath("//@SUBS_CONTENT") == ["電話電報"] * 2


def equiv(text):
    return f"<TextEquiv><PlainText>{text}</PlainText><Unicode>{text}</Unicode></TextEquiv>"


@pytest.mark.parametrize("last_word", ["雷車", "雷東"])
def test_page_is_corrected_at_every_level(last_word):
    words = "".join(f"<Word>{equiv(word)}</Word>" for word in ("朝の", "の", last_word))
    whole = equiv("朝のの雷車")
    inner = f"<TextRegion><TextLine>{words}{whole}</TextLine>{whole}</TextRegion>"
    root = etree.fromstring(
        corrected(f"<PcGts><Page><TextRegion>{inner}{whole}</TextRegion></Page></PcGts>")
    )
    expected = ["朝の", "電" + last_word[1], *["朝の電車"] * 3]
    assert root.xpath("//Unicode/text()") == root.xpath("//PlainText/text()") == expected
    assert len(root.xpath("//Word")) == 2


@pytest.mark.parametrize("declared", ["Shift_JIS", "UTF-8"])
def test_hocr_declares_its_true_encoding_and_corrects_each_copy(declared):
    page = (
        f'<html><head><meta charset="{declared}"/></head><body><div class="ocr_page"><span '
        'class="ocr_line">あさの雷車にのる<span class="ocrx_word">あさの雷車にのる</span></span>'
        "</div></body></html>"
    )
    expected = page.replace("雷", "電").replace(declared, "utf-8")
    assert corrected(page.encode("cp932")).decode().strip() == expected
    unedited = page.replace("雷", "電").encode("cp932")
    assert corrected(unedited) == (unedited if declared != "UTF-8" else expected.encode() + b"\n")


@pytest.mark.parametrize("encoding", ["cp932", "utf-16", "utf-8-sig", "euc_jp"])
@pytest.mark.parametrize("name", ["a.txt", "a.csv"])
def test_the_encoding_and_line_ends_are_kept_on_request(name, encoding):
    text = "text\r\nあさの雷車にのる\nよるの雷話にでる\r\n"
    kept = corrected(text.encode(encoding), name, keep_encoding=True)
    assert kept == text.replace("雷", "電").encode(encoding)
    assert "電車" in corrected(text.encode(encoding), name).decode()


@pytest.mark.parametrize("columns", [["備考", "品名"], ["3", "2"]])
@pytest.mark.parametrize("title", ["", "雷気の台帳\n\n", "雷気の台帳;;\n四月, 五月;;\n"])
def test_a_title_is_passed_over_and_several_columns_are_corrected(title, columns):
    table = title + "id;品名;備考\n雷1;雷池;雷話で注文\n雷2;雷球;なし\n雷3;紙;なし\n"
    assert corrected(table, "a.csv", column=columns).decode() == re.sub(";雷", ";電", table)
    lattices = list(read_source(Source("a.csv", table.encode(), column=columns)))
    assert [one.meta["id"] for one in lattices[:2]] == ["雷1:備考", "雷1:品名"]


def test_only_the_edited_cells_of_a_workbook_change():
    from openpyxl import Workbook, load_workbook
    from openpyxl.cell.rich_text import CellRichText, TextBlock
    from openpyxl.cell.text import InlineFont

    book = Workbook()
    rich = CellRichText("朝の", TextBlock(InlineFont(b=True), "雷車"))
    for row in (["台帳"], [], ["品名", "元"], ["雷池", "雷池"], ["＿1+1", "=1+1"], [rich, 7]):
        book.active.append(row)
    book.create_sheet("表紙").append(["雷"])
    book.save(file := io.BytesIO())
    written = io.BytesIO(corrected(file.getvalue(), column="品名"))
    sheet = load_workbook(written, rich_text=True).active
    assert list(sheet.values)[3:5] == [("電池", "雷池"), ("=1+1", "=1+1")]
    assert (sheet["A5"].data_type, sheet["B5"].data_type) == ("s", "f")
    assert sheet["A6"].value[1].text == "電車" and sheet["A6"].value[1].font.b
    before, after = zipfile.ZipFile(file), zipfile.ZipFile(written)
    changed = [name for name in before.namelist() if before.read(name) != after.read(name)]
    assert changed == ["xl/worksheets/sheet1.xml"]
    with pytest.raises(OcrfixError, match="workbook is damaged"):
        corrected(file.getvalue()[:-30], column="品名")


@pytest.mark.parametrize(
    ("member", "cause"),
    [("ppt/presentation.xml", "a PowerPoint file: save it"), ("a.txt", "a zip archive: unpack it")],
)
def test_an_archive_is_named_as_what_it_is(member, cause):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(member, "港")
    with pytest.raises(OcrfixError, match=cause):
        corrected(file.getvalue())


def test_a_string_that_cells_share_is_corrected_only_in_the_chosen_column():
    from openpyxl import load_workbook
    from xlsxwriter import Workbook  # it shares strings, as Excel does

    with Workbook(file := io.BytesIO()) as book:
        for sheet in (book.add_worksheet("四月"), book.add_worksheet("五月")):
            sheet.write_row("B2", ["品名", "元"])
            sheet.write_row("B3", ["雷池", "雷池"])
        sheet.insert_textbox("E1", "注記")
    lattices = read_source(Source("a", file.getvalue(), column="品名"))
    assert [one.meta["id"] for one in lattices] == ["四月!1", "五月!1"]
    written = io.BytesIO(corrected(file.getvalue(), column="品名"))
    assert [list(own.values)[2][1:] for own in load_workbook(written)] == [("電池", "雷池")] * 2
    assert "注記" in zipfile.ZipFile(written).read("xl/drawings/drawing1.xml").decode()
