"""Text is found wherever a format allows it, and in the order that the file declares."""
# ruff: noqa: E501  (a sample file a line)

import json

import pytest

from spacy_ocrfix import OcrfixError
from spacy_ocrfix.formats import read_source
from spacy_ocrfix.formats.source import Source

BOX = [[0, 0], [90, 0], [90, 30], [0, 30]]
LOWER = [[0, 40], [90, 40], [90, 70], [0, 70]]
TWO_LINES = "朝の列車\n夜の港"


def source_of(content):
    text = content if isinstance(content, str) else json.dumps(content)
    return Source("input", text.encode())


def read(content):
    return list(read_source(source_of(content)))


def hocr(body):
    return f'<html><head><title>題</title></head><body><div class="ocr_page">{body}</div></body></html>'


def word(text):
    return f'<span class="ocrx_word">{text}</span>'


def alto(body, head=""):
    return f"<alto>{head}<Page><TextBlock>{body}</TextBlock></Page></alto>"


def strings(*words, joint="<SP/>"):
    return "<TextLine>" + joint.join(f'<String CONTENT="{w}"/>' for w in words) + "</TextLine>"


def equiv(text):
    return f"<TextEquiv><Unicode>{text}</Unicode></TextEquiv>"


def page(body):
    return f"<PcGts><Page>{body}</Page></PcGts>"


def anchored(start, end, **more):
    segment = {"endIndex": str(end)} | ({"startIndex": str(start)} if start else {})
    return {"layout": {"textAnchor": {"textSegments": [segment]}, **more}}


PADDLE = {"rec_texts": ["夜の港", "朝の列車"], "rec_polys": [LOWER, BOX]}
FILES = {
    "hocr paragraphs": hocr('<p class="ocr_par">朝の<b>列車</b></p><p class="ocr_par">夜の港</p>'),
    "hocr cells": hocr("<table><tr><td>朝の列車</td><td>夜の港</td></tr></table>"),
    "hocr beside a line": hocr('<p>朝の列車<span class="ocr_line">夜の港</span></p>'),
    "hocr beside words": hocr(f'<span class="ocr_line">{word("朝")}の{word("列車")}</span><span class="ocr_line">夜{word("の港")}</span>'),
    "hocr repeated": hocr(f'<span class="ocr_line">朝の列車{word("朝の")}{word("列車")}</span><p>夜の港</p>'),
    "hocr alternatives": hocr('<span class="ocr_line">朝の<span class="alternatives"><ins>列</ins><del>例</del></span>車</span><p>夜の港</p>'),
    "hocr only boxes": hocr('<span class="ocr_line">朝の列車</span><span class="ocr_line">夜の港<span class="ocr_cinfo" title="x_bboxes 0 0 9 9 9 0 18 9 18 0 27 9"/></span>'),
    "alto lines": alto('<TextLine ID="a"><String CONTENT="夜の港"/></TextLine><TextLine ID="b"><String CONTENT="朝の列車"/></TextLine>', '<ElementRef REF="b a"/>'),
    "alto strings": alto('<TextLine><String ID="a" CONTENT="列車"/><String ID="b" CONTENT="朝の"/></TextLine>' + strings("夜の港"), '<ElementRef REF="b"/><ElementRef REF="a"/>'),
    "alto glyphs": alto(strings("朝の列車") + '<TextLine><String CONTENT=""><Glyph CONTENT="夜"/></String><String CONTENT="の港"/></TextLine>'),
    "page index": page(f'<TextRegion><TextLine index="10">{equiv("夜の港")}</TextLine><TextLine index="9">{equiv("朝の列車")}</TextLine></TextRegion>'),
    "page custom": page(f'<TextRegion custom="readingOrder {{index:1;}}">{equiv("夜の港")}</TextRegion><TextRegion custom="readingOrder {{index:0;}}">{equiv("朝の列車")}</TextRegion>'),
    "page cells": page(f'<TableRegion><TableCell row="1" col="0">{equiv("夜の港")}</TableCell><TableCell row="0" col="1"><TextLine>{equiv("朝の列車")}</TextLine></TableCell></TableRegion>'),
    "page empty line": page(f"<TextRegion><TextLine><Word>{equiv('朝の列車')}</Word>{equiv('')}</TextLine><TextLine><TextEquiv><PlainText>夜の港</PlainText><Unicode/></TextEquiv></TextLine></TextRegion>"),
    "abbyy": '<document xmlns="http://abbyy.com/x"><page><text><par><line><formatting>朝の<charParams>列</charParams>車</formatting></line></par><par>夜の港</par></text></page></document>',
    "ndlocr": '<OCRDATASET><PAGE><LINE ORDER="2" STRING="夜の港"/><LINE ORDER="1"><CHAR MOJI="朝"/><CHAR MOJI="の列車"/></LINE><LINE/></PAGE></OCRDATASET>',
    "kotenseki": [[[0, 40, 90, 70, "朝の列車"], [0, 0, 90, 30, "夜の港"]]],
    "kotenseki with its image": {"imginfo": {}, "contents": [[0, 0, 9, 9, "朝の列車"], [0, 9, 9, 19, "夜の港"]]},
    "azure sdk": {"analyze_result": {"read_results": [{"lines": [{"text": "朝の列車", "bounding_box": BOX}, {"text": "", "words": [{"text": "夜の港"}]}]}]}},
    "azure words": {"analyzeResult": {"pages": [{"words": [{"content": "朝の列車", "polygon": BOX, "span": {"offset": 0}}, {"content": "夜の港", "polygon": LOWER, "span": {"offset": 5}}]}]}},
    "azure content": {"analyzeResult": {"content": TWO_LINES, "pages": [{}]}},
    "google text": {"full_text_annotation": {"text": TWO_LINES, "pages": [{"blocks": []}]}},
    "paddle served": {"result": {"ocrResults": [{"prunedResult": PADDLE}]}},
    "paddle structure": {"overall_ocr_res": {"rec_texts": ["夜の港", "朝の列車"], "rec_polys": [BOX, LOWER]}, "parsing_res_list": [{"block_bbox": [0, 40, 90, 70]}, {"block_bbox": [0, 0, 90, 30]}]},
    "paddle blocks": {"res": {"parsing_res_list": [{"block_content": TWO_LINES}]}},
    "paddle regions": [{"bbox": [0, 0, 90, 70], "res": [{"text": "夜の港", "text_region": LOWER}, {"text": "朝の列車", "text_region": BOX}]}],
    "yomitoku": {"words": [], "paragraphs": [{"order": 1, "box": [0, 0, 9, 9], "contents": "夜の港"}, {"order": 0, "box": [0, 9, 9, 19], "contents": "朝の列車"}]},
}  # fmt: skip


