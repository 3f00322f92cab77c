"""Takes inputs through the workers in order, with only a few files or batches in memory."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from ..formats.batches import sources_of
from ..formats.source import Batch
from ..output import WRITERS, streamed_formats
from ..text.errors import OcrfixError
from .folder import Draft, OutputFolder, stamp_of
from .job import Job, Outcome
from .summary import Summary
from .workers import Workers


class Watcher(Protocol):
    def tell(self, messages: Iterable[str]) -> None: ...

    def reach(self, file: Path, position: int) -> None: ...

    def finish(self, file: Path) -> None: ...


@dataclass
class _Input:
    file: Path
    draft: Draft | None = None
    summary: Summary = field(default_factory=Summary)
    failed: bool = False


class _Step(NamedTuple):
    input: _Input
    batch: Batch | None = None
    wait: Callable[[], Outcome] | None = None  # None after the input's last


@dataclass
class Run:
    job: Job
    workers: Workers
    options: Mapping[str, Any]  # for `Source`
    watcher: Watcher
    refused: Mapping[Path, str] = field(default_factory=dict)  # inputs that are known to be bad
    summary: Summary = field(default_factory=Summary)
    failed: int = 0
    up_to_date: int = 0

    def parts(self, files: Sequence[Path]) -> Iterator[bytes]:
        steps = (step for file in files for step in self._steps(_Input(file)))
        return (outcome.part for _, outcome in self._outcomes(steps) if outcome and outcome.part)

    def into(self, folder: OutputFolder, files: Sequence[Path], names: Sequence[Path]) -> None:
        steps = (
            step
            for file, name in zip(files, names, strict=True)
            for step in self._steps_left(_Input(file), folder, name)
        )
        for step, outcome in self._outcomes(steps):
            assert step.input.draft
            if outcome:
                step.input.draft.add(outcome.part, outcome.summary, step.batch)
            else:
                step.input.draft.finish(WRITERS[self.job.writer].join, step.input.summary)

    def _steps_left(self, input: _Input, folder: OutputFolder, name: Path) -> Iterator[_Step]:
        stamp = stamp_of(input.file, self.options, self.job.fingerprint)
        if input.file not in self.refused and (summary := folder.finished(name, stamp)):
            self.up_to_date += 1
            self._note(input, summary)
            self._close(input)
            return
        input.draft = folder.draft(name, stamp)
        for summary in input.draft.summaries():
            self._note(input, summary)
        yield from self._steps(input, input.draft.last_line)

    def _steps(self, input: _Input, after_line: int = 0) -> Iterator[_Step]:
        streamed = streamed_formats(self.job.writer, self.options["address_columns"])
        try:
            if input.file in self.refused:
                raise OcrfixError(self.refused[input.file])
            for source in sources_of(input.file, streamed, after_line, **self.options):
                yield _Step(input, source.batch, self.workers.start(source))
                if input.failed:
                    break
        except OcrfixError as error:
            yield _Step(input, None, partial(Outcome, b"", Summary(), str(error)))
        yield _Step(input)

    def _outcomes(self, steps: Iterator[_Step]) -> Iterator[tuple[_Step, Outcome | None]]:
        """Those that are to be written, and None at the end of an input that did not fail."""
        for step in _ahead(steps, self.workers.room):
            input = step.input
            if step.wait is None:
                input.failed |= bool(input.summary.bad_records and not input.summary.documents)
                if not input.failed:
                    yield step, None
                self._close(input)
            elif not input.failed:
                outcome = step.wait()
                if outcome.error:
                    input.failed = True
                    self.watcher.tell([outcome.error])
                    continue
                self._note(input, outcome.summary)
                yield step, outcome
                if step.batch:
                    self.watcher.reach(input.file, step.batch.position)

    def _note(self, input: _Input, summary: Summary) -> None:
        fresh = [one for one in summary.warnings if one not in input.summary.warnings]
        self.watcher.tell([*summary.errors, *fresh])
        input.summary.add(summary)
        input.summary.warnings += fresh

    def _close(self, input: _Input) -> None:
        self.failed += input.failed
        if not input.failed:
            self.summary.add(input.summary)
            self.summary.warned += len(input.summary.warnings)
        self.watcher.finish(input.file)


def _ahead(steps: Iterator[_Step], room: int) -> Iterator[_Step]:
    """The same steps, each only when so many have been started."""
    waiting: deque[_Step] = deque()
    for step in steps:
        waiting.append(step)
        if len(waiting) >= room:
            yield waiting.popleft()
    yield from waiting
