"""Our own JSON Lines: a document a record."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from ...lattice import UNKNOWN, Lattice, Layout, Line, Other, Segment, code_points
from ...layout.geometry import find_blocks_and_ruby, is_tall
from ...layout.page import MAX_CANDIDATES
from ...text.characters import compose_voicing
from ...text.errors import MALFORMED, OcrfixError, naming
from ..faults import cause_of
from ..source import Source, check_nesting
from ..values import box_of, score

FORMAT_VERSION = 2  # a record with no other readings is written as version 1
_OF_MERGED = ("ocrfix_version", "ocrfix_others")


def recognise(source: Source) -> bool:
    return source.has_keys("lines", "text") or bool(source.columns and source.json is not None)


def read(source: Source) -> Iterator[Lattice]:
    numbers = count(source.first_number)
    for value, start in source.json_values():
        for record in value if isinstance(value, list) else [value]:
            try:
                lattices = list(map(_lattice, _by_key(record, source.columns, next(numbers))))
            except MALFORMED as error:
                line = source.text.count("\n", 0, start) + 1
                raise OcrfixError(f"record at line {line}: {cause_of(error)}") from None
            yield from lattices


def _by_key(record: Any, keys: list[str], number: int) -> Iterator[Any]:
    """A record for each key that --column names, with that key's value as its text."""
    if keys in ([], ["text"]) or not isinstance(record, dict):
        yield record
        return
    kept = {"record_" * (key in ("lines", "text")) + key: value for key, value in record.items()}
    for key in keys:
        if key not in record:
            raise OcrfixError(f"no key is named {key}: choose from {', '.join(record)[:200]}")
        own = {"text": "" if record[key] is None else _typed(record[key], str, f'"{key}"')}
        several = {"id": f"{record.get('id', number)}:{key}", "column": key}
        yield kept | own | (several if len(keys) > 1 else {})


def _lattice(record: Any) -> Lattice:
    if not isinstance(record, dict) or record.get("ocrfix_version") != FORMAT_VERSION:
        return _reading(record)
    lattice = _reading({key: record[key] for key in record if key not in _OF_MERGED})
    for number, fields in enumerate(
        _typed(record.get("ocrfix_others", []), list, '"ocrfix_others"'), 1
    ):
        with naming(f"other reading {number}"):
            lattice.others += (_other(_typed(fields, dict, "it")).checked(lattice.text),)
    return lattice


def _other(fields: dict[str, Any]) -> Other:
    links = _typed(fields.get("links"), list, '"links"')
    for link in links:
        whole = isinstance(link, list) and all(type(at) is int and 0 <= at < 2**31 for at in link)
        if not whole or len(link) != 4:
            raise OcrfixError("a link is four offsets")
    rows = np.array(links, np.int32).reshape(-1, 4)
    return Other(_reading(fields.get("reading")), rows, bool(fields.get("opinion")))


def _reading(record: Any) -> Lattice:
    if not isinstance(record, dict) or not {"lines", "text"} & record.keys():
        raise OcrfixError('a record is an object with "lines" or "text"')
    if record.get("ocrfix_version", 1) != 1:
        raise OcrfixError(f"this release reads ocrfix_version 1 and {FORMAT_VERSION} only")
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
            text, probability = candidate
            if type(probability) is not float or not 0 <= probability <= 1:
                probability = score(probability)
        else:
            raise OcrfixError("a candidate is a string or [string, probability]")
        candidates.append((compose_voicing(text) if len(text) > 1 else text, probability))
    if len(fields) == 1:
        return Segment(candidates)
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


def to_record(lattice: Lattice) -> dict[str, Any]:
    """The record that reads back as this lattice."""
    others = [
        {"reading": to_record(one.lattice), "links": one.links.tolist(), "opinion": one.is_opinion}
        for one in lattice.others
    ]
    merged = {"ocrfix_version": FORMAT_VERSION, "ocrfix_others": others} if others else {}
    return _reading_record(lattice) | merged


def _reading_record(lattice: Lattice) -> dict[str, Any]:
    record = {"ocrfix_version": 1, **lattice.meta}
    if lattice.engine:
        record["engine"] = lattice.engine
    known = (lattice.probabilities, lattice.word_confidences, lattice.boxes)
    plain = all(np.isnan(column).all() for column in known) and len(lattice.probabilities) == len(
        lattice
    )
    if plain and set(lattice.layouts) <= {Layout()} and (lattice.spans >= 0).all():
        return record | {"text": lattice.text}
    lines = [
        {**layout._asdict(), "segments": list(map(_segment_record, segments))}
        for segments, layout in lattice.lines()
    ]
    return record | {"lines": lines}


def _segment_record(segment: Segment) -> dict[str, Any]:
    candidates = [[text, float(f"{p:.6g}")] if p >= 0 else text for text, p in segment.candidates]
    record: dict[str, Any] = {
        "candidates": candidates,
        "start": segment.start,
        "width": segment.width,
    }
    if segment.box:
        record["box"] = [round(side, 4) for side in segment.box]
    if segment.word_confidence >= 0:
        record["word_confidence"] = round(segment.word_confidence, 6)
    return record
