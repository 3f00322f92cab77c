"""Takes inputs through the workers in order, with only a few in memory at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from ..formats.source import Source
from ..output import WRITERS
from ..text.errors import OcrfixError
from .folder import OutputFolder, stamp_of
from .job import Job, Outcome
from .summary import Summary
from .workers import Workers


@dataclass
class Run:
    job: Job
    workers: Workers
    options: Mapping[str, Any]  # for `Source.of_file`
    on_file: Callable[[Path, list[str]], None]  # when one is done, with its error or warnings
    refused: Mapping[Path, str] = field(default_factory=dict)  # inputs that are known to be bad
    summary: Summary = field(default_factory=Summary)
    failed: int = 0
    up_to_date: int = 0

    def parts(self, files: Sequence[Path]) -> Iterator[bytes]:
        return (outcome.part for _, _, outcome in self._outcomes(files, lambda *_: None))

    def into(self, folder: OutputFolder, files: Sequence[Path], names: Sequence[Path]) -> None:
        for index, stamp, outcome in self._outcomes(
            files, lambda n, stamp: folder.finished(names[n], stamp)
        ):
            chunks = WRITERS[self.job.writer].join([outcome.part])
            folder.write(names[index], stamp, chunks, outcome.summary)

    def _outcomes(
        self, files: Sequence[Path], finished: Callable[[int, str], Summary | None]
    ) -> Iterator[tuple[int, str, Outcome]]:
        """Those of the files that were neither bad nor done before."""
        waiting: deque[tuple[int, str, Callable[[], Outcome]]] = deque()
        for index, file in enumerate(files):
            try:
                if file in self.refused:
                    raise OcrfixError(self.refused[file])
                source = Source.of_file(file, **self.options)
            except OcrfixError as error:
                waiting.append((index, "", partial(Outcome, b"", Summary(), str(error))))
            else:
                stamp = stamp_of(source, self.job.fingerprint)
                if summary := finished(index, stamp):
                    self.summary.add(summary)
                    self.up_to_date += 1
                    self.on_file(file, summary.warnings)
                else:
                    waiting.append((index, stamp, self.workers.start(source)))
            while len(waiting) >= (1 if index == len(files) - 1 else self.workers.room):
                done, stamp, wait = waiting.popleft()
                outcome = wait()
                self.summary.add(outcome.summary)
                self.failed += outcome.error is not None
                if outcome.error is None:
                    yield done, stamp, outcome
                self.on_file(
                    files[done], [outcome.error] if outcome.error else outcome.summary.warnings
                )
