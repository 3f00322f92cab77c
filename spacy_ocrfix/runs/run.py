"""Takes inputs through the workers in order, with only a few files, batches or pages in flight."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from ..formats.faults import blamed_on
from ..formats.source import Batch, Source, name_of
from ..output import WRITERS, streamed_formats
from ..text.errors import OcrfixError
from . import pages
from .feeding import Feeder
from .folder import Draft, OutputFolder, Stamper, Unwritten
from .inputs import Input
from .job import Job, Outcome
from .summary import Summary
from .workers import WorkerDied, Workers


class Watcher(Protocol):
    def tell(self, messages: Iterable[str]) -> None: ...

    def reach(self, input: Input, position: int) -> None: ...

    def turn(self, input: Input, page: int, count: int) -> None: ...

    def finish(self, input: Input) -> None: ...


@dataclass
class _Work:
    input: Input
    draft: Draft | None = None
    summary: Summary = field(default_factory=Summary)
    failed: bool = False


class _Step(NamedTuple):
    """A task that has been started, or an error. With neither, the input has no more."""

    work: _Work
    started: Any = None
    error: str | None = None
    batch: Batch | None = None
    page: tuple[int, int] | None = None  # if it only reads one: its number, and out of how many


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

    def __post_init__(self) -> None:
        streamed = streamed_formats(self.job.writer, self.options["address_columns"])
        self._feeder = Feeder(self.options, () if self.options["book"] else streamed)
        self._stamper = Stamper(self.options, self.job.fingerprint)
        self._common_pages: dict[int, list[Any]] = {}  # by the id of a scan that the feeder keeps

    def parts(self, inputs: Sequence[Input]) -> Iterator[bytes]:
        steps = (step for input in inputs for step in self._steps(_Work(input)))
        return (outcome.part for _, outcome in self._outcomes(steps) if outcome and outcome.part)

    def into(self, folder: OutputFolder, inputs: Sequence[Input], names: Sequence[Path]) -> None:
        steps = (
            step
            for input, name in zip(inputs, names, strict=True)
            for step in self._steps_left(_Work(input), folder, name)
        )
        for step, outcome in self._outcomes(steps):
            assert step.work.draft
            try:
                if outcome:
                    step.work.draft.add(outcome.part, outcome.summary, step.batch)
                else:
                    step.work.draft.finish(WRITERS[self.job.writer].join, step.work.summary)
            except Unwritten as error:
                self._fail(step.work, str(error))

    def _steps_left(self, work: _Work, folder: OutputFolder, name: Path) -> Iterator[_Step]:
        stamp = self._stamper.stamp_of(work.input)
        if work.input.file not in self.refused and (summary := folder.finished(name, stamp)):
            self.up_to_date += 1
            self._note(work, summary)
            self._close(work)
            return
        work.draft = folder.draft(name, stamp)
        for summary in work.draft.summaries():
            self._note(work, summary)
        yield from self._steps(work, work.draft.last_line)

    def _steps(self, work: _Work, after_line: int = 0) -> Iterator[_Step]:
        try:
            if work.input.file in self.refused:
                raise OcrfixError(self.refused[work.input.file])
            sources = self._feeder.sources(work.input, after_line)
            for step in chain.from_iterable(self._tasks(work, source) for source in sources):
                yield step
                if work.failed:
                    break
        except OcrfixError as error:
            yield _Step(work, error=str(error))
        yield _Step(work)

    def _tasks(self, work: _Work, source: Source) -> Iterator[_Step]:
        """Any worker may read a page, and one corrects them all, so the sharing changes nothing."""
        with blamed_on(source.name):
            scans = pages.scans_in(source)
        read: list[list[Any]] = []
        if len(scans) > 1 or not all(map(pages.is_single_page, scans)):
            self._result(work, self.workers.start(Job.check, replace(source, partners=())))
            unread = [one for one in scans if id(one) not in self._common_pages]
            shared = [self.workers.share(replace(one, partners=())) for one in unread]
            counting = [self.workers.start(Job.count_pages, one) for one in shared]
            counts = [self._result(work, one) for one in counting]
            started: dict[int, list[Any]] = {id(one): [] for one in unread}
            places = [(i, n) for i, count in enumerate(counts) for n in range(1, count + 1)]
            for done, (index, number) in enumerate(places, 1):
                page = self.workers.start(Job.read_page, shared[index], number)
                started[id(unread[index])].append(page)
                yield _Step(work, page, page=(done, len(places)))
            read = [(started | self._common_pages)[id(one)] for one in scans]
            self._common_pages |= {id(s): started[id(s)] for s in unread if self._feeder.keeps(s)}
        yield _Step(work, self.workers.start(Job.run, source, read), batch=source.batch)

    def _result(self, work: _Work, started: Any) -> Any:
        try:
            return self.workers.wait(started)
        except WorkerDied as death:
            name = name_of(work.input.file)
            raise OcrfixError(f"{name}: every worker that took it died ({death})") from None

    def _outcomes(self, steps: Iterator[_Step]) -> Iterator[tuple[_Step, Outcome | None]]:
        """Those that are to be written, and None at the end of an input that did not fail."""
        for step in _ahead(steps, self.workers.room):
            work = step.work
            if step.started is None and step.error is None:
                work.failed |= bool(work.summary.bad_records and not work.summary.documents)
                if not work.failed:
                    yield step, None
                self._close(work)
            elif not work.failed and (outcome := self._outcome(step)):
                self._note(work, outcome.summary)
                yield step, outcome
                if step.batch:
                    self.watcher.reach(work.input, step.batch.position)

    def _outcome(self, step: _Step) -> Outcome | None:
        try:
            if step.error is not None:
                raise OcrfixError(step.error)
            result = self._result(step.work, step.started)
            if step.page:
                self.watcher.turn(step.work.input, *step.page)
                return None
            if result.error:
                raise OcrfixError(result.error)
        except OcrfixError as error:
            self._fail(step.work, str(error))
            return None
        return result

    def _fail(self, work: _Work, error: str) -> None:
        work.failed = True
        self.watcher.tell([error])

    def _note(self, work: _Work, summary: Summary) -> None:
        self.watcher.tell([*summary.errors, *work.summary.take_warnings(summary)])
        work.summary.add(summary)

    def _close(self, work: _Work) -> None:
        self.failed += work.failed
        if work.failed:
            self.summary.consulted += work.summary.consulted  # it was paid for all the same
        else:
            self.summary.add(work.summary)
            self.summary.warned += len(work.summary.warnings)
        self.watcher.finish(work.input)


def _ahead(steps: Iterator[_Step], room: int) -> Iterator[_Step]:
    """The same steps, each only when so many have been started."""
    waiting: deque[_Step] = deque()
    for step in steps:
        waiting.append(step)
        if len(waiting) >= room:
            yield waiting.popleft()
    yield from waiting
