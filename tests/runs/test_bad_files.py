"""Whatever one file does, the others go on."""

import os
import signal

import pytest

from spacy_ocrfix.runs.cluster import dask_workers
from spacy_ocrfix.runs.workers import WorkerDied

GOOD = "この間題を検討する。"


def divide():
    return 1 / 0


def misvalue():
    raise ValueError("the library's own words")


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def outputs(folder):
    return {file.name: file.read_text("utf-8") for file in folder.glob("*.txt")}


@pytest.mark.parametrize("how", ["alone", "workers", "dask"])
def test_any_fault_costs_one_file_and_is_named(command, write, scanner, tmp_path, how, request):
    write("in/a.tif", scanner.scan(GOOD, divide, GOOD))
    write("in/b.png", scanner.scan(misvalue, kind="PNG"))
    write("in/c.tif", scanner.scan(GOOD, GOOD))
    options = {"alone": (), "workers": ("-j", 2)}.get(how)
    options = ("--scheduler", request.getfixturevalue("cluster")) if options is None else options
    err = command("correct", tmp_path / "in", "-o", tmp_path / "out", *options, status=1)[1]
    assert "a.tif: page 2: an unforeseen fault (ZeroDivisionError: division by zero)" in err
    assert "the library's own words" in err and "2 skipped as bad" in err
    assert outputs(tmp_path / "out") == {"c.txt": "この問題を検討する。\n" * 2}


def test_a_file_that_kills_its_workers_costs_only_itself(command, write, scanner, tmp_path):
    def die_once():
        if not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            die()
        return GOOD

    write("in/a.tif", scanner.scan(GOOD, die))
    write("in/b.tif", scanner.scan(die_once, GOOD))
    write("in/c.txt", GOOD)
    err = command("correct", tmp_path / "in", "-o", tmp_path / "out", "-j", 2, status=1)[1]
    assert "a.tif: every worker that took it died (killed" in err
    assert outputs(tmp_path / "out").keys() == {"b.txt", "c.txt"}


def test_an_output_that_cannot_be_written_costs_only_itself(command, write, tmp_path):
    for name in ("in/a.txt", "in/b.txt", "out/a.txt/in the way"):
        write(name, GOOD)
    err = command("correct", tmp_path / "in", "-o", tmp_path / "out", status=1)[1]
    assert "a.txt: Is a directory" in err and (tmp_path / "out/b.txt").exists()


def test_dask_spares_the_tasks_that_waited_behind_a_deadly_one():
    import dask
    from distributed import LocalCluster

    def task(job, shared, *needed):  # these are sent whole, so a worker starts without our package
        import os
        import time

        if shared == "deadly":
            time.sleep(0.3)
            os._exit(1)
        return [job, shared, *needed]

    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    settings["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "allowed_failures": 0}
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "10m"}),  # restarts may be slow
        LocalCluster(n_workers=1, **settings) as cluster,
        dask_workers("job", cluster.scheduler_address, print) as workers,
    ):
        deadly, page = workers.start(task, "deadly"), workers.start(task, workers.share("scan"))
        whole = workers.start(task, "file", [page])
        with pytest.raises(WorkerDied):
            workers.wait(deadly)
        assert workers.wait(page) == ["job", "scan"]
        assert workers.wait(whole) == ["job", "file", [["job", "scan"]]]
