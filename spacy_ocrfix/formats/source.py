"""One input, parsed at most once in each way that a reader asks for."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from lxml import etree

from ..errors import OcrfixError
from .decoding import decode

MAX_FILE_BYTES = 2**30
MAX_LINE_CHARACTERS = 4_000_000
MAX_CANDIDATES = 1_000
MAX_NESTING = 256  # libxml2's own limit, to which JSON is held too

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_ROOT = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^>\[]|\[.*?\])*>)", re.S | re.I)
_TAG = re.compile(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)[\s>/]")


@dataclass
class Source:
    """What a reader is given."""

    name: str
    content: bytes
    encoding: str | None = None
    column: str | None = None

    @classmethod
    def of_file(cls, path: Path, encoding: str | None = None, column: str | None = None) -> Source:
        try:
            with path.open("rb") as file:
                check_size(path.stat().st_size)
                content = file.read(MAX_FILE_BYTES + 1) if not path.is_file() else file.read()
        except OSError as error:
            raise OcrfixError(str(error.strerror)) from None
        check_size(len(content))
        return cls(str(path), content, encoding, column)

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    @cached_property
    def text(self) -> str:
        return decode(self.content, self.encoding)

    @cached_property
    def root_name(self) -> str | None:
        """The local name of the first element, if the text starts as markup does."""
        head, at = self.text[:20_000], 0
        while prologue := _ROOT.match(head, at):
            at = prologue.end()
        tag = _TAG.match(head, at)
        return tag[1] if tag else None

    @cached_property
    def xml(self) -> Any:
        """The root element. No DTD is loaded, and entities that it declares are refused."""
        parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
        declaration = _DECLARATION.match(self.text)
        body = self.text[declaration.end() :] if declaration else self.text
        try:
            root = etree.fromstring(body.encode(), parser)
        except etree.XMLSyntaxError as error:
            if "depth" in error.msg:
                raise OcrfixError(f"line {error.lineno}: {_TOO_DEEP}") from None
            raise OcrfixError(f"not well-formed XML: {' '.join(error.msg.split())}") from None
        declared = root.getroottree().docinfo.internalDTD
        if declared is not None and declared.entities():
            raise OcrfixError("the DOCTYPE declares entities, which are not expanded: remove them")
        return root

    @cached_property
    def looks_like_json(self) -> bool:
        """True for the start of an object, or of an array as OCR engines write them."""
        start = re.match(r'\s*(\{\s*["}]|\[\s*(?:[\[{"]|\]\s*$|null\b))', self.text)
        return bool(start)

    @cached_property
    def json(self) -> Any:
        """The first JSON value, or None if the text does not start with one."""
        return parse_json(self.text, len(self.text) - len(self.text.lstrip()))[0] if self.looks_like_json else None


_TOO_DEEP = f"nested more than {MAX_NESTING} deep"


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise OcrfixError(f"larger than the limit of {MAX_FILE_BYTES // 2**20:,} MiB: split it")


def parse_json(text: str, start: int = 0) -> tuple[Any, int]:
    """The value at `start`, and where it ends."""

    def refuse(constant: str) -> None:
        line = text.count("\n", 0, text.find(constant, start)) + 1
        raise OcrfixError(f"line {line}: {constant} is not a number that JSON allows")

    try:
        return json.JSONDecoder(parse_constant=refuse).raw_decode(text, start)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        cause = "the file ends too soon" if error.pos >= len(text.rstrip()) else error.msg
        raise OcrfixError(f"{place}: not valid JSON ({cause.removesuffix(' at')})") from None
    except RecursionError:
        raise OcrfixError(f"line {text.count(chr(10), 0, start) + 1}: {_TOO_DEEP}") from None


def check_nesting(value: Any) -> None:
    level = [value]
    for _ in range(MAX_NESTING + 1):
        level = [
            child
            for parent in level
            if isinstance(parent, dict | list)
            for child in (parent.values() if isinstance(parent, dict) else parent)
        ]
        if not level:
            return
    raise OcrfixError(_TOO_DEEP)
