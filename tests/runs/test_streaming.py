"""Files of records, read a batch at a time."""

import gzip
import json
import lzma
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from spacy.tokens import DocBin

import spacy_ocrfix
from spacy_ocrfix.formats import batches, read_lattices, source
from spacy_ocrfix.formats.compression import zstd
from spacy_ocrfix.runs.job import Job

WRONG, RIGHT = "この間題を検討する。", "この問題を検討する。"
RECORD = json.dumps({"text": WRONG}, ensure_ascii=False) + "\n"
TABLE = "報告\r\n\r\nno,text,memo\r\n" + f'1,{WRONG},\r\n\r\n2,"{WRONG}\r\n""本""",5"\r\n' * 4
PACKERS = {"gz": gzip.compress, "xz": lzma.compress, "zst": zstd.compress}


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_RECORDS", 3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932", "iso2022_jp"])
@pytest.mark.parametrize(
    ("name", "text", "each"),
    [
        ("a.jsonl", RECORD * 4 + '\n{\n  "text": "本"\n}\n' + RECORD * 3, "file"),
        ("a.csv", TABLE, "file"),
        ("a.txt", f"{WRONG}\r\n\r\n" * 4 + WRONG, "line"),
    ],
)
def test_batches_read_as_the_whole_file_does(write, name, text, each, encoding):
    path = write(name, text.encode(encoding))
    assert len(list(batches.sources_of(path, each=each))) > 2
    streamed, whole = batches.read_file(path, each=each), read_lattices(path, each=each)
    assert [(one.text, one.meta) for one in streamed] == [(one.text, one.meta) for one in whole]


@pytest.mark.parametrize("suffix", PACKERS)
def test_a_compressed_table_is_written_back(command, write, tmp_path, suffix):
    packed = PACKERS[suffix](TABLE.encode("utf-16"))
    path = write(f"a.csv.{suffix}", packed)
    command("correct", path, "--to", "same", "--keep-encoding", "-o", tmp_path / "out")
    assert (tmp_path / "out/a.csv").read_bytes() == TABLE.replace("間", "問").encode("utf-16")
    write(path.name, packed[:-9])
    assert "damaged or cut short" in command("correct", path, status=1)[1]


def test_a_bad_record_costs_only_itself(command, write, tmp_path, nlp):
    bad = [b'{"text": "a\n', b'{"text": 5}\n', b'{"text": "\xff"}\n', b"[[\n"]
    path = write("a.jsonl", b"".join(line + RECORD.encode() * 3 for line in bad))
    out, err = command("correct", path, "--to", "jsonl", status=1)
    good = [number for number in range(1, 17) if number % 4 != 1]
    assert [json.loads(line)["id"] for line in out.splitlines()] == [f"a#{n}" for n in good]
    assert [line.split()[3].strip(":,") for line in err.splitlines()] == ["1", "5", "9", "13"]
    for _ in range(2):  # the second run finds it up to date
        err = command("correct", path, "--to", "docbin", "-o", tmp_path / "out", status=1)[1]
        assert "line 13" in err and "Bad records: 4" in err
    assert len(DocBin().from_disk(tmp_path / "out/a.spacy")) == 12
    docs = spacy_ocrfix.read(write("b.jsonl", RECORD * 4 + "{\n"), nlp)
    assert [next(docs).text for _ in range(4)] == [WRONG] * 4
    with pytest.raises(spacy_ocrfix.OcrfixError, match="b.jsonl: line 5"):
        next(docs)


def test_a_bad_row_stays_as_it_is(command, write):
    table = f'id,text\n1,{WRONG}\n2,"本\n3,{WRONG}\n4,"{WRONG}"\n'
    out, err = command("correct", write("a.csv", table), "--to", "same", status=1)
    assert out == table.replace("間", "問") and "line 3: a quotation mark" in err


def test_the_limit_is_a_records(command, write, monkeypatch):
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 100)
    text = f"{WRONG}\n" * 4 + "本" * 200 + f"\n{WRONG}\n"
    path = write("a.txt.gz", gzip.compress(text.encode()))
    out, err = command("correct", path, "--each", "line", status=1)
    assert out == f"{RIGHT}\n" * 4 + f"\n{RIGHT}\n" and "line 5: larger than the limit" in err
    assert "unpacked, it is larger" in command("correct", path, status=1)[1]


@pytest.mark.parametrize("to", ["jsonl", "html"])
def test_a_run_resumes_inside_a_file(command, write, tmp_path, monkeypatch, to):
    path, lines, run = write("a.jsonl.gz", gzip.compress(RECORD.encode() * 11)), [], Job.run

    def stopping(job, batch, read):
        lines.append(batch.batch.records[0].line)
        if len(lines) == 3:
            raise SystemExit(9)
        return run(job, batch, read)

    expected = command("correct", path, "--to", to)[0]
    monkeypatch.setattr(Job, "run", stopping)
    command("correct", path, "--to", to, "-o", tmp_path / "out", status=9)
    (kept,) = (tmp_path / "out/.ocrfix/unfinished").iterdir()
    kept.write_bytes(kept.read_bytes() + b"half a record")
    assert "11 documents" in command("correct", path, "--to", to, "-o", tmp_path / "out")[1]
    assert lines == [1, 4, 7, 7, 10] and not kept.exists()
    assert (tmp_path / f"out/a.{to}").read_text("utf-8") == expected


def test_workers_share_one_stream_and_keep_its_order(ocrfix):
    records = "".join(json.dumps({"id": n, "text": WRONG}) + "\n" for n in range(600))
    out = ocrfix("correct", "-", "--to", "jsonl", "-j", "2", stdin=gzip.compress(records.encode()))
    done = [json.loads(line) for line in out.stdout.splitlines()]
    assert [(one["id"], one["corrected"]) for one in done] == [(n, RIGHT) for n in range(600)]


def test_a_cluster_with_no_workers_says_so(write):
    from distributed import LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": None, "processes": False}
    settings["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, protocol="tcp", threads_per_worker=1, **settings) as cluster:
        arguments = (
            "correct",
            write("a.jsonl", RECORD * 300),
            "--scheduler",
            cluster.scheduler_address,
        )
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        with subprocess.Popen([sys.executable, "-m", "spacy_ocrfix", *arguments], **pipes) as run:
            told = run.stderr.readline()
            cluster.scale(1)
            assert run.stdout.read() == f"{RIGHT}\n" * 300
    assert "has no workers" in told


def test_address_columns_are_added_across_batches(command, write):
    path = write("a.csv", "名簿\ntext,memo\n" + "東京都千代田区丸の内1-1,a\n" * 5)
    rows = command("correct", path, "--config", "address", "--to", "same", "--address-columns")[0]
    _, header, *rest = rows.splitlines()
    assert header == "text,memo,prefecture,city,town,postal_code,confidence"
    assert [row.split(",")[1:5] for row in rest] == [["a", "東京都", "千代田区", "丸の内"]] * 5


def test_a_journal_from_before_batches_is_still_read(command, write, tmp_path):
    arguments = "correct", write("a.jsonl", RECORD * 4), "-o", tmp_path / "out"
    command(*arguments)
    with closing(sqlite3.connect(tmp_path / "out/.ocrfix/journal-1.sqlite")) as journal:
        journal.executescript(
            "drop table batches;"
            "update outputs set summary = json_remove(summary, '$.errors', '$.bad_records')"
        )
    assert "1 up to date" in command(*arguments)[1]
