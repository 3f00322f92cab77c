"""A scan's pages, shared among workers and kept in the cache."""

import os
import time
from multiprocessing.connection import Connection
from pathlib import Path

import pytest

from spacy_ocrfix.cli import progress
from spacy_ocrfix.formats.source import Source
from spacy_ocrfix.runs import pages
from spacy_ocrfix.runs.job import Job
from spacy_ocrfix.runs.pool import local_workers

PAGES = [f"第{n}頁の本文です。\nこの間題を検討する。" for n in range(1, 6)]


@pytest.mark.parametrize("kind", ["TIFF", "PDF"])
def test_the_sharing_changes_nothing(command, write, scanner, cluster, kind):
    run = "correct", write("a", scanner.scan(*PAGES, kind=kind)), "--to", "jsonl", "--no-cache"
    alone = command(*run)[0]
    assert alone.count("この問題") == len(scanner.readers()) == 5
    assert command(*run, "-j", 2)[0] == command(*run, "--scheduler", cluster)[0] == alone


def test_two_workers_read_one_file_at_once(command, write, scanner, tmp_path):
    def meeting(own, other):
        def read():
            (tmp_path / own).touch()
            deadline = time.monotonic() + 60
            while not (tmp_path / other).exists() and time.monotonic() < deadline:
                time.sleep(0.01)
            return own if (tmp_path / other).exists() else "ひとり"

        return read

    file = write("a.tif", scanner.scan(meeting("左", "右"), meeting("右", "左")))
    assert command("correct", file, "-j", 2, "--config", "detect")[0].split() == ["左", "右"]


def test_a_worker_is_sent_a_file_once(nlp, scanner, monkeypatch):
    sizes, send = [], Connection._send_bytes
    scan = Source("a.tif", scanner.scan(*PAGES))
    with local_workers(Job.of(nlp, "text", False), 2) as workers:
        monkeypatch.setattr(
            Connection,
            "_send_bytes",
            lambda pipe, data: sizes.append(len(data)) or send(pipe, data),
        )
        shared = workers.share(scan)
        assert all(
            map(workers.wait, [workers.start(Job.read_page, shared, n + 1) for n in range(5)])
        )
    assert len(sizes) == 5 and sum(size > len(scan.content) for size in sizes) in (1, 2)


def test_progress_is_by_the_page(command, write, scanner, monkeypatch):
    monkeypatch.setattr(progress, "_LOG_SECONDS", -1)
    err = command("correct", write("a.tif", scanner.scan(*PAGES)))[1]
    assert all(f"page {n} of 5 of a.tif" in err for n in range(1, 6))


def test_a_stopped_run_reads_only_the_rest(command, write, scanner, tmp_path):
    def stop():
        raise SystemExit(9)

    run = "correct", write("a.tif", scanner.scan(*PAGES[:3], stop)), "-o", tmp_path / "out"
    command(*run, status=9)
    scanner.readers()
    scanner.texts[3] = PAGES[3]
    command(*run)
    assert len(scanner.readers()) == 1
    assert (tmp_path / "out/a.txt").read_text("utf-8").count("この問題") == 4


def test_the_cache_is_by_the_picture_and_the_reader(command, write, scanner, monkeypatch):
    def reads(file, *options):
        out = command("correct", file, "--to", "jsonl", *options)[0]
        return len(scanner.readers()), out

    book, kept = (
        write("a.tif", scanner.scan(*PAGES[:2])),
        Path(os.environ["OCRFIX_CACHE"], "readings"),
    )
    count, fresh = reads(book, "--no-cache")
    assert count == 2 and not kept.exists()
    assert [reads(book), reads(book), reads(book, "--cache-mb", 0)] == [
        (n, fresh) for n in (2, 0, 2)
    ]
    assert reads(write("b.png", scanner.scan(PAGES[1], kind="PNG")))[0] == 0
    next(kept.iterdir()).write_bytes(b"damage")
    assert reads(book) == (1, fresh)
    monkeypatch.setattr(pages, "READING_VERSION", -1)
    assert reads(book)[0] == 2


@pytest.mark.parametrize(
    ("first", "to", "cause"),
    [("a.tif", "same", "cannot be written back"), ("a.txt", "pdf", "takes a scan")],
)
def test_what_cannot_be_written_is_not_read(command, write, scanner, first, to, cause):
    scan, text = write("a.tif", scanner.scan(*PAGES)), write("a.txt", PAGES[0])
    err = command("correct", text.with_name(first), "--with", scan, "--to", to, status=1)[1]
    assert cause in err and not scanner.readers()
