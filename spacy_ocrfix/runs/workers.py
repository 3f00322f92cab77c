"""Where the work is done: in this process, in a pool of them, or on a Dask cluster."""

from __future__ import annotations

import gc
import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import NamedTuple

from ..formats.source import Source
from ..text.errors import OcrfixError
from .job import Job, Outcome
from .summary import Summary

FORKS = sys.platform == "linux"  # forked workers share the tables that were built before them
_AHEAD = 8  # inputs in flight for each worker
_job: Job


class Workers(NamedTuple):
    start: Callable[[Source], Callable[[], Outcome]]  # gives a function that waits for the outcome
    room: int  # how many inputs may be in flight


@contextmanager
def local_workers(job: Job, count: int) -> Iterator[Workers]:
    gc.freeze()
    if count == 1:
        yield Workers(lambda source: lambda: job.run(source), 1)
        return
    context = multiprocessing.get_context("fork" if FORKS else "spawn")
    pool = ProcessPoolExecutor(count, context, initializer=_begin, initargs=(job,))
    try:
        pool.submit(int).result()  # fork now, before the progress bar has a thread
        yield Workers(lambda source: pool.submit(_run, source).result, _AHEAD * count)
    except BrokenProcessPool:
        raise OcrfixError(
            "a worker was killed, perhaps for memory: run the command again"
        ) from None
    except BaseException:
        for child in multiprocessing.active_children():
            child.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _begin(job: Job) -> None:
    global _job
    _job = job
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def _run(source: Source) -> Outcome:
    return _job.run(source)


@contextmanager
def dask_workers(job: Job, address: str) -> Iterator[Workers]:
    """Inputs go out and results come back through the scheduler, so no disk need be shared."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise OcrfixError("--scheduler needs the extra: pip install 'spacy_ocrfix[dask]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError):
        raise OcrfixError(f"{address}: no Dask scheduler answers") from None

    def start(source: Source) -> Callable[[], Outcome]:
        future = client.submit(Job.run, shared, source, pure=False)

        def outcome() -> Outcome:
            try:
                return future.result()
            except KilledWorker:
                return Outcome(b"", Summary(), f"{source.name}: every worker that took it died")
            except (CancelledError, OSError):
                raise OcrfixError(f"{address}: the scheduler was lost") from None

        return outcome

    with client:
        # A task and not scattered data, so that it can be made again when its worker dies.
        shared = client.submit(pickle.loads, pickle.dumps(job), key=f"ocrfix-{job.fingerprint}")
        room = _AHEAD * max(sum(client.nthreads().values()), 2)
        yield Workers(start, room)
