"""Workers on a Dask cluster. All goes through the scheduler, so no disk need be shared."""

from __future__ import annotations

import asyncio
import logging
import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from ..text.errors import OcrfixError
from .job import Job
from .workers import AHEAD, WorkerDied, Workers, replaced

_PATIENCE = 5  # seconds between looks at whether the cluster has workers


class SchedulerLost(Exception):
    """It ends the run, where an OcrfixError would cost one file."""


class _Task:
    def __init__(self, client: Any, function: Callable[..., Any], *arguments: Any) -> None:
        self._client, self._function, self._arguments = client, function, list(arguments)
        self._submit()

    def _submit(self) -> None:
        arguments = replaced(self._arguments, _Task, lambda one: one.future)
        self.future = self._client.submit(self._function, *arguments, pure=False)

    def submit_anew(self) -> None:
        """And before it those that it needs, if they failed."""
        replaced(self._arguments, _Task, lambda one: one.has_failed and one.submit_anew())
        self._submit()

    @property
    def has_failed(self) -> bool:
        return self.future.status == "error"


class _Cluster:
    def __init__(self, client: Any, job: Job, address: str, tell: Callable[[str], None]) -> None:
        self._client, self._address, self._tell = client, address, tell
        self._wait_for_a_worker()
        self._job = self.share(job)
        self.room = AHEAD * max(sum(client.nthreads().values()), 2)

    def share(self, value: Any) -> _Task:
        # A task and not scattered data, so that it can be made again when its worker dies.
        return _Task(self._client, pickle.loads, pickle.dumps(value))

    def start(self, task: Callable[..., Any], *arguments: Any) -> _Task:
        return _Task(self._client, task, self._job, *arguments)

    def wait(self, started: _Task) -> Any:
        from distributed import KilledWorker

        try:
            with suppress(KilledWorker):
                return self._result(started)
            started.submit_anew()  # Dask also blames the tasks that only waited on a dying worker
            return self._result(started)
        except KilledWorker:
            raise WorkerDied("see the workers' logs") from None
        except (CancelledError, OSError):
            raise SchedulerLost from None

    def _result(self, started: _Task) -> Any:
        while True:
            with suppress(TimeoutError, asyncio.TimeoutError):
                return started.future.result(_PATIENCE)
            self._wait_for_a_worker()

    def _wait_for_a_worker(self) -> None:
        if not self._client.nthreads():
            self._tell(
                f"{self._address} has no workers: waiting for one; "
                f"start it with `dask worker {self._address}`"
            )
            self._client.wait_for_workers(1)


@contextmanager
def dask_workers(job: Job, address: str, tell: Callable[[str], None]) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise OcrfixError("--scheduler needs the extra: pip install 'spacy_ocrfix[dask]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError):
        raise OcrfixError(f"{address}: no Dask scheduler answers") from None
    try:
        with client:
            yield _Cluster(client, job, address, tell)
    except SchedulerLost:
        raise OcrfixError(f"{address}: the scheduler was lost") from None