@pytest.mark.parametrize("name", FILES)
def test_text_is_found_and_ordered(name):
    source = source_of(FILES[name])
    assert [lattice.text for lattice in read_source(source)] == [TWO_LINES]
    assert not source.warnings


def test_named_entities_of_xhtml():
    assert read(hocr("<p>&copy;&nbsp;港 &amp;lt;</p>"))[0].text == "© 港 &lt;"


def test_alto_spaces_are_real_unless_every_word_has_one():
    assert read(alto(strings("青木", "春", "石田", "冬")))[0].text == "青木 春 石田 冬"
    assert read(alto(strings("朝", "の", "列車", "に", "乗る")))[0].text == "朝の列車に乗る"


@pytest.mark.parametrize(
    ("other", "score"), [("0.96", 0.07), ("0.100", 0.07), ("1.0", 0.7), ("0.875", 0.7)]
)
def test_tesseracts_scores_are_percentages_only_if_all_can_be(other, score):
    line = (
        f'<TextLine><String CONTENT="朝" WC="0.7"/><String CONTENT="夜" WC="{other}"/></TextLine>'
    )
    (lattice,) = read(alto(line, "<softwareName>tesseract 5</softwareName>"))
    assert lattice.word_confidences[0] == pytest.approx(score)


def test_document_ai_keeps_its_pages_and_scores():
    shape = {"normalizedVertices": [{}, {"x": 0.5, "y": 0.25}]}
    first = anchored(0, 5) | {
        "dimension": {"width": 200, "height": 100},
        "lines": [anchored(0, 5, boundingPoly=shape)],
        "tokens": [anchored(0, 2, confidence=0.5), anchored(2, 5, confidence=0.75)],
    }
    second = anchored(5, 9) | {"tokens": [anchored(5, 9, confidence=0.25)]}
    one, two = read({"document": {"text": TWO_LINES + "\n", "pages": [first, second]}})
    assert (one.text, two.text) == ("朝の列車", "夜の港")
    assert one.word_confidences.tolist() == [0.5, 0.5, 0.75, 0.75]
    assert one.layouts[0].box == (0, 0, 100, 25) and two.word_confidences[0] == 0.25


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (page(f"<TextRegion>{equiv('目次')}</TextRegion><Note>港の倉庫には去年の秋から古い機械が置かれたままである</Note>"), "not read as page, such as 港の倉庫"),
        ({"rec_texts": ["目次"], "other": "港の倉庫には去年の秋から古い機械が置かれたままである"}, "not read as paddleocr, such as 港の倉庫"),
        (page(""), "no text was found"),
        ({"text": "", "body": "港"}, "no text was found"),
    ],
)  # fmt: skip
def test_unread_text_gets_a_warning(content, warning):
    source = source_of(content)
    list(read_source(source))
    assert len(source.warnings) == 1 and warning in source.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (alto('<TextLine HPOS="x" VPOS="0" WIDTH="1" HEIGHT="1"/>'), "line 1: 'x' stands where a number belongs"),
        ({"img_width": 1, "blocks": [{"lines": 3}]}, "block 1: a number stands where the format has another kind of value"),
        ('{"text" "a"}', "line 1, column 9: not valid JSON ('\"' cannot stand here)"),
    ],
)  # fmt: skip
def test_errors_are_in_our_own_words(content, cause):
    with pytest.raises(OcrfixError) as error:
        read(content)
    assert str(error.value) == f"input: {cause}"
