import json
import os

import pytest
from spacy.tokens import DocBin

from spacy_ocrfix.components import detector
from spacy_ocrfix.output.diff import coloured

READ, PRINTED = "政府は新しい法津を制定した。\n", "政府は新しい法律を制定した。\n"


def test_standard_input_in_any_locale(ocrfix):
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONIOENCODING": "ascii"}
    assert (
        ocrfix("correct", "-", stdin=READ.encode("cp932"), env=ascii_only).stdout
        == PRINTED.encode()
    )


def test_empty_input_gives_an_empty_result(ocrfix, write):
    assert ocrfix("correct", "-", write("a.hocr", ""), write("b.jsonl", "")).stdout == b""


def test_jsonl_carries_keys_through_in_order(ocrfix, write):
    records = [{"id": 5, "text": READ, "page": [1]}, {"text": "猫\u2028"}]
    path = write("in.jsonl", "\n".join(map(json.dumps, records)))
    first, second = map(
        json.loads, ocrfix("correct", path, "--to", "jsonl").stdout.decode().splitlines()
    )
    assert (first["id"], first["page"], first["source"], first["corrected"]) == (
        5,
        [1],
        str(path),
        PRINTED,
    )
    keys = "start", "end", "before", "after", "confidence", "component", "origins"
    assert tuple(first["edits"][0]) == keys
    assert len(first["suspicion"]) == len(READ) and first["bunsetsu"][0] == [0, 3]
    assert second["text"] == "猫\u2028" and second["addresses"] == second["fields"] == []


def test_diff(ocrfix):
    plain = ocrfix("correct", "-", "--to", "diff", stdin=("一行目\n" + READ).encode()).stdout
    assert plain.decode().splitlines()[1:] == ["   2: 政府は新しい法[-津-]{+律+}を制定した。"]
    assert "\x1b[32;1m律\x1b[0m" in coloured(plain).decode()


def test_docbin_out_and_in_again(ocrfix, write, nlp):
    packed = ocrfix("correct", write("a.txt", READ), write("b.txt", "猫"), "--to", "docbin").stdout
    assert [doc._.ocr_corrected for doc in DocBin().from_bytes(packed).get_docs(nlp.vocab)] == [
        PRINTED,
        "猫",
    ]
    assert ocrfix("correct", "-", stdin=packed).stdout.decode() == PRINTED + "猫\n"


@pytest.mark.parametrize(
    "options", [["--min-confidence", "1"], ["--config", "detect"], ["--lexicon", "terms.txt"]]
)
def test_options_that_leave_the_text_alone(ocrfix, write, options):
    folder = write("terms.txt", "法津\n").parent
    assert ocrfix("correct", "-", *options, stdin=READ.encode(), cwd=folder).stdout == READ.encode()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.hocr"], "missing.hocr: No such file"),
        (["a.txt", "--from", "alto"], "a.txt: not well-formed XML"),
        (["a.txt", "--from", "word"], "no format named word"),
        (["a.txt", "--encoding", "klingon"], "no encoding named klingon"),
        (["a.txt", "--config", "nothing"], "nothing: it is no config"),
        (["a.txt", "--config", "names"], "--lexicon"),
        (["a.txt", "--lexicon", "none.txt"], "none.txt: No such file"),
        (["a.txt", "-o", "."], "is an input"),
        ([".", "-o", "."], "is an input"),
        (["a.txt", "-o", "a.txt"], "Not a directory"),
    ],
)
def test_a_mistake_gets_one_line(ocrfix, write, arguments, cause):
    path = write("a.txt", READ)
    done = ocrfix("correct", *arguments, status=1, cwd=path.parent)
    assert cause in done.stderr and done.stderr.count("\n") == 1 and not done.stdout
    assert path.read_text("utf-8") == READ


def test_evaluate(ocrfix, write, tmp_path):
    for name, read, printed in (
        ("a/1", READ, PRINTED),
        ("b/1", READ + "猫だ。", PRINTED + "犬だ。"),
    ):
        write(f"pages/{name}.txt", read)
        write(f"pages/{name}.gt.txt", printed)
    assert (
        b"75.0% of errors removed"
        in ocrfix("evaluate", tmp_path / "pages", "-o", tmp_path / "f.json").stdout
    )
    figures = json.loads((tmp_path / "f.json").read_bytes())
    assert (
        figures["tracks"]["text"]["by_condition"] == {"a": 1, "b": 0.5} and figures["damage"] == 0
    )


@pytest.mark.parametrize(
    ("options", "detects"),
    [((), False), (("--to", "diff"), False), (("--to", "jsonl"), True), (("-o", "out"), True)],
)
def test_suspicion_is_worked_out_only_if_it_is_written_or_summarised(
    command, write, monkeypatch, tmp_path, options, detects
):
    calls, suspect = [], detector.suspect
    monkeypatch.setattr(detector, "suspect", lambda *given: calls.append(1) or suspect(*given))
    monkeypatch.chdir(tmp_path)
    command("correct", write("a.txt", READ), *options)
    assert bool(calls) == detects


def test_an_output_named_like_a_file_is_said_to_be_a_folder(command, write, tmp_path):
    file = write("a.txt", READ)
    assert "-o names a folder" in command("correct", file, "-o", tmp_path / "out.txt")[1]
    assert (tmp_path / "out.txt/a.txt").read_text("utf-8") == PRINTED
    assert "warning" not in command("correct", file, "-o", tmp_path / "v1.2")[1]


def test_explain_never_takes_a_files_name_for_text_in_silence(command, write, tmp_path):
    out, err = command("explain", write("a.txt", READ), "--with", write("b.txt", PRINTED))
    assert "[津→律]" in out and "the content of" in err
    assert "there is no file" in command("explain", tmp_path / "c.hocr")[1]
    assert not command("explain", READ)[1]


def test_column_names_a_key(command, write):
    records = [{"title": "法律", "body": READ, "text": "控え"}, {"title": None, "body": "猫"}]
    path = write("a.jsonl", "\n".join(map(json.dumps, records)))
    assert command("correct", path, "--column", "body")[0] == PRINTED + "猫\n"
    out = command("correct", path, "--column", "title", "--column", "body", "--to", "jsonl")[0]
    done = list(map(json.loads, out.splitlines()))
    assert [one["id"] for one in done] == ["1:title", "1:body", "2:title", "2:body"]
    assert (done[1]["corrected"], done[1]["record_text"]) == (PRINTED, "控え")
    err = command("correct", path, "--column", "本文", status=1)[1]
    assert "no key is named 本文: choose from title, body" in err
