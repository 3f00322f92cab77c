"""`--each`, `--address-columns`, `--join-lines` and `--drop-ruby`."""

import csv
import io
import json

import pytest

import spacy_ocrfix

ADDRESSES = "愛知県名古星市中区三の丸3-1-2\n\n神奈川具横浜市中区山下町279\n"
MENDED = ADDRESSES.replace("星", "屋").replace("具", "県")


def test_each_line_is_a_document(command, write, nlp):
    file = write("list.txt", ADDRESSES.replace("\n", "\r\n"))
    run = "correct", file, "--config", "address", "--each", "line"
    assert command(*run) == (MENDED, "")
    assert command(*run, "--to", "same")[0] == MENDED.replace("\n", "\r\n")
    docs = spacy_ocrfix.read(file, nlp, each="line")
    assert [doc._.ocr_lattice.meta["id"] for doc in docs] == ["list", "list#2", "list#3"]


def test_a_list_read_as_one_names_the_flag(command, write):
    assert "--each line" in command("correct", write("a.txt", ADDRESSES), "--config", "address")[1]
    names = write("names.txt", "山田商事\n鈴木工業\n")
    assert "--each line" in command("correct", names, "--config", "names", "--lexicon", names)[1]
    wrapped = write("one.txt", "神奈川県横浜市\n中区山下町279\n")
    assert command("correct", wrapped, "--config", "address")[1] == ""


@pytest.mark.parametrize("to", ["text", "same"])
def test_each_page_keeps_its_form_feeds(command, write, to):
    text = "この間題を検討する。\n\f\f政府は新しい法津を制定した。\n\f\n"
    out, _ = command("correct", write("a.txt", text), "--each", "page", "--to", to)
    assert out == text.replace("間", "問").replace("津", "律")


def test_each_line_of_an_engines_page(command, assets):
    out, _ = command("correct", assets / "page.hocr", "--each", "line", "--to", "jsonl")
    ids = [json.loads(line)["id"] for line in out.splitlines()]
    assert len(ids) == len((assets / "page.gt.txt").read_text("utf-8").split()) == len(set(ids))


def test_address_columns(command, write):
    table = 'id,住所,備考\r\n1,北海遺札幌市中央区大通西4丁目1\r\n2,〓〓市中央町1-1,"a,b"\r\n3,,\r\n'
    run = "correct", write("a.csv", table), "--config", "address", "--column", "住所"
    out, _ = command(*run, "--to", "same", "--address-columns")
    header, first, unsure, empty = csv.reader(io.StringIO(out))
    assert header[3:] == ["prefecture", "city", "town", "postal_code", "confidence"]
    assert first[1:5] == ["北海道札幌市中央区大通西4丁目1", "", "北海道", "札幌市中央区"]
    assert first[5] == "大通西" and first[6].startswith("06") and float(first[7]) >= 0.9
    assert unsure[2:7] == ["a,b", "", "", "", ""] and float(unsure[7]) < 0.9
    assert empty == ["3"] + [""] * 7


def test_the_columns_of_two_addresses_are_told_apart(command, write):
    table = write("a.tsv", "from\tto\n横浜市中区山下町279\t福岡市中央区天神1-8-1\n")
    run = "correct", table, "--config", "address", "--column", "from", "--column", "to"
    out, _ = command(*run, "--to", "same", "--address-columns")
    (row,) = csv.DictReader(io.StringIO(out), delimiter="\t")
    assert (row["from_town"], row["to_town"]) == ("山下町", "天神")


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        (
            "a.txt",
            "第一章\n\u3000政府は昨年の秋に新しい法\n律を制定し、国民に広く内容\nを知らせた。\n"
            "\u3000この問題を詳しく検討する\nことになった。\n",
            "第一章\n\u3000政府は昨年の秋に新しい法律を制定し、国民に広く内容を知らせた。\n"
            "\u3000この問題を詳しく検討することになった。\n",
        ),
        (
            "a.txt",
            "この資料は米国で開かれた World\nCup の結果をまとめたものである。\n",
            "この資料は米国で開かれた World Cup の結果をまとめたものである。\n",
        ),
        ("a.txt", "政府は新しい法律を制定した。\n国会はこの問題を検討している。\n", None),
        (
            "a.md",
            "# 政府は昨年の秋に新しい法\n律を制定した\n\n```\n政府は新しい法\n律\n```\n",
            None,
        ),
    ],
)
def test_join_lines(command, write, name, text, expected):
    out, _ = command("correct", write(name, text), "--config", "detect", "--join-lines")
    assert out == (expected or text)


def test_ruby_is_dropped_or_follows_its_paragraph(command, write):
    rows = ["政府は昨年の秋に新しい法", "せいてい", "律を制定したと発表した。"]
    lines = [
        {"segments": [{"candidates": [char]} for char in row], "ruby": row == rows[1]}
        for row in rows
    ]
    run = "correct", write("a.jsonl", json.dumps({"lines": lines}))
    assert command(*run, "--drop-ruby")[0].split() == rows[::2]
    assert command(*run, "--join-lines")[0].split() == [rows[0] + rows[2], rows[1]]
    record = json.loads(command(*run, "--join-lines", "--drop-ruby", "--to", "jsonl")[0])
    assert (record["text"].split(), record["corrected"]) == (rows, rows[0] + rows[2])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--each", "word"], "line, page, file"),
        (["--join-lines", "--to", "same"], "--to text or jsonl"),
        (["--address-columns"], "--to same"),
        (["--address-columns", "--to", "same"], "adds to CSV"),
        (["--address-columns", "--to", "same", "--config", "detect"], "--config address"),
    ],
)
def test_options_that_do_not_fit_are_refused(command, write, options, cause):
    assert cause in command("correct", write("a.txt", "本文"), *options, status=1)[1]
