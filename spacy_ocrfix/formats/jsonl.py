"""Our own JSON Lines: a document a record."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from ..characters import compose_voicing
from ..errors import MALFORMED, OcrfixError, cause_of
from ..lattice import UNKNOWN, Lattice, Layout, Line, Segment, code_points
from .geometry import find_blocks_and_ruby, is_tall
from .page import box_of, score
from .source import MAX_CANDIDATES, Source, check_nesting, parse_json

FORMAT_VERSION = 1
_VALUE = re.compile(r"\S")


def recognise(source: Source) -> bool:
    first = source.json[0] if isinstance(source.json, list) and source.json else source.json
    return isinstance(first, dict) and ("lines" in first or "text" in first)


def read(source: Source) -> Iterator[Lattice]:
    text, at = source.text, 0
    while start := _VALUE.search(text, at):
        value, at = parse_json(text, start.start())
        for record in value if isinstance(value, list) else [value]:
            try:
                lattice = _lattice(record)
            except MALFORMED as error:
                line = text.count("\n", 0, start.start()) + 1
                raise OcrfixError(f"record at line {line}: {cause_of(error)}") from None
            yield lattice


def _lattice(record: Any) -> Lattice:
    if not isinstance(record, dict) or not {"lines", "text"} & record.keys():
        raise OcrfixError('a record is an object with "lines" or "text"')
    if record.get("ocrfix_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise OcrfixError(f"this release reads ocrfix_version {FORMAT_VERSION} only")
    meta = {key: record[key] for key in record if key not in ("lines", "text")}
    check_nesting(meta)
    code_points(json.dumps(meta, ensure_ascii=False))
    engine = None if meta.get("engine") is None else _typed(meta["engine"], str, '"engine"')
    if "lines" not in record:
        text = compose_voicing(_typed(record["text"], str, '"text"'))
        return Lattice.from_text(text, engine=engine, meta=meta)
    lines = []
    for number, line in enumerate(_typed(record["lines"], list, '"lines"'), 1):
        segments: list[Segment] = []
        try:
            for segment in _typed(_typed(line, dict, "a line")["segments"], list, '"segments"'):
                segments.append(_segment(_typed(segment, dict, "a segment")))
            box = box_of(line.get("box") or ())
            vertical, ruby = bool(line.get("vertical", is_tall(box))), bool(line.get("ruby"))
            block = _typed(line.get("block", 0), int, '"block"')
        except MALFORMED as error:
            place = f"line {number}, segment {len(segments) + 1}"
            raise OcrfixError(f"{place}: {cause_of(error)}") from None
        lines.append(Line(segments, Layout(box, block, vertical, ruby)))
    return Lattice.from_lines(find_blocks_and_ruby(lines), engine=engine, meta=meta)


def _segment(fields: dict[str, Any]) -> Segment:
    listed = _typed(fields["candidates"], list, '"candidates"')
    if not 0 < len(listed) <= MAX_CANDIDATES:
        raise OcrfixError(f"{len(listed):,} candidates; a segment has from 1 to {MAX_CANDIDATES:,}")
    candidates = []
    for candidate in listed:
        if isinstance(candidate, str):
            text, probability = candidate, UNKNOWN
        elif isinstance(candidate, list) and len(candidate) == 2 and isinstance(candidate[0], str):
            text, probability = candidate[0], score(candidate[1])
        else:
            raise OcrfixError("a candidate is a string or [string, probability]")
        candidates.append((compose_voicing(text) if len(text) > 1 else text, probability))
    start = fields.get("start")
    return Segment(
        candidates,
        None if start is None else _typed(start, int, '"start"'),
        _typed(fields.get("width", 1), int, '"width"'),
        box_of(fields.get("box") or ()),
        score(fields.get("word_confidence")),
    )


def _typed(value: Any, kind: type, name: str) -> Any:
    if not isinstance(value, kind):
        wanted = {str: "a string", list: "a list", dict: "an object", int: "a whole number"}[kind]
        raise OcrfixError(f"{name} must be {wanted}, not {json.dumps(value)[:30]}")
    return value
