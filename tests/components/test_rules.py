import json

import pytest
import spacy

import spacy_ocrfix
from spacy_ocrfix import OcrfixError


@pytest.fixture
def with_rules(write):
    def load(table, config="default", **place):
        nlp = spacy_ocrfix.load(config)
        nlp.add_pipe("ocrfix_rules", config={"path": str(write("rules.csv", table))}, **place)
        return nlp

    return load


@pytest.mark.parametrize(
    ("table", "read", "expected"),
    [
        ("山由商事,山田商事", "山由商事と山由商事", "山田商事と山田商事"),
        ("山由商事,山田商事", "山 由\n商事", "山 田\n商事"),
        ("山由商事,山田商事", "山由\n\n商事", "山由\n\n商事"),
        ("山由,山田\n山由里,山百合", "山由里と山由", "山百合と山田"),
        (r"/第(\d+)粂/,第\1条", "第12粂と第3粂", "第12条と第3条"),
        (r"/(?<=様)(?=殿)/,・", "様殿", "様・殿"),
        (r"/あ\sい/,あい", "あ\nい", "あ\nい"),
        ("8号館,3号館", "8号館", "3号館"),
        ("【見本】,", "【見本】請求書", "請求書"),
        ("a.c,x", "abc a.c", "abc x"),
        ("'/a/,'=b", "a /a/", "a =b"),
        (
            "山由,山田",
            "`山由` と 山由 https://a.example/山由",
            "`山由` と 山田 https://a.example/山由",
        ),
        ("題名\nWrong;Right\n\n山由;山田;\n", "山由", "山田"),
        ("id,wrong,right,note\n1,山由,山田,社名", "山由", "山田"),
        ("正\t誤\n山田\t山由\n", "山由", "山田"),
    ],
)
def test_a_rule_makes_its_edit(with_rules, table, read, expected):
    assert with_rules(table, "detect")(read)._.ocr_corrected == expected


@pytest.mark.parametrize("place", [{"first": True}, {"last": True}])
def test_rules_outrank_the_other_components(with_rules, place):
    nlp = with_rules('法津,法津\n間題,課題\n"8OO","900"', "forms", **place)
    doc = nlp("政府は新しい法津を制定した。この間題を検討する。¥12,8OO")
    assert doc._.ocr_corrected == "政府は新しい法津を制定した。この課題を検討する。¥12,900"
    assert doc._.ocr_edits[0] == (16, 17, "間", "課", 1.0)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("山由", "two cells"),
        ("1,000,1000", "double quotes"),
        (",山田", "empty"),
        ("/(/,x", "no regular expression"),
        (r"/a/,\1", "does not fit"),
        ("/a*/,x", "no text"),
        ("甲,丙", "earlier rule"),
        ('"山\n由",山田', "line break"),
        ('"山由,山田', "not closed"),
    ],
)
def test_a_bad_row_is_named_by_its_line(with_rules, row, cause):
    with pytest.raises(OcrfixError, match=f"rules.csv: line 4: .*{cause}"):
        with_rules(f"wrong,right\n甲,乙\n\n{row}\n", "detect")("本文")


def test_a_file_with_no_rules_is_refused(with_rules):
    with pytest.raises(OcrfixError, match="rules.csv: it holds no rules"):
        with_rules("wrong,right\n", "detect")("本文")


def test_rules_are_saved_with_the_pipeline(with_rules, tmp_path):
    with_rules("山由,山田").to_disk(tmp_path / "pipeline")
    (tmp_path / "rules.csv").unlink()
    assert spacy.load(tmp_path / "pipeline")("山由")._.ocr_corrected == "山田"


def test_each_edit_names_its_component(command, write):
    text = write("in.txt", "山由商事がこの間題を検討する。\n\n愛知県名古星市中区三の丸3丁目1番2号")
    out, _ = command("correct", text, "--rules", write("r.csv", "山由,山田"), "--to", "jsonl")
    assert [(edit["after"], edit["component"]) for edit in json.loads(out)["edits"]] == [
        ("田", "ocrfix_rules"),
        ("問", "ocrfix_corrector"),
        ("屋", "ocrfix_address"),
    ]


def test_a_run_resumes_until_the_rules_change(command, write, tmp_path):
    text, rules = write("in.txt", "山由"), write("r.csv", "山由,山田")
    run = "correct", text, "--rules", rules, "-o", tmp_path / "out"
    command(*run)
    assert "1 up to date" in command(*run)[1]
    write("r.csv", "山由,山口")
    command(*run)
    assert (tmp_path / "out/in.txt").read_text("utf-8") == "山口\n"
