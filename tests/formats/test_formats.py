"""Each format holds the same two columns of vertical text, or else a case of its own."""

import io
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spacy_ocrfix
from spacy_ocrfix import Lattice, OcrfixError, formats
from spacy_ocrfix.formats import format_of, read_source
from spacy_ocrfix.formats.documents.jsonl import to_record
from spacy_ocrfix.formats.source import Source
from spacy_ocrfix.output import same

ONE, TWO = "政府は新しい法津を制定し", "た。"
TEXT = f"{ONE}\n{TWO}"
LINES = [(ONE, (60, 0, 80, 240)), (TWO, (30, 0, 50, 40))]


def each(template, joint=""):
    return joint.join(
        template.format(text=text, l=a, t=b, r=c, b=d, w=c - a, h=d - b, n=n)
        for n, (text, (a, b, c, d)) in enumerate(LINES, 1)
    )


def quad(box):
    return [[box[0], box[1]], [box[2], box[1]], [box[2], box[3]], [box[0], box[3]]]


def symbols(text):
    end = {"property": {"detectedBreak": {"type": "EOL_SURE_SPACE"}}}
    return [
        {"text": char, "confidence": 0.9} | (end if n == len(text) else {})
        for n, char in enumerate(text, 1)
    ]


XML = {
    "hocr": "<html><body><div class='ocr_page'>"
    + each(
        "<span class='ocr_line' title='bbox {l} {t} {r} {b}'><span class='ocrx_word' title='x_wconf 80'><em>{text}</em></span></span>"
    )
    + "</div></body></html>",
    "alto": '<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"><!-- kept --><Layout><Page><TextBlock>'
    + each(
        '<TextLine HPOS="{l}" VPOS="{t}" WIDTH="{w}" HEIGHT="{h}"><String CONTENT="{text}" WC="0.8"/></TextLine>'
    )
    + "</TextBlock></Page></Layout></alto>",
    "page": '<pc:PcGts xmlns:pc="urn:page"><pc:Page><pc:TextRegion id="a">'
    + each(
        '<pc:TextLine><pc:Coords points="{l},{t} {r},{b}"/><pc:TextEquiv><pc:Unicode>{text}</pc:Unicode></pc:TextEquiv></pc:TextLine>'
    )
    + f"<pc:TextEquiv><pc:Unicode>{TEXT}</pc:Unicode></pc:TextEquiv></pc:TextRegion></pc:Page></pc:PcGts>",
    "ndlocr": "<OCRDATASET><PAGE><TEXTBLOCK>"
    + each('<LINE X="{l}" Y="{t}" WIDTH="{w}" HEIGHT="{h}" ORDER="{n}" STRING="{text}"/>')
    + "</TEXTBLOCK></PAGE></OCRDATASET>",
}
BACKWARDS = LINES[::-1]
JSON = [
    ("jsonl", {"lines": [{"segments": [{"candidates": [c]} for c in text]} for text, _ in LINES]}),
    ("ndlocr-json", {"imginfo": {}, "contents": [[{"text": t, "boundingBox": quad(b)} for t, b in LINES]]}),
    ("ndl", {"hit": 1, "list": [{"coordjson": json.dumps([dict(zip(("contenttext", "xmin", "ymin", "xmax", "ymax"), (t, *b), strict=True)) for t, b in BACKWARDS * 2])}]}),
    ("google", {"responses": [{"fullTextAnnotation": {"pages": [{"blocks": [{"paragraphs": [{"words": [{"symbols": symbols(t)} for t, _ in LINES]}]}]}]}}]}),
    ("google", {"textAnnotations": [{"description": TEXT}, *({"description": t} for t, _ in LINES)]}),
    ("azure", {"readResult": {"blocks": [{"lines": [{"text": t, "words": [{"text": c, "confidence": 0.9} for c in t]} for t, _ in LINES]}]}}),
    ("azure", {"analyzeResult": {"pages": [{"words": [{"content": c, "span": {"offset": n}} for n, c in enumerate(ONE + TWO)], "lines": [{"content": t, "spans": [{"offset": (ONE + TWO).index(t), "length": len(t)}]} for t, _ in LINES]}]}}),
    ("paddleocr", [[[quad(b), [t, 0.9]] for t, b in BACKWARDS]]),
    ("paddleocr", {"res": {"rec_texts": [TWO, ONE], "rec_scores": [0.9, 0.8], "rec_polys": [quad(b) for _, b in BACKWARDS]}}),
    ("paddleocr", [[[quad(b), t, 0.9] for t, b in BACKWARDS], [0.1, 0.2, 0.3]]),
    ("paddleocr", [{"box": quad(b), "txt": t, "score": 0.9} for t, b in BACKWARDS]),
    ("paddleocr", [json.dumps({"boxes": quad(b), "text": t, "confident": 0.4}) for t, b in BACKWARDS]),
    ("yomitoku", {"words": [{"content": t, "points": quad(b), "rec_score": 0.5} for t, b in BACKWARDS]}),
    ("mokuro", {"img_width": 99, "blocks": [{"vertical": True, "lines": [ONE, TWO], "lines_coords": [quad(b) for _, b in LINES]}]}),
]  # fmt: skip
SAMPLES = [
    *XML.items(),
    *((name, json.dumps(value, ensure_ascii=False)) for name, value in JSON),
    ("abbyy", '<document xmlns="http://www.abbyy.com/FineReader_xml/x"><page><text>' + each("<line><formatting>{text}</formatting></line>") + "</text></page></document>"),
    ("tesseract-tsv", "1\t1\t0\t0\t0\t0\t0\t0\t99\t99\t-1\t\n" + each("4\t1\t1\t1\t{n}\t0\t{l}\t{t}\t{w}\t{h}\t-1\t\n5\t1\t1\t1\t{n}\t1\t{l}\t{t}\t{w}\t{h}\t91.5\t{text}\n")),
    ("paddleocr", "".join(f"({quad(b)}, {t!r}, np.float64(0.5))\n" for t, b in BACKWARDS)),
    ("paddleocr", "a.png\t" + json.dumps([{"transcription": t, "points": quad(b)} for t, b in BACKWARDS])),
    ("text", TEXT),
]  # fmt: skip


