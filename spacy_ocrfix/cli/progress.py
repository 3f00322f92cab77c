"""How far a run is: a bar on a terminal, and in a log a line every half minute."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from ..runs.inputs import Input
from . import options

_LOG_SECONDS = 30
_SPEED_SECONDS = 300  # over which the time left is worked out; a page can take many


def size_of(input: Input) -> int:
    size = 1
    for file in input.own_files:
        with suppress(OSError):
            size += file.stat().st_size
    return size


class Meter:
    def __init__(self, bar: Progress, inputs: Sequence[Input], shown: bool) -> None:
        self._bar, self._files, self._shown = bar, len(inputs), shown
        self._task = bar.add_task("", total=sum(map(size_of, inputs)))
        self._is_drawn = False
        self._files_done, self._bytes_done, self._logged = 0, 0, time.monotonic()

    def tell(self, messages: Iterable[str]) -> None:
        for message in messages:
            options.complain(message)

    def reach(self, input: Input, position: int) -> None:
        detail = f", {position / 1e6:,.1f} MB of {input.file.name}"
        self._show(min(position, size_of(input) - 1), detail)

    def turn(self, input: Input, page: int, count: int) -> None:
        detail = f", page {page:,} of {count:,} of {input.file.name}"
        self.draw(self._shown or page < count)  # nothing is printed while pages are being read
        self._show((size_of(input) - 1) * page // count, detail, always=True)

    def finish(self, input: Input) -> None:
        self.draw(self._shown)
        self._files_done += 1
        self._bytes_done += size_of(input)
        self._show(0, "")

    def draw(self, wanted: bool) -> None:
        if wanted != self._is_drawn and not self._bar.disable:
            (self._bar.start if wanted else self._bar.stop)()
        self._is_drawn = wanted

    def _show(self, position: int, detail: str, always: bool = False) -> None:
        described = options.printable(f"{self._files_done:,} of {self._files:,} files{detail}")
        self._bar.update(self._task, completed=self._bytes_done + position, description=described)
        is_due = time.monotonic() > self._logged + _LOG_SECONDS
        if (self._shown or always) and self._bar.disable and is_due:
            self._logged, left = time.monotonic(), self._bar.tasks[0].time_remaining
            options.say(described + (f", {timedelta(seconds=left)} left" if left else ""))


@contextmanager
def meter(inputs: Sequence[Input], shown: bool) -> Iterator[Meter]:
    console = Console(stderr=True)
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        console=console,
        transient=True,
        speed_estimate_period=_SPEED_SECONDS,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )
    made = Meter(bar, inputs, shown)
    made.draw(shown)
    try:
        yield made
    finally:
        made.draw(False)
