"""`ocrfix correct`."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

import typer

from ..formats import check_format
from ..formats.documents.plain import check_unit
from ..formats.source import RUBY
from ..formats.walk import input_files
from ..output import WRITERS, diff, searchable
from ..runs import assembly
from ..runs.decisions import Decisions
from ..runs.folder import open_folder, output_names
from ..runs.job import Job
from ..runs.run import Run
from ..runs.workers import FORKS, dask_workers, local_workers
from ..text.errors import OcrfixError
from . import options, progress

_LEAST_BATCH_BYTES = 1024
_ONLY_WITH = {
    "keep_encoding": ["same"],
    "address_columns": ["same"],
    "join_lines": ["text", "jsonl"],
    "drop_ruby": ["text", "jsonl", "epub"],
    "ruby": ["text", "jsonl", "epub"],
    "book": ["text", "jsonl", "epub"],
}


def correct(
    paths: Annotated[
        list[Path], typer.Argument(help="Files, folders, or - for standard input.", readable=False)
    ],
    to: Annotated[str, typer.Option(help=f"One of {', '.join(WRITERS)}.")] = "text",
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", help="A folder to mirror the input in. A run into it resumes."
        ),
    ] = None,
    config: options.Config = "default",
    lexicon: options.Lexicon = None,
    rules: options.Rules = None,
    decisions: Annotated[
        Path | None, typer.Option(help="What a reader saved from the review page of this input.")
    ] = None,
    min_confidence: options.MinConfidence = None,
    protect: options.Protect = None,
    format: options.Format = None,
    encoding: options.Encoding = None,
    column: options.Column = None,
    each: Annotated[
        str, typer.Option(help="What one document of plain text is: line, page or file.")
    ] = "file",
    join_lines: Annotated[
        bool, typer.Option("--join-lines", help="Write each paragraph on one line.")
    ] = False,
    drop_ruby: Annotated[bool, typer.Option("--drop-ruby", help="Short for --ruby drop.")] = False,
    address_columns: Annotated[
        bool,
        typer.Option(
            "--address-columns",
            help="With --to same, add each address's parts and confidence to its row of CSV.",
        ),
    ] = False,
    keep_encoding: Annotated[
        bool,
        typer.Option("--keep-encoding", help="With --to same, text and CSV keep their encoding."),
    ] = False,
    jobs: Annotated[int, typer.Option("-j", "--jobs", min=1, help="Worker processes.")] = 1,
    scheduler: Annotated[str | None, typer.Option(help="The address of a Dask scheduler.")] = None,
    book: Annotated[
        bool,
        typer.Option(
            "--book", help="Write running text: no heads or page numbers, and whole paragraphs."
        ),
    ] = False,
    ruby: Annotated[
        str | None, typer.Option(help="Where ruby (furigana) goes: keep, drop or aozora.")
    ] = None,
) -> None:
    """Correct OCR files, and print the documents in order or write them to a folder."""
    asked = {
        "format": format,
        "encoding": encoding,
        "column": column,
        "each": each,
        "keep_encoding": keep_encoding,
        "join_lines": join_lines,
        "ruby": ruby or ("drop" if drop_ruby else None),
        "book": book,
        "address_columns": address_columns,
    }
    _check(to, {**asked, "ruby": ruby, "drop_ruby": drop_ruby})
    if output and any(path.is_dir() and path.resolve() == output.resolve() for path in paths):
        raise OcrfixError(f"{output} is an input: choose another folder with -o")
    inputs = list(input_files(paths, output, to == "pdf" or format in ("image", "pdf-text")))
    files = [file for file, _ in inputs]
    names, clashes = output_names(inputs, output, WRITERS[to].suffix) if output else ([], {})
    if not output and to in ("same", "pdf", "epub") and len(files) > 1:
        raise OcrfixError(f"--to {to} gives a file for each input: name a folder with -o")
    workbook = to == "same" and any(file.suffix.lower() == ".xlsx" for file in files)
    if not output and (to in ("docbin", "pdf", "epub") or workbook) and sys.stdout.isatty():
        raise OcrfixError(f"--to {to} is binary: redirect it, or name a folder with -o")
    jobs = max(min(jobs, _useful_workers(files)), 1)
    decided = Decisions.of_file(decisions) if decisions else None
    nlp = assembly.pipeline(config, lexicon, min_confidence, protect, rules)
    if address_columns and not assembly.names_of(nlp, "ocrfix_address"):
        raise OcrfixError(f"{config} reads no addresses: use --config address")
    assembly.leave_out(nlp, _unread(to, summarised=bool(output)))
    job = Job.of(nlp, to, bool(scheduler) or (jobs > 1 and not FORKS), decided)
    with ExitStack() as stack:
        workers = stack.enter_context(
            dask_workers(job, scheduler, options.complain)
            if scheduler
            else local_workers(job, jobs)
        )
        meter = stack.enter_context(progress.meter(files, bool(output) or _prints_to_file()))
        run = Run(job, workers, asked, meter, clashes)
        if output:
            run.into(stack.enter_context(open_folder(output)), files, names)
        else:
            _print(run, files, to)
    if output:
        options.say(
            f"{len(files):,} files: {run.up_to_date:,} up to date, {run.failed:,} skipped as bad"
        )
    for line in run.summary.lines() if output else run.summary.notes():
        options.say(line)
    failed = bool(run.failed or run.summary.bad_records)
    if decided and not failed and (unused := decided.unused(run.summary.decided)):
        if not run.summary.decided:
            raise OcrfixError(unused)
        options.warn(unused)
    raise typer.Exit(int(failed))


def _check(to: str, asked: Mapping[str, Any]) -> None:
    if to not in WRITERS:
        raise OcrfixError(f"--to {to}: choose from {', '.join(WRITERS)}")
    check_format(asked["format"])
    check_unit(asked["each"])
    if asked["ruby"] not in (None, *RUBY):
        raise OcrfixError(f"--ruby {asked['ruby']}: choose from {', '.join(RUBY)}")
    if asked["drop_ruby"] and asked["ruby"] not in (None, "drop"):
        raise OcrfixError(f"--drop-ruby cannot go with --ruby {asked['ruby']}")
    if asked["each"] == "line" and (asked["book"] or to == "epub"):
        flag = "--book" if asked["book"] else "--to epub"
        raise OcrfixError(f"{flag} joins lines, so it cannot go with --each line")
    if to == "pdf":
        searchable.check_installed()
        if asked["each"] == "line":
            raise OcrfixError("--to pdf writes whole pages, so it cannot go with --each line")
    for name, writers in _ONLY_WITH.items():
        if asked[name] and to not in writers:
            raise OcrfixError(f"--{name.replace('_', '-')} goes with --to {' or '.join(writers)}")


def _unread(to: str, summarised: bool) -> Iterator[str]:
    """The factories whose results go nowhere. A summary names the most suspect pages."""
    if to != "docbin":
        yield "ocrfix_candidates"
    if not summarised and not WRITERS[to].reads_suspicion:
        yield "ocrfix_detector"


def _print(run: Run, files: Sequence[Path], to: str) -> None:
    colour = to == "diff" and sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    parts = run.parts(files)
    first = next(parts, None)
    if first is None and run.failed:
        return
    for chunk in WRITERS[to].join(chain([] if first is None else [first], parts)):
        sys.stdout.buffer.write(diff.coloured(chunk) if colour else chunk)
        sys.stdout.buffer.flush()


def _prints_to_file() -> bool:
    with suppress(OSError):
        return stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    return False


def _useful_workers(files: Sequence[Path]) -> int:
    """No more than there can be files and batches."""
    if not all(map(os.path.isfile, files)):
        return sys.maxsize
    return sum(1 + progress.size_of(file) // _LEAST_BATCH_BYTES for file in files)