def source_of(content, name="input", **options):
    return Source(name, content if isinstance(content, bytes) else content.encode(), **options)


def read(content, name="input", **options):
    return list(read_source(source_of(content, name, **options)))


def written_back(nlp, source):
    return same.part(source, (nlp(spacy_ocrfix.make_doc(nlp, one)) for one in read_source(source)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
@pytest.mark.parametrize(("name", "content"), SAMPLES, ids=[name for name, _ in SAMPLES])
def test_a_format_is_recognised_and_read_in_order(name, content, encoding):
    source = source_of(content.replace("\n", "\r\n").encode(encoding))
    assert format_of(source) == name
    assert [lattice.text for lattice in read_source(source)] == [TEXT]


@given(st.sampled_from(SAMPLES), st.data())
def test_a_spoiled_file_is_read_or_refused_in_one_line(sample, data):
    content = sample[1].encode()
    start = data.draw(st.integers(0, len(content)))
    end = data.draw(st.sampled_from([start, start + 1, start + 7, len(content)]))
    filling = data.draw(
        st.sampled_from([b"", b"-1", b"NaN", b"null", b"\xff", b"[", b'"', b"1e999", b"\\ud800"])
    )
    try:
        lattices = read(content[:start] + filling + content[end:])
    except OcrfixError as error:
        assert str(error).startswith("input: ") and "\n" not in str(error)
    else:
        assert all(Lattice.from_dict(one.to_dict()).text == one.text for one in lattices)


@pytest.mark.parametrize("name", XML)
def test_xml_is_written_back_with_nothing_else_changed(nlp, name):
    mended = XML[name].replace("津", "律")
    assert written_back(nlp, source_of(XML[name])).decode().strip() == mended.replace("'", '"')
    assert written_back(nlp, source_of(mended)) == mended.encode()


def test_a_real_page_is_written_back(nlp, assets):
    source = Source.of_file(assets / "page.hocr")
    (doc,) = nlp.pipe(spacy_ocrfix.read(assets / "page.hocr", nlp))
    assert doc._.ocr_edits and read(written_back(nlp, source))[0].text == doc._.ocr_corrected


def test_csv_keeps_its_other_cells_and_quoting(nlp):
    table = f'id,本文,note\r\n7,{ONE}{TWO},=1+1\r\n8,"a ""b""\r\nc", x \r\n9\r\n'
    source = source_of(table, "rows.csv", column="本文")
    assert [(one.meta["id"], one.text) for one in read_source(source)][1:] == [
        ("8", 'a "b"\nc'),
        ("9", ""),
    ]
    assert written_back(nlp, source).decode() == table.replace("津", "律")


def test_no_formula_is_introduced():
    edits = [[spacy_ocrfix.Edit(0, 1, "二", "=", 1.0)]]
    assert formats.table.write_back(source_of("text\n二1+1\n", "a.csv"), edits) == b"text\n'=1+1\n"


def test_hocr_choices_boxes_and_confidences(assets):
    (lattice,) = read((assets / "page.hocr").read_bytes())
    segments = [segment for line in lattice.lines() for segment in line.segments]
    assert lattice.engine == "tesseract" and sum(len(one.candidates) > 2 for one in segments) > 50
    assert all(
        one.box and 0 <= one.candidates[0][1] <= 1
        for one in segments
        if one.candidates[0][0] != " "
    )


@pytest.mark.parametrize(
    "content",
    [
        '<alto><Page><TextBlock><TextLine><String CONTENT="間"><Glyph CONTENT="間" GC="0.6"><Variant CONTENT="問" VC="0.4"/></Glyph></String></TextLine></TextBlock></Page></alto>',
        '<PcGts><Page><TextRegion><TextLine><Word><Glyph><TextEquiv index="2" conf="0.4"><Unicode>問</Unicode></TextEquiv><TextEquiv index="1" conf="0.6"><Unicode>間</Unicode></TextEquiv></Glyph></Word></TextLine></TextRegion></Page></PcGts>',
        '<document xmlns="http://abbyy.com/FineReader_xml"><page><text><line><formatting><charParams charConfidence="60"><charRecVariants><charRecVariant charConfidence="40">問</charRecVariant></charRecVariants>間</charParams></formatting></line></text></page></document>',
        '<div class="ocr_page"><span class="ocr_line"><span class="ocrx_word"><span class="alternatives"><ins title="nlp 0.5108256">間</ins><del title="nlp 0.9162907">問</del></span></span></span></div>',
    ],
)  # fmt: skip
def test_alternatives_are_kept(content):
    assert read(content)[0].segment(0).candidates == [
        ("間", pytest.approx(0.6)),
        ("問", pytest.approx(0.4)),
    ]


def test_a_lattice_goes_through_json_whole(assets):
    (lattice,) = read((assets / "page.hocr").read_bytes())
    (again,) = read(json.dumps(to_record(lattice)))
    assert (again.text, again.candidate_text, again.layouts) == (
        lattice.text,
        lattice.candidate_text,
        lattice.layouts,
    )
    assert np.allclose(again.probabilities, lattice.probabilities, equal_nan=True)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "euc_jp", "iso2022_jp", "cp932"])
