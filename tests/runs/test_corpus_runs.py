import functools
import os
import resource
import signal
import subprocess
import sys
import time

import pytest

from spacy_ocrfix.formats.walk import input_files

PAGES = 60


def tree(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".ocrfix" not in path.parts)
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def corpus(tmp_path_factory, assets, ocrfix):
    """A folder of pages, and what one worker makes of it."""
    folder = tmp_path_factory.mktemp("corpus")
    text = (assets / "text.txt").read_text("utf-8")[:700].replace("ー", "一")
    for number in range(PAGES):
        (folder / f"in/{number % 3}").mkdir(parents=True, exist_ok=True)
        (folder / f"in/{number % 3}/{number}.txt").write_text(f"第{number}頁\n法津{text}", "utf-8")
    ocrfix("correct", folder / "in", "-o", folder / "out", "--to", "jsonl")
    assert len(tree(folder / "out")) == PAGES
    return folder / "in", tree(folder / "out")


def start(source, out, *options):
    """Returns once the run has written something."""
    command = [
        sys.executable,
        "-m",
        "spacy_ocrfix",
        "correct",
        source,
        "-o",
        out,
        "--to",
        "jsonl",
        *options,
    ]
    # A shell starts its background jobs deaf to Ctrl-C, and their children inherit that.
    listen = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    run = subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=listen
    )
    while len(list(out.glob("*/*.jsonl"))) < 3:
        assert run.poll() is None, run.stderr.read()
        time.sleep(0.01)
    return run


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_resumes(ocrfix, corpus, tmp_path, stop):
    source, expected = corpus
    run = start(source, tmp_path, "-j", "2")
    (os.killpg if stop == signal.SIGINT else os.kill)(run.pid, stop)
    assert (
        "Traceback" not in run.communicate(timeout=60)[1] and run.returncode
    )  # the workers ended too
    partial = tree(tmp_path)
    assert len(partial) < PAGES and partial.items() <= expected.items()
    report = ocrfix("correct", source, "-o", tmp_path, "--to", "jsonl", "-j", "3").stderr
    assert tree(tmp_path) == expected
    assert any(f": {len(partial) - lost} up to date" in report for lost in (0, 1))


def test_only_what_is_out_of_date_is_done_again(ocrfix, write, tmp_path):
    def run(*options, status=0):
        return ocrfix(
            "correct", tmp_path / "in", "-o", tmp_path / "in/out", *options, status=status
        ).stderr

    for name in ("a.txt", "a.jsonl", "sub/b.txt"):
        write(f"in/{name}", '{"text": "政府は新しい法津を制定した。来年の四月から施行される。"}')
    write("in/bad.json", '{"text":')
    report = run(status=1)
    assert (
        "bad.json: line 1" in report
        and "3 documents" in report
        and "津→律 3" in report
        and "b.txt" in report
    )
    assert set(tree(tmp_path / "in/out")) == {"a.txt.txt", "a.jsonl.txt", "sub/b.txt"}
    write("in/bad.json", '{"text": ""}')
    write("in/a.txt", "猫")
    (tmp_path / "in/out/sub/b.txt").unlink()
    assert ": 1 up to date" in run()
    terms = write("terms.txt", "猫\n")
    assert ": 0 up to date" in run("--lexicon", terms) and ": 4 up to date" in run(
        "--lexicon", terms
    )
    write("terms.txt", "犬\n")
    assert ": 0 up to date" in run("--lexicon", terms)


def test_a_full_disk_leaves_no_half_file(ocrfix, write, tmp_path):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    write("in/a.txt", "猫")
    write("in/b.txt", "本を読む。" * 9000)
    arguments = "correct", tmp_path / "in", "-o", tmp_path / "out"
    assert "b.txt: File too large" in ocrfix(*arguments, status=1, preexec_fn=small_files).stderr
    assert set(tree(tmp_path / "out")) == {"a.txt"} and not any(
        (tmp_path / "out/.ocrfix/drafts").iterdir()
    )
    assert ": 1 up to date" in ocrfix(*arguments).stderr


def test_dask_with_a_worker_killed(corpus, tmp_path):
    from distributed import Client, LocalCluster

    source, expected = corpus
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    settings["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        workers = list(client.run(os.getpid).values())
        run = start(source, tmp_path, "--scheduler", cluster.scheduler_address)
        os.kill(workers[0], signal.SIGKILL)
        assert len(tree(tmp_path)) < PAGES
        report = run.communicate(timeout=200)[1]
    assert run.returncode == 0, report
    assert tree(tmp_path) == expected


def test_a_clash_of_names_costs_only_those_inputs(ocrfix, write, tmp_path):
    files = write("x/a.txt", "猫"), write("y/a.txt", "犬"), write("y/b.xml", "<alto><Page/></alto>")
    report = ocrfix("correct", *files, "-o", tmp_path / "out", status=1).stderr
    assert set(tree(tmp_path / "out")) == {"b.txt"}
    assert report.count("would both be written") == 2 and "2 skipped as bad" in report
    assert f"warning: {files[2]}: no text was found" in report


def test_a_scan_is_skipped_only_for_a_file_of_its_name(write, tmp_path):
    for name in ("report.png", "report/1.txt", "memo.png", "memo.hocr"):
        write(name, "")
    names = [below.as_posix() for _, below in input_files([tmp_path])]
    assert names == ["memo.hocr", "report/1.txt", "report.png"]
    scans = input_files([tmp_path], only_scans=True)
    assert [below.name for _, below in scans] == ["memo.png", "report.png"]
