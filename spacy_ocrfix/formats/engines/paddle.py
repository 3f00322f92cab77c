"""PaddleOCR, RapidOCR and EasyOCR: boxes of text, in no useful order."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from typing import Any

from ...layout.geometry import home_of
from ...layout.page import Fragment, Page
from ...text.characters import fold
from ...text.errors import OcrfixError
from ..faults import at_place
from ..source import Source, parse_json
from ..values import box_of_points, score

_BATCH_ROW = re.compile(r'([^\t\n]+)\t(\[(?:\{\s*"(?:transcription|points)".*)?\])[ \t]*$', re.M)
_PYTHON_ROW = re.compile(r"\s*[(\[]+\s*\[\[(?:np\.\w+\()?[\d.-]+\)?, .*'")
_NUMPY = re.compile(r"""('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")|np\.\w+""")
_BANNER = re.compile(r"(?:(?:Rapid|Paddle)OCR-json .*\s*|OCR (?:init|anonymous) .*\s*)+")
_FOUND, _BLANK = 100, 101  # RapidOCR-json's codes
_TEXT_KEYS = ("transcription", "txt", "text")
_STRUCTURED = ("overall_ocr_res", "parsing_res_list")
_WRAPPERS = ("res", "result", "ocrResults", "layoutParsingResults", "prunedResult")


def recognise(source: Source) -> bool:
    if _BATCH_ROW.match(source.text) or _PYTHON_ROW.match(source.text):
        return True
    if _BANNER.match(source.text) or _is_answer(source.json):
        return True
    if source.has_keys(
        "rec_texts", "res", "txts", "txt", "transcription", "confident", *_STRUCTURED
    ):
        return True
    served = source.json.get("result") if isinstance(source.json, dict) else None
    if isinstance(served, dict) and served.keys() & _WRAPPERS or source.has_keys(*_WRAPPERS[2:]):
        return True
    return isinstance(source.json, list) and not any(isinstance(x, dict) for x in source.json[:1])


def pages(source: Source) -> Iterator[Page]:
    if _BATCH_ROW.match(source.text):
        for number, row in enumerate(source.text.split("\n"), 1):
            if row.strip():
                with at_place(f"line {number}"):
                    name, _, entries = row.partition("\t")
                    page = _page(parse_json(entries)[0], id=name, image=name)
                yield page
        return
    if _PYTHON_ROW.match(source.text):
        values = [
            _literal(n, row) for n, row in enumerate(source.text.split("\n"), 1) if row.strip()
        ]
    elif banner := _BANNER.match(source.text):
        values = [parse_json(row)[0] for row in source.text[banner.end() :].split("\n") if row]
    else:
        values = [value for value, _ in source.json_values()]
    pending: list[Any] = [values]
    while pending:
        value = pending.pop()
        if _is_answer(value):
            if value["code"] not in (_FOUND, _BLANK):
                raise OcrfixError(f"the engine's answer is an error: {str(value['data'])[:99]}")
            yield _page(value["data"] if value["code"] == _FOUND else [])
        elif isinstance(value, dict):
            if wrapper := next((key for key in _WRAPPERS if key in value), None):
                pending.append(value[wrapper])
            elif value.keys() & _STRUCTURED:
                yield _structured_page(value)
            else:
                yield _page(_columns(value))
        elif value and isinstance(value[0], dict) and {"bbox", "res"} <= value[0].keys():
            regions = (region["res"] for region in value)  # of PP-Structure 2
            yield _page([line for own in regions if isinstance(own, list) for line in own])
        elif not value or _is_entry(value[0]):
            yield _page(value or [])
        elif isinstance(value, list | tuple):
            timed = (
                len(value) == 2 and isinstance(value[1], list) and float in map(type, value[1])
            )  # RapidOCR 1
            pending += value[:1] if timed else value[::-1]
        else:
            raise OcrfixError(f"{str(value)[:20]} is neither a page nor a line")


def _is_answer(value: Any) -> bool:
    """Of RapidOCR-json, or of PaddleOCR-json."""
    coded = isinstance(value, dict) and isinstance(value.get("code"), int)
    return coded and "data" in value and not value.keys() & {"text", "lines"}


def _literal(number: int, row: str) -> Any:
    """EasyOCR's command prints Python."""
    try:
        return ast.literal_eval(_NUMPY.sub(lambda found: found[1] or "", row.strip()))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise OcrfixError(f"line {number}: not a line of EasyOCR's output") from None


def _is_entry(value: Any) -> bool:
    if isinstance(value, dict):
        return any(key in value for key in _TEXT_KEYS)
    if not isinstance(value, list | tuple) or len(value) < 2:
        return isinstance(value, str)
    second = value[1][0] if isinstance(value[1], list | tuple) and len(value[1]) > 1 else value[1]
    return isinstance(second, str) and not isinstance(value[0], str)


def _columns(result: Any) -> list[Fragment]:
    """PaddleOCR 3 and RapidOCR's result object hold parallel lists."""
    texts = result["rec_texts"] if "rec_texts" in result else result["txts"] or []
    nothing = [None] * len(texts)
    shapes = result.get("rec_polys") or result.get("rec_boxes") or result.get("boxes") or nothing
    scores = result.get("rec_scores") or result.get("scores") or nothing
    words = result.get("word_results") or nothing
    if result.get("text_word"):
        words = [
            [(word, confidence, box) for word, box in zip(own, boxes, strict=True)]
            for own, boxes, confidence in zip(
                result["text_word"], result["text_word_boxes"], scores, strict=True
            )
        ]
    fragments = []
    for text, shape, confidence, own in zip(texts, shapes, scores, words, strict=True):
        parts = [Fragment(word, box_of_points(box), score(p)) for word, p, box in own or ()]
        if fold("".join(part.text for part in parts)) != fold(text) or " " in text:
            parts = []
        fragments.append(Fragment(text, box_of_points(shape), score(confidence), parts))
    return fragments


def _fragment(entry: Any) -> Fragment:
    if isinstance(entry, Fragment):
        return entry
    if isinstance(entry, str):
        return _fragment(parse_json(entry)[0]) if entry.startswith('{"') else Fragment(entry, None)
    if isinstance(entry, dict):
        text = next(entry[key] for key in _TEXT_KEYS if key in entry or key == "text")
        shape = entry.get("points") or entry.get("box") or entry.get("boxes")
        rating = entry.get("score", entry.get("confident", entry.get("confidence")))
        return Fragment(text, box_of_points(shape or entry.get("text_region")), score(rating))
    shape, *rest = entry
    read: Any = rest if isinstance(rest[0], str) else rest[0]
    return Fragment(read[0], box_of_points(shape), score(read[1] if len(read) > 1 else None))


def _structured_page(result: Any) -> Page:
    """PP-StructureV3: the blocks give the order, and the lines inside them the text."""
    page, blocks = Page(), result.get("parsing_res_list") or []
    boxes = [box_of_points(block.get("block_bbox")) for block in blocks]
    lines = _columns(result["overall_ocr_res"]) if result.get("overall_ocr_res") else []
    homes = [home_of(line.box, boxes) for line in lines]
    for number in range(len(blocks) + 1):
        page.add_loose_lines(
            [x for x, home in zip(lines, homes, strict=True) if home == number], number
        )
    for number, block in enumerate(() if lines else blocks):
        page.add_rows(block.get("block_content") or "", number)
    return page


def _page(entries: Any, **meta: Any) -> Page:
    page, fragments = Page(**meta), []
    for number, entry in enumerate(entries, 1):
        with at_place(f"entry {number}"):
            fragments.append(_fragment(entry))
    page.add_loose_lines(fragments)
    return page