def test_text_with_no_mark_of_its_encoding(encoding):
    text = "会議の資料は、前日までに配布します。\n"
    assert read(text.encode(encoding))[0].text == text


def test_decomposed_voicing_is_composed():
    assert read("テ\u3099ータ\r\n")[0].text == "データ\n"


def layout_of(*lines):
    rows = [{"box": box, "segments": [{"candidates": [c]} for c in text]} for text, box in lines]
    return read(json.dumps({"lines": rows}))[0]


def test_ruby_is_kept_out_of_the_context(nlp):
    lattice = layout_of(
        ("政府は新しい法", [0, 0, 140, 20]),
        ("せいてい", [40, 24, 80, 33]),
        ("津を制定した。", [0, 34, 140, 54]),
    )
    assert [layout.ruby for layout in lattice.layouts] == [False, True, False]
    assert nlp(spacy_ocrfix.make_doc(nlp, lattice))._.ocr_corrected == lattice.text.replace(
        "津", "律"
    )


def test_separate_cells_are_not_glued(nlp):
    lattice = layout_of(("担当する地方の自", [0, 0, 160, 20]), ("冶金の研究", [400, 0, 500, 20]))
    assert [layout.block for layout in lattice.layouts] == [0, 1]
    assert nlp(spacy_ocrfix.make_doc(nlp, lattice))._.ocr_edits == []


