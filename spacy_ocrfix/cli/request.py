"""The options of `ocrfix correct`, in the groups that `--help` shows."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ..output import WRITERS
from . import options

_input = partial(typer.Option, rich_help_panel=options.INPUT)
_output = partial(typer.Option, rich_help_panel="Output")
_correcting = partial(typer.Option, rich_help_panel=options.CORRECTING)
_evidence = partial(typer.Option, rich_help_panel=options.EVIDENCE)
_running = partial(typer.Option, rich_help_panel=options.RUNNING)


@dataclass
class Request:
    paths: Annotated[
        list[Path], typer.Argument(help="Files, folders, or - for standard input.", readable=False)
    ]

    to: Annotated[str, _output(help=f"One of {', '.join(WRITERS)}.")] = "text"
    output: Annotated[
        Path | None,
        _output(
            "-o",
            "--output",
            metavar="FOLDER",
            help="A folder to mirror the input in. A run into it resumes.",
        ),
    ] = None
    join_lines: Annotated[
        bool, _output("--join-lines", help="Write each paragraph on one line.")
    ] = False
    book: Annotated[
        bool,
        _output("--book", help="Write running text: no heads or page numbers, whole paragraphs."),
    ] = False
    ruby: Annotated[
        str | None, _output(help="Where ruby (furigana) goes: keep, drop or aozora.")
    ] = None
    drop_ruby: Annotated[bool, _output("--drop-ruby", help="Short for --ruby drop.")] = False
    address_columns: Annotated[
        bool,
        _output(
            "--address-columns",
            help="With --to same, add each address's parts and confidence to its row.",
        ),
    ] = False
    keep_encoding: Annotated[
        bool, _output("--keep-encoding", help="With --to same, text and CSV keep their encoding.")
    ] = False

    format: options.Format = None
    encoding: options.Encoding = None
    column: options.Column = None
    each: Annotated[str, _input(help="What one document of plain text is: line, page or file.")] = (
        "file"
    )

    config: options.Config = "default"
    lexicon: options.Lexicon = None
    rules: options.Rules = None
    min_confidence: options.MinConfidence = None
    protect: options.Protect = None
    decisions: Annotated[
        Path | None, _correcting(help="What a reader saved from the review page of this input.")
    ] = None

    others: options.Others = None
    others_format: options.OthersFormat = None
    opinion: options.Opinion = None
    consult: Annotated[
        str | None,
        _evidence(
            metavar="URL",
            help="Ask this chat-completions server about the doubtful lines. "
            "It is sent parts of your text.",
        ),
    ] = None
    consult_model: Annotated[
        str | None, _evidence(metavar="NAME", help="The server's model that is to answer.")
    ] = None
    consult_limit: Annotated[
        int | None,
        _evidence(min=0, metavar="CHARACTERS", help="Send at most so many in this run."),
    ] = None
    consult_timeout: Annotated[
        float | None,
        _evidence(min=0.001, metavar="SECONDS", help="How long to wait for an answer."),
    ] = None

    jobs: Annotated[int, _running("-j", "--jobs", min=1, help="Worker processes.")] = 1
    scheduler: Annotated[str | None, _running(help="The address of a Dask scheduler.")] = None
    cache_mb: options.CacheMegabytes = options.CACHE_MEGABYTES
    no_cache: options.NoCache = False

    @property
    def is_book(self) -> bool:
        return self.book or self.to == "epub"

    @property
    def cache_megabytes(self) -> float:
        return 0 if self.no_cache else self.cache_mb

    def source_options(self) -> dict[str, Any]:
        plain = "format", "encoding", "column", "each", "keep_encoding", "join_lines"
        return {
            **{name: getattr(self, name) for name in (*plain, "address_columns")},
            "ruby": "drop" if self.drop_ruby else self.ruby,
            "book": self.is_book,
        }
