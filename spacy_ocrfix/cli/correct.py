"""`ocrfix correct`. Its options are in `request`, and what it refuses of them in `checks`."""

from __future__ import annotations

import inspect
import os
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from itertools import chain
from typing import Any

import typer

from ..consult.adviser import usage_line
from ..formats.source import name_of
from ..formats.walk import input_files
from ..output import WRITERS, diff
from ..runs import assembly
from ..runs.cluster import dask_workers
from ..runs.decisions import Decisions
from ..runs.folder import open_folder, output_names
from ..runs.inputs import Input, bound
from ..runs.job import Job
from ..runs.pool import FORKS, local_workers
from ..runs.run import Run
from ..text.errors import OcrfixError
from . import checks, options, progress
from .request import Request

_LEAST_BATCH_BYTES = 1024
_FAILED, _LACKS_ADVICE = 1, 3  # exit statuses; 2 is for a command line that cannot be parsed


def correct(**flags: Any) -> None:
    """Correct OCR files, and print the documents in order or write them to a folder."""
    request = Request(**flags)
    checks.check_options(request)
    inputs, output = _inputs(request), request.output
    names, clashes = (
        output_names(inputs, output, WRITERS[request.to].suffix) if output else ([], {})
    )
    if not output:
        checks.check_printable(request, inputs)
    jobs = max(min(request.jobs, _useful_workers(inputs)), 1)
    job = _job(request, inputs, bool(request.scheduler) or (jobs > 1 and not FORKS))
    with ExitStack() as stack:
        workers = stack.enter_context(
            dask_workers(job, request.scheduler, options.complain)
            if request.scheduler
            else local_workers(job, jobs)
        )
        meter = stack.enter_context(progress.meter(inputs, bool(output) or _prints_to_file()))
        run = Run(job, workers, request.source_options(), meter, clashes)
        if output:
            run.into(stack.enter_context(open_folder(output)), inputs, names)
        else:
            _print(run, inputs)
    if output:
        options.say(
            f"{len(inputs):,} files: {run.up_to_date:,} up to date, {run.failed:,} skipped as bad"
        )
    for line in run.summary.lines() if output else run.summary.notes():
        options.say(line)
    if job.adviser:
        options.say(usage_line(run.summary.consulted))
    raise typer.Exit(_status(run))


# Typer finds a command's options in its signature.
vars(correct)["__signature__"] = inspect.signature(Request)
correct.__annotations__ = inspect.get_annotations(Request)


def _inputs(request: Request) -> list[Input]:
    only_scans = request.to == "pdf" or request.format in ("image", "pdf-text")
    inputs = [Input(*one) for one in input_files(request.paths, request.output, only_scans)]
    inputs = bound(inputs, request.source_options()) if request.is_book else inputs
    return options.accompany(inputs, request.others, request.others_format, request.opinion)


def _job(request: Request, inputs: Sequence[Input], with_state: bool) -> Job:
    names = [name_of(one.file) for one in inputs]
    decisions = Decisions.of_file(request.decisions, names) if request.decisions else None
    nlp = assembly.pipeline(
        request.config, request.lexicon, request.min_confidence, request.protect, request.rules
    )
    if request.address_columns and not assembly.names_of(nlp, "ocrfix_address"):
        raise OcrfixError(f"{request.config} reads no addresses: use --config address")
    assembly.leave_out(nlp, _unread(request))
    if request.consult is not None:
        limits = request.consult_limit, request.consult_timeout, bool(request.cache_megabytes)
        assembly.consult(nlp, request.consult, request.consult_model or "", *limits)
    return Job.of(nlp, request.to, with_state, decisions, request.cache_megabytes)


def _unread(request: Request) -> Iterator[str]:
    """The factories whose results go nowhere. A summary names the most suspect pages."""
    if request.to != "docbin":
        yield "ocrfix_candidates"
    if request.consult is None:
        yield "ocrfix_consult"
        if not request.output and not WRITERS[request.to].reads_suspicion:
            yield "ocrfix_detector"


def _print(run: Run, inputs: Sequence[Input]) -> None:
    to = run.job.writer
    colour = to == "diff" and sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    parts = run.parts(inputs)
    first = next(parts, None)
    if first is None and run.failed:
        return
    for chunk in WRITERS[to].join(chain([] if first is None else [first], parts)):
        sys.stdout.buffer.write(diff.coloured(chunk) if colour else chunk)
        sys.stdout.buffer.flush()


def _status(run: Run) -> int:
    summary, decisions = run.summary, run.job.decisions
    if run.failed or summary.bad_records:
        return _FAILED
    if decisions and (unused := decisions.unused(summary.decided)):
        if not summary.decided:
            raise OcrfixError(unused)
        options.warn(unused)
    return _FAILED if summary.unapplied else _LACKS_ADVICE * bool(summary.consulted["failed"])


def _prints_to_file() -> bool:
    with suppress(OSError):
        return stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    return False


def _useful_workers(inputs: Sequence[Input]) -> int:
    """No more than there can be files, batches and pages."""
    files = [file for one in inputs for file in one.all_files]
    if not all(map(os.path.isfile, files)):
        return sys.maxsize
    return sum(1 + os.path.getsize(file) // _LEAST_BATCH_BYTES for file in files)
