"""What can be refused of `ocrfix correct` before any work is done."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence

from ..formats import check_format
from ..formats.documents.plain import check_unit
from ..formats.source import RUBY
from ..output import WRITERS, searchable
from ..runs.inputs import Input
from ..text.errors import OcrfixError
from . import options
from .request import Request

_ONLY_WITH = {
    "keep_encoding": ["same"],
    "address_columns": ["same"],
    "join_lines": ["text", "jsonl"],
    **{name: ["text", "jsonl", "epub"] for name in ("drop_ruby", "ruby", "book")},
}
_FILE_SUFFIX = re.compile(r"\.(?:[a-z]{2,6})", re.I)
_BINARY_SUFFIXES = (".xlsx", ".docx", ".epub")


def check_options(request: Request) -> None:
    _check_writer(request)
    check_format(request.format)
    check_unit(request.each)
    _check_consulting(request)
    _check_folder(request)


def _check_writer(request: Request) -> None:
    to = request.to
    if to not in WRITERS:
        raise OcrfixError(f"--to {to}: choose from {', '.join(WRITERS)}")
    if request.ruby not in (None, *RUBY):
        raise OcrfixError(f"--ruby {request.ruby}: choose from {', '.join(RUBY)}")
    if request.drop_ruby and request.ruby not in (None, "drop"):
        raise OcrfixError(f"--drop-ruby cannot go with --ruby {request.ruby}")
    if request.each == "line" and request.is_book:
        flag = "--book" if request.book else "--to epub"
        raise OcrfixError(f"{flag} joins lines, so it cannot go with --each line")
    if to == "pdf":
        searchable.check_installed()
        if request.each == "line":
            raise OcrfixError("--to pdf writes whole pages, so it cannot go with --each line")
    for name, writers in _ONLY_WITH.items():
        if getattr(request, name) and to not in writers:
            raise OcrfixError(f"--{name.replace('_', '-')} goes with --to {' or '.join(writers)}")


def _check_consulting(request: Request) -> None:
    if request.consult is None:
        for name in ("model", "limit", "timeout"):
            if getattr(request, f"consult_{name}") is not None:
                raise OcrfixError(f"--consult-{name} goes with --consult, which names the server")
    elif not request.consult_model:
        raise OcrfixError("--consult needs --consult-model, the name of the model to ask")
    elif request.opinion:
        raise OcrfixError("--consult asks for an opinion, so it cannot go with --opinion")
    elif request.scheduler and request.consult_limit is not None:
        raise OcrfixError("--consult-limit is counted on one machine, so not with --scheduler")


def _check_folder(request: Request) -> None:
    if not (output := request.output):
        return
    named = [*request.paths, *(request.others or ()), *filter(None, [request.opinion])]
    if any(path.is_dir() and path.resolve() == output.resolve() for path in named):
        raise OcrfixError(f"{output} is an input: choose another folder with -o")
    one_file = f"to get one file, leave out -o and end the command with > {output}"
    if output.exists() and not output.is_dir():
        raise OcrfixError(f"{output}: Not a directory, and -o names a folder")
    if _FILE_SUFFIX.fullmatch(output.suffix):
        options.warn(f"-o names a folder, so the output goes inside {output}/: {one_file}")


def check_printable(request: Request, inputs: Sequence[Input]) -> None:
    to = request.to
    if to in ("same", "pdf", "epub") and len(inputs) > 1:
        raise OcrfixError(f"--to {to} gives a file for each input: name a folder with -o")
    packed = to == "same" and any(one.file.suffix.lower() in _BINARY_SUFFIXES for one in inputs)
    if (to in ("docbin", "pdf", "epub") or packed) and sys.stdout.isatty():
        raise OcrfixError(f"--to {to} is binary: redirect it, or name a folder with -o")