def test_from_ctc():
    frames = [[0, 0.6, 0.4, 0], [0.1, 0.7, 0.2, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0.8, 0, 0, 0.2]]
    lattice = Lattice.from_ctc(np.array(frames), ["-", "間", "問", "題"])
    assert lattice.text == "間間"
    assert [[text for text, _ in lattice.segment(n).candidates] for n in range(3)] == [
        ["間", "問", ""],
        ["間"],
        ["", "題"],
    ]
    with pytest.raises(OcrfixError, match="softmax"):
        Lattice.from_ctc(np.array([[math.nan, 1]]), "-a")


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "PDF"])
def test_scans(assets, kind):
    from PIL import Image

    page = Image.open(assets / "page.png")
    page.crop((0, 0, page.width, 76)).save(saved := io.BytesIO(), kind, resolution=130)
    (lattice,) = read(saved.getvalue())
    truth = (assets / "page.gt.txt").read_text("utf-8").split()
    assert [line[:4] for line in lattice.text.split("\n")] == [line[:4] for line in truth[:2]]
    assert len(lattice.probabilities) > len(lattice)


def test_a_users_reader(monkeypatch):
    monkeypatch.setattr(formats, "_registered", {})
    spacy_ocrfix.register_reader(
        "mine", lambda b: b.startswith(b"\0MINE"), lambda b: [Lattice.from_text(b[5:].decode())]
    )
    assert read(b"\0MINE" + "猫".encode())[0].text == "猫"


def record(*segments):
    return json.dumps({"lines": [{"segments": segments}]})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (XML["alto"][:-9], "not well-formed XML.* line 1"),
        (XML["hocr"][:-30], "not well-formed XML"),
        ('{"text": "a"}\n{"text": "b', "line 2, column .*not valid JSON"),
        (bytes(range(256)), "binary file"),
        ("日本語の文".encode()[:-1], "byte 13: not valid utf-8"),
        ("東東".encode("cp932"), "could be .*--encoding"),
        ("经济发展报告".encode("gbk"), "could be .*--encoding"),
        (b"\x89PNG\r\n\x1a\nrubbish", "picture cannot be read"),
        (record({"candidates": [["a", math.nan]]}), "line 1: NaN"),
        (
            record({"candidates": ["a"]}, {"candidates": [["a", -0.1]]}),
            "line 1, segment 2: the score -0.1",
        ),
        (record({"candidates": ["a"]}, {"start": 2, "candidates": ["b"]}), "position 1: .*gap"),
        (record({"candidates": ["a"] * 1001}), "from 1 to 1,000"),
        (record({"candidates": []}), "0 candidates"),
        ('{"text": "a\\ud800"}', "character 2 is a lone surrogate"),
        ('{"text": "a", "ocrfix_version": 3}', "ocrfix_version 1 and 2 only"),
        ('{"text": "a", "x": ' + "[" * 300 + "]" * 300 + "}", "nested more than 256"),
        ("<alto>" + "<a>" * 300 + "</a>" * 300 + "</alto>", "nested more than 256"),
        ('<!DOCTYPE alto [<!ENTITY e "x">]><alto>&e;</alto>', "declares entities"),
        ('<?xml version="1.0"?><svg/>', "<svg> is the root of no OCR format"),
        ('{"colour": 1}', "no known OCR format"),
        ("あ" * 4_000_001, "line 1: longer than 4,000,000"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_bad_input_names_the_file_the_place_and_the_cause(content, cause):
    with pytest.raises(OcrfixError, match=f"^input: .*{cause}"):
        read(content)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.txt").open("wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(OcrfixError, match="huge.txt: larger than the limit"):
        Source.of_file(tmp_path / "huge.txt")
