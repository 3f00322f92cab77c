"""Where the work is done: in this process, in a pool of them, or on a Dask cluster."""

from __future__ import annotations

import asyncio
import gc
import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from typing import NamedTuple

from ..formats.source import Source
from ..text.errors import OcrfixError
from .job import Job, Outcome
from .summary import Summary

FORKS = sys.platform == "linux"  # forked workers share the tables that were built before them
_AHEAD = 8  # files or batches in flight for each worker
_MOST_ON_WINDOWS = 61  # it cannot wait for more at once
_PATIENCE = 5  # seconds between looks at whether a cluster has workers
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
    count = min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count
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
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():  # on Windows its id outlives it
        parent.join()
        os._exit(1)


def _run(source: Source) -> Outcome:
    return _job.run(source)


@contextmanager
def dask_workers(job: Job, address: str, tell: Callable[[str], None]) -> Iterator[Workers]:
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

    def wait_for_a_worker() -> None:
        if not client.nthreads():
            tell(
                f"{address} has no workers: waiting for one; start it with `dask worker {address}`"
            )
            client.wait_for_workers(1)

    def start(source: Source) -> Callable[[], Outcome]:
        future = client.submit(Job.run, shared, source, pure=False)

        def outcome() -> Outcome:
            try:
                while True:
                    with suppress(TimeoutError, asyncio.TimeoutError):
                        return future.result(_PATIENCE)
                    wait_for_a_worker()
            except KilledWorker:
                return Outcome(b"", Summary(), f"{source.name}: every worker that took it died")
            except (CancelledError, OSError):
                raise OcrfixError(f"{address}: the scheduler was lost") from None

        return outcome

    with client:
        wait_for_a_worker()
        # A task and not scattered data, so that it can be made again when its worker dies.
        shared = client.submit(pickle.loads, pickle.dumps(job), key=f"ocrfix-{job.fingerprint}")
        room = _AHEAD * max(sum(client.nthreads().values()), 2)
        yield Workers(start, room)
