"""How far a run is: a bar on a terminal, and in a log a line every half minute."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from datetime import timedelta
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from . import options

_LOG_SECONDS = 30


def size_of(file: Path) -> int:
    with suppress(OSError):
        return file.stat().st_size + 1
    return 1


class Meter:
    def __init__(self, bar: Progress, files: Sequence[Path], shown: bool) -> None:
        self._bar, self._files, self._shown = bar, len(files), shown
        self._task = bar.add_task("", total=sum(map(size_of, files)) if shown else None)
        self._files_done, self._bytes_done, self._logged = 0, 0, time.monotonic()

    def tell(self, messages: Iterable[str]) -> None:
        for message in messages:
            options.complain(message)

    def reach(self, file: Path, position: int) -> None:
        self._show(min(position, size_of(file) - 1), f", {position / 1e6:,.1f} MB of {file.name}")

    def finish(self, file: Path) -> None:
        self._files_done += 1
        self._bytes_done += size_of(file)
        self._show(0, "")

    def _show(self, position: int, detail: str) -> None:
        described = options.printable(f"{self._files_done:,} of {self._files:,} files{detail}")
        self._bar.update(self._task, completed=self._bytes_done + position, description=described)
        if self._shown and self._bar.disable and time.monotonic() > self._logged + _LOG_SECONDS:
            self._logged, left = time.monotonic(), self._bar.tasks[0].time_remaining
            options.say(described + (f", {timedelta(seconds=left)} left" if left else ""))


@contextmanager
def meter(files: Sequence[Path], shown: bool) -> Iterator[Meter]:
    console = Console(stderr=True)
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not (shown and console.is_terminal),
    )
    with nullcontext() if bar.disable else bar:  # an older rich ends even that with a blank line
        yield Meter(bar, files, shown)
