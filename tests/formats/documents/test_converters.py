"""Converters' JSON. 雷 is to be corrected, and 蕾 stands for one that must stay."""

import json

import pytest
from given_edits import corrected, source_of, texts

from spacy_ocrfix import OcrfixError
from spacy_ocrfix.formats import format_of, read_source


def item(text, page=1, **more):
    prov = [{"page_no": page, "charspan": [0, len(text)]}]
    return {"label": "text", "text": text, "orig": text, "prov": prov} | more


def docling(*items, **more):
    body = {"children": [{"$ref": f"#/texts/{n}"} for n in range(len(items))][::-1]}
    return {"schema_name": "DoclingDocument", "name": "蕾", "body": body, "texts": items} | more


def block(*lines):
    return {"lines": [{"spans": [{"type": "text", "content": x} for x in own]} for own in lines]}


TABLE = "<table><tr><td title='蕾'>雷池 &amp; 線</td><td>4</td></tr></table>"
CELL = {"text": "雷池"}
FILES = {
    "docling": (
        docling(
            item("夜の雷車", 2),
            item("朝の雷車", orig="1. 朝の雷車"),
            tables=[
                {"prov": [{"page_no": 1}], "data": {"table_cells": [CELL], "grid": [[CELL] * 2]}}
            ],
        ),
        ["朝の雷車\n雷池", "夜の雷車"],
    ),
    "mineru list": (
        [
            {"type": "list", "list_items": ["雷話", "雷報"], "page_idx": 0},
            {
                "type": "table",
                "img_path": "蕾",
                "table_body": TABLE,
                "table_caption": ["表"],
                "page_idx": 1,
            },
        ],
        ["雷話\n雷報", "表\n雷池 & 線\n4"],
    ),
    "mineru list by pages": (
        [
            [
                {
                    "type": "title",
                    "content": {"title_content": block(["雷", "車"])["lines"][0]["spans"]},
                }
            ],
            [],
        ],
        ["雷車", ""],
    ),
    "mineru middle": (
        {
            "pdf_info": [
                {
                    "page_idx": 0,
                    "para_blocks": [block(["朝の", "雷"], ["車と雷話"])],
                    "preproc_blocks": [block(["朝の", "雷"])],
                },
                {
                    "page_idx": 1,
                    "preproc_blocks": [block(["車と雷話"])],
                    "discarded_blocks": [block(["2"])],
                },
            ]
        },
        ["朝の雷\n車と雷話", "2"],
    ),
    "marker": (
        {
            "block_type": "Document",
            "children": [
                {
                    "id": "/page/0/Page/1",
                    "html": "<content-ref src='蕾'></content-ref>",
                    "children": [
                        {"html": "<h1>朝の<b>雷</b>車</h1>", "children": None},
                        {
                            "html": TABLE,
                            "children": [
                                {"block_type": "TableCell", "html": "<td>雷池 &amp; 線</td>"}
                            ],
                        },
                    ],
                }
            ],
            "metadata": {"table_of_contents": [{"title": "朝の雷車", "page_id": 0}]},
        },
        ["朝の雷車\n雷池 & 線\n4"],
    ),
    "mistral": (
        {
            "pages": [
                {
                    "index": 0,
                    "markdown": "# 朝の雷車\n\n港",
                    "blocks": [{"content": "朝の雷車"}],
                    "footer": "雷",
                },
                {"index": 1, "markdown": "", "tables": [{"id": "蕾", "content": TABLE}]},
            ]
        },
        ["# 朝の雷車\n\n港\n雷", "雷池 & 線\n4"],
    ),
    "dots-ocr": (
        [
            {"bbox": [0, 0, 9, 9], "category": "Picture"},
            {"bbox": [0, 0, 9, 9], "category": "Text", "text": 'カ\u3099ス "𠮷" \\ 雷車'},
            {"bbox": [0, 0, 9, 9], "category": "Table", "text": TABLE},
        ],
        ['ガス "𠮷" \\ 雷車\n雷池 & 線\n4'],
    ),
    "mokuro": (
        {"volume": "蕾", "pages": [{"blocks": []}, {"blocks": [{"lines": ["朝の", "", "雷車"]}]}]},
        ["", "朝の\n雷車"],
    ),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("style", [{"ensure_ascii": False, "indent": "\t"}, {}])
def test_each_tools_text_is_found_and_only_it_changes(name, style):
    value, pages = FILES[name]

    def spelled(*changes):
        text = json.dumps(value, ensure_ascii=False)
        for old, new in changes:
            text = text.replace(old, new)
        return json.dumps(json.loads(text), **style).replace("\n", "\r\n").replace(": 0", ": 0.00")

    content = spelled("蕾雷")
    assert format_of(source_of(content)) == name.split()[0]
    assert texts(content) == pages
    assert corrected(content).decode() == spelled("雷電", "蕾雷")


def test_doclings_spans_follow_the_text():
    prov = [{"page_no": 1, "charspan": [0, 4]}, {"page_no": 2, "charspan": [4, 7]}]
    listed = item("1. 朝のの港") | {"text": "朝のの港"}
    written = json.loads(corrected(json.dumps(docling(item("朝ののフ刂刂だ", prov=prov), listed))))
    broken, listed = written["texts"]
    assert [broken["text"][slice(*one["charspan"])] for one in broken["prov"]] == [
        "朝のフ",
        "リーリーだ",
    ]
    assert (listed["orig"], listed["prov"][0]["charspan"]) == ("1. 朝の港", [0, 6])


def test_mistrals_words_follow_the_text():
    words = [{"text": "フ刂", "start_index": 0}, {"text": "雷車", "start_index": 3}]
    page = {
        "index": 0,
        "markdown": "フ刂 雷車",
        "confidence_scores": {"word_confidence_scores": words},
    }
    (page,) = json.loads(corrected(json.dumps({"pages": [page]})))["pages"]
    assert page["confidence_scores"]["word_confidence_scores"] == [
        {"text": "フリー", "start_index": 0},
        {"text": "電車", "start_index": 4},
    ]


def test_formulas_and_links_stay(command, write):
    wrong = "この間題を検討する。"
    cells = [("Text", f"{wrong}[図](この間題を検討する)"), ("Formula", wrong)]
    content = json.dumps(
        [{"bbox": [], "category": k, "text": t} for k, t in cells], ensure_ascii=False
    )
    out, _ = command("correct", write("a.json", content), "--to", "same")
    assert out == content.replace("間", "問", 1)


def test_bad_files_are_named():
    with pytest.raises(OcrfixError, match="#/texts/0 leads nowhere"):
        texts(json.dumps(docling(item("港"), texts=[])))
    with pytest.raises(OcrfixError, match="same key twice"):
        corrected('{"pages": [{"index": 0, "index": 0, "markdown": "雷"}]}')
    with pytest.raises(OcrfixError, match="Image open failed"):
        texts('{"code": 202, "data": "Image open failed."}')


def quad(top):
    corners = {"topLeft": (0.1, top), "bottomRight": (0.5, top + 0.05)}
    return {name: {"x": x, "y": y} for name, (x, y) in corners.items()}


LINES = [("下にある二行目", 0.3), ("上にある一行目", 0.1)]
ANSWER = json.dumps(
    {
        "code": 100,
        "data": [
            {"text": t, "score": 0.5, "box": [[9, y * 200], [149, y * 200 + 20]]} for t, y in LINES
        ],
    }
)


@pytest.mark.parametrize(
    "content",
    [
        json.dumps([[text, 0.5, [0.1, 0.95 - top, 0.4, 0.05]] for text, top in LINES]),
        json.dumps([[text, 0.5, [9, top * 200, 149, top * 200 + 20]] for text, top in LINES]),
        json.dumps(
            {"observations": [{"text": t, "confidence": 0.5, "quad": quad(y)} for t, y in LINES]}
        ),
        json.dumps(
            [
                {"text": t, "confidence": 0.5, "box": {"x": 0.1, "y": 0.9 - y, "w": 0.4, "h": 0.05}}
                for t, y in LINES
            ]
        ),
        ANSWER,
        f"RapidOCR-json v1.1.0\r\nOCR init completed.\r\n{ANSWER}\r\n",
    ],
)
def test_lists_of_boxes(content):
    (lattice,) = read_source(source_of(content))
    assert lattice.text == "上にある一行目\n下にある二行目"
    left, top, right, bottom = lattice.layouts[0].box
    assert (right - left) / (bottom - top) == pytest.approx(7)
    assert next(iter(lattice.lines())).segments[0].word_confidence == 0.5


def test_a_blank_picture_is_a_blank_page():
    assert texts(f'{{"code": 101, "data": "No text found"}}\n{ANSWER}')[0] == ""
