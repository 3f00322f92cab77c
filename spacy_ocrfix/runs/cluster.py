"""Workers on a Dask cluster. All goes through the scheduler, so no disk need be shared."""

from __future__ import annotations

import asyncio
import logging
import pickle
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from ..text.errors import OcrfixError
from .job import Job
from .workers import AHEAD, WorkerDied, Workers

_PATIENCE = 5  # seconds between looks at whether the cluster has workers


class SchedulerLost(Exception):
    """It ends the run, where an OcrfixError would cost one file."""


class _Cluster:
    def __init__(self, client: Any, job: Job, address: str, tell: Callable[[str], None]) -> None:
        self._client, self._address, self._tell = client, address, tell
        self._wait_for_a_worker()
        self._job = self.share(job)
        self.room = AHEAD * max(sum(client.nthreads().values()), 2)

    def share(self, value: Any) -> Any:
        # A task and not scattered data, so that it can be made again when its worker dies.
        key = f"ocrfix-{uuid.uuid4().hex}"
        return self._client.submit(pickle.loads, pickle.dumps(value), key=key)

    def start(self, task: Callable[..., Any], *arguments: Any) -> Any:
        return self._client.submit(task, self._job, *arguments, pure=False)

    def wait(self, started: Any) -> Any:
        from distributed import KilledWorker

        try:
            with suppress(KilledWorker):
                return self._result(started)
            started.retry()  # Dask blames the tasks that only waited on a dying worker too
            return self._result(started)
        except KilledWorker:
            raise WorkerDied("see the workers' logs") from None
        except (CancelledError, OSError):
            raise SchedulerLost from None

    def _result(self, started: Any) -> Any:
        while True:
            with suppress(TimeoutError, asyncio.TimeoutError):
                return started.result(_PATIENCE)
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
