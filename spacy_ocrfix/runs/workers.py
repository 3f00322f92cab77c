"""What a run asks of its workers, and the plainest of them: this process."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, Protocol

from .job import Job

AHEAD = 8  # files, batches or pages in flight for each worker


class WorkerDied(Exception):
    """Of one task, and more than once, so that the task is probably the cause."""


class Workers(Protocol):
    room: int  # how many tasks may be in flight

    def share(self, value: Any) -> Any:
        """An argument for many tasks, which is sent to a worker only once."""

    def start(self, task: Callable[..., Any], *arguments: Any) -> Any:
        """`task` is a method of Job. What this gives can be an argument, or in a list that is."""

    def wait(self, started: Any) -> Any:
        """The task's result. It raises what the task raised, or one that it needed."""


def replaced(argument: Any, kind: type, by: Callable[[Any], Any]) -> Any:
    """The argument with `by(one)` for each one of this kind, however deep in lists."""
    if isinstance(argument, list):
        return [replaced(one, kind, by) for one in argument]
    return by(argument) if isinstance(argument, kind) else argument


class _Later:
    def __init__(self, work: Callable[[], Any]) -> None:
        self.result = cache(work)


class ThisProcess:
    room = 1

    def __init__(self, job: Job) -> None:
        self._job = job

    def share(self, value: Any) -> Any:
        return value

    def start(self, task: Callable[..., Any], *arguments: Any) -> _Later:
        return _Later(lambda: task(self._job, *replaced(list(arguments), _Later, self.wait)))

    def wait(self, started: _Later) -> Any:
        return started.result()
