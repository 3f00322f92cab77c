"""Worker processes on this machine.

In Python's own pools, a worker that dies takes every task with it, and none is known as the cause.
"""

from __future__ import annotations

import gc
import itertools
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from queue import PriorityQueue
from typing import Any, NamedTuple

from .job import Job
from .workers import AHEAD, ThisProcess, WorkerDied, Workers, replaced

FORKS = sys.platform == "linux"  # forked workers share the tables that were built before them
_ATTEMPTS = 2  # the first death may have been another's doing


class _Shared(NamedTuple):
    number: int
    value: Any  # None on its way to a worker that has it


class _Call(NamedTuple):
    number: int  # the earliest goes first, since results are written in order
    task: Any = None
    arguments: Any = None
    future: Any = None


class _Worker:
    def __init__(self, job: Job) -> None:
        context: Any = multiprocessing.get_context("fork" if FORKS else "spawn")
        self._pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(job, far_end), daemon=True)
        self.process.start()
        far_end.close()
        self._holds = -1

    def call(self, task: Callable[..., Any], arguments: list[Any]) -> Any:
        self._pipe.send((task, replaced(arguments, _Shared, self._once)))
        return self._pipe.recv()

    def _once(self, shared: _Shared) -> _Shared:
        known, self._holds = shared.number == self._holds, shared.number
        return shared._replace(value=None) if known else shared


class _Pool:
    """A thread feeds each process, and starts another if it dies."""

    def __init__(self, job: Job, count: int) -> None:
        self.room, self._job, self._numbers = AHEAD * count, job, itertools.count()
        self._ready: PriorityQueue[_Call] = PriorityQueue()
        self._forking, self._closed = threading.Lock(), False
        self._workers = [_Worker(job) for _ in range(count)]  # before there are threads
        for index in range(count):
            threading.Thread(target=self._feed, args=(index,), daemon=True).start()

    def share(self, value: Any) -> _Shared:
        return _Shared(next(self._numbers), value)

    def start(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        call, needed = _Call(next(self._numbers), task, list(arguments), Future()), list[Any]()
        replaced(call.arguments, Future, needed.append)

        def when_ready(_: object = None) -> None:
            if waiting := next((one for one in needed if not one.done()), None):
                waiting.add_done_callback(when_ready)
            else:
                self._ready.put(call)

        when_ready()
        return call.future

    def wait(self, started: Future[Any]) -> Any:
        return started.result()

    def close(self) -> None:
        with self._forking:
            self._closed = True
        for worker in self._workers:
            self._ready.put(_Call(-1 - next(self._numbers)))
            worker.process.kill()
        for worker in self._workers:
            worker.process.join()

    def _feed(self, index: int) -> None:
        while (call := self._ready.get()).task:
            try:
                call.future.set_result(self._result(index, call))
            except Exception as error:
                call.future.set_exception(error)

    def _result(self, index: int, call: _Call) -> Any:
        arguments = replaced(call.arguments, Future, Future.result)
        for _ in range(_ATTEMPTS):
            try:
                result = self._workers[index].call(call.task, arguments)
            except (EOFError, OSError):
                status = self._renew(index)
                continue
            if isinstance(result, Exception):
                raise result
            return result
        raise WorkerDied(_death(status))

    def _renew(self, index: int) -> int:
        with self._forking:
            dead = self._workers[index].process
            if not self._closed:
                dead.kill()
                dead.join()
                self._workers[index] = _Worker(self._job)
            return dead.exitcode or 0


def _death(status: int) -> str:
    if status < 0:
        name = signal.strsignal(-status)
        return "killed, perhaps for memory" if -status == signal.SIGKILL else str(name).lower()
    return f"exit status {status}"


def _serve(job: Job, pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stderr = sys.__stderr__  # the progress bar's may have been locked at the fork
    threading.Thread(target=_end_with_parent, daemon=True).start()
    held = None

    def value_of(shared: _Shared) -> Any:
        nonlocal held
        held = held if shared.value is None else shared.value
        return held

    with suppress(EOFError, OSError):
        while True:
            task, arguments = pipe.recv()
            try:
                result = task(job, *replaced(arguments, _Shared, value_of))
            except Exception as error:
                result = error
            pipe.send(result)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():  # on Windows its id outlives it
        parent.join()
        os._exit(1)


@contextmanager
def local_workers(job: Job, count: int) -> Iterator[Workers]:
    gc.freeze()
    if count == 1:
        yield ThisProcess(job)
        return
    pool = _Pool(job, count)
    try:
        yield pool
    finally:
        pool.close()
